import { InputError, UnreliableError } from '../../errors.js';
import { createEvaluator, type Slots } from '../../math/expression/evaluator.js';
import type { Expression } from '../../math/expression/expression.js';
import { networkSlots, propensityOf } from '../../model/network.js';
import type { SignedProblem } from '../../model/problem.js';
import type { Counts } from './counts.js';

/** The reactions that can fire in one state, their rates, and the diagonal d = V - R there. */
export interface LocalRates {
  readonly reactions: number[];
  readonly rates: number[];
  readonly diagonal: number;
}

/**
 * Works out a state's rates from the reactions that its own species can set off. The cost follows the size of the
 * state, and not the number of species in the network.
 */
export function createLocalRates({ network, values: empty }: SignedProblem): (counts: Counts) => LocalRates {
  const { species, reactions, weighting } = network;
  const slots = networkSlots(network);
  const needsOf = (expression: Expression): Needs => needs(expression, slots, species.length);

  const laws = reactions.map((reaction) => propensityOf(reaction, species));
  const rateOf = laws.map((law) => createEvaluator(law, slots));
  const awakeReactions = createIndex(
    reactions.map(({ reactants }, i) => (reactants.length > 0 ? [reactants[0].species] : needsOf(laws[i]))),
  );

  const { potential } = weighting;
  const terms = potential.kind === 'call' && potential.operator === 'add' ? potential.args : [potential];
  const termOf = terms.map((term) => createEvaluator(term, slots));
  const awakeTerms = createIndex(terms.map(needsOf));

  const values = empty.slice();
  return (counts) => {
    for (const term of counts) values[term.species] = term.count;
    const able = awakeReactions(counts).filter((i) =>
      reactions[i].reactants.every((r) => values[r.species] >= r.count),
    );
    const rates = able.map((i) => rateOf[i](values, 0));
    const given = awakeTerms(counts).reduce((total, i) => total + termOf[i](values, 0), 0);
    for (const term of counts) values[term.species] = 0;

    const where = (): string => counts.map((term) => `${species[term.species]} = ${term.count}`).join(', ') || 'zero';
    rates.forEach((rate, i) => {
      if (rate >= 0 && rate < Infinity) return;
      const fact = `the rate of "${reactions[able[i]].label}" is ${rate} at ${where()}`;
      if (!Number.isFinite(rate)) throw new UnreliableError(`Stopped, as ${fact}. Check its formula, or set a cutoff.`);
      const advice = `Give its size as the rate, and add ${species[weighting.counter]} to its products.`;
      throw new InputError(`${fact}. ${advice}`, { key: ['reactions', able[i]] });
    });
    if (!Number.isFinite(given))
      throw new UnreliableError(`The potential is ${given} at ${where()}. Check its formula.`);

    return {
      reactions: able.filter((_, i) => rates[i] > 0),
      rates: rates.filter((rate) => rate > 0),
      diagonal: weighting.plusRates ? given : rates.reduce((rest, rate) => rest - rate, given),
    };
  };
}

/** Species of which one must be present for an expression to differ from 0, if that can be told from its form. */
type Needs = readonly number[] | undefined;

function needs(expression: Expression, slots: Slots, speciesCount: number): Needs {
  if (expression.kind === 'number') return expression.value === 0 ? [] : undefined;
  if (expression.kind === 'time') return undefined;
  if (expression.kind === 'name') {
    const slot = slots.get(expression.name) ?? Infinity;
    return slot < speciesCount ? [slot] : undefined;
  }
  const { operator, args } = expression;
  const parts = args.map((argument) => needs(argument, slots, speciesCount));
  switch (operator) {
    case 'multiply':
      return parts.find((part) => part !== undefined);
    case 'power':
      return args[1].kind === 'number' && args[1].value > 0 ? parts[0] : undefined;
    case 'negate':
    case 'divide':
    case 'sqrt':
    case 'abs':
      return parts[0];
    case 'add':
    case 'max':
      return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
    default:
      return undefined;
  }
}

/** Finds, in rising order, the items whose needs a state meets. */
function createIndex(items: readonly Needs[]): (counts: Counts) => number[] {
  const always: number[] = [];
  const bySpecies: number[][] = [];
  items.forEach((species, item) => {
    if (!species) always.push(item);
    for (const one of new Set(species)) (bySpecies[one] ??= []).push(item);
  });
  return (counts) => {
    const awake = always.slice();
    for (const { species } of counts) for (const item of bySpecies[species] ?? []) awake.push(item);
    return awake.sort((a, b) => a - b).filter((item, i) => item !== awake[i - 1]);
  };
}
