import { createEvaluator, type Slots } from '../../math/expression/evaluator.js';
import {
  call,
  constant,
  isFixed,
  namesIn,
  product,
  usesTime,
  type Expression,
} from '../../math/expression/expression.js';
import { networkSlots, type Network, type NetworkEvent, type Reaction } from '../network.js';
import { locatableTrigger } from './trigger.js';

/** Past this many of one reactant a reaction goes the general way, where no factorial can overflow. */
const highestOrder = 3;

/** A network with its reactions sorted by who fires them. */
export interface Kinetics {
  readonly network: Network;
  readonly slots: Slots;
  /** The time-homogeneous reactions, whose rates do not use the time. Kernels fire these. */
  readonly homogeneous: readonly Reaction[];
  /** Reactions whose rates do. They are sampled by thinning, while the kernel is paused. */
  readonly timeDependent: readonly Reaction[];
  /** The slots of the values that those rates read. */
  readonly timeDependentInputs: readonly number[];
  /** The network's events, with triggers whose turns can be found. */
  readonly events: readonly NetworkEvent[];
  /** For each time-homogeneous reaction, 1 if it changes a count that a trigger or a time-dependent rate reads. */
  readonly watched: Uint8Array;
  /** For each time-homogeneous reaction, its constant, if it follows mass action with one that no event sets. */
  readonly constants: readonly (Expression | undefined)[];
  /** The values of those constants, with 0 for other reactions. The array is shared. */
  readonly constantsAt: (start: Float64Array) => Float64Array;
  /** The parameters that events set. */
  readonly settable: readonly string[];
  /** Whether a name is a species or such a parameter. */
  readonly varies: (name: string) => boolean;
}

/** The formula that the scenario gave for a reaction. */
export const formulaOf = ({ law }: Reaction): Expression => (law.kind === 'rate' ? law.propensity : law.constant);

export function kineticsOf(network: Network): Kinetics {
  const { species, reactions } = network;
  const events = network.events.map((event, i) => ({
    ...event,
    when: locatableTrigger(event.when, ['events', i, 'when']),
  }));
  const slots = networkSlots(network);
  const homogeneous: Reaction[] = [];
  const timeDependent: Reaction[] = [];
  for (const reaction of reactions) (usesTime(formulaOf(reaction)) ? timeDependent : homogeneous).push(reaction);

  const read = new Set(timeDependent.flatMap(({ reactants }) => reactants.map((term) => species[term.species])));
  for (const reaction of timeDependent) namesIn(formulaOf(reaction), read);
  const timeDependentInputs = Array.from(read, (name) => slots.get(name) ?? -1);
  for (const { when } of events) namesIn(when, read);
  const watched = new Uint8Array(homogeneous.length);
  if (read.size > 0)
    homogeneous.forEach(({ change }, i) => (watched[i] = +change.some((t) => read.has(species[t.species]))));

  const targets = new Set(events.flatMap(({ set }) => set.map(({ name }) => name)));
  const settable = network.parameters.filter((name) => targets.has(name));
  const varying = new Set([...species, ...settable]);
  const varies = (name: string): boolean => varying.has(name);
  const constants = homogeneous.map((reaction) => massActionConstant(reaction, species, varies));
  return {
    network,
    slots,
    homogeneous,
    timeDependent,
    timeDependentInputs,
    events,
    watched,
    settable,
    varies,
    constants,
    constantsAt: evaluateAll(constants, slots),
  };
}

/** A large network has few distinct constants, and its batches follow each other with the same start. */
function evaluateAll(constants: Kinetics['constants'], slots: Slots): Kinetics['constantsAt'] {
  let last: { start: Float64Array; values: Float64Array } | undefined;
  return (start) => {
    if (last?.start === start) return last.values;
    const known = new Map<Expression, number>();
    const values = new Float64Array(constants.length);
    constants.forEach((constant, i) => {
      if (!constant) return;
      values[i] = known.get(constant) ?? createEvaluator(constant, slots)(start, 0);
      known.set(constant, values[i]);
    });
    last = { start, values };
    return values;
  };
}

/**
 * The mass-action constant of a reaction, if it has one that uses none of the names that `vary`. A rate such as
 * `k * A * B / volume` counts too, since SBML has no other way to say mass action.
 */
function massActionConstant(
  { law, reactants }: Reaction,
  species: readonly string[],
  varies: (name: string) => boolean,
): Expression | undefined {
  if (reactants.some(({ count }) => count > (law.kind === 'rate' ? 1 : highestOrder))) return undefined;
  if (law.kind === 'massAction') return isFixed(law.constant, varies) ? law.constant : undefined;

  const factors = factorsOf(law.propensity);
  for (const term of reactants) {
    const place = factors.findIndex((factor) => factor.kind === 'name' && factor.name === species[term.species]);
    if (place < 0) return undefined;
    factors.splice(place, 1);
  }
  return factors.every((factor) => isFixed(factor, varies)) ? product(factors) : undefined;
}

function factorsOf(expression: Expression): Expression[] {
  if (expression.kind !== 'call') return [expression];
  const { operator, args } = expression;
  if (operator === 'divide') return [...factorsOf(args[0]), call('divide', constant(1), args[1])];
  return operator === 'multiply' ? args.flatMap(factorsOf) : [expression];
}
