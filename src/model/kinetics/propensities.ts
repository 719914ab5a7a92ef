import { InputError, UnreliableError } from '../../errors.js';
import { createEvaluator, type Evaluator } from '../../math/expression/evaluator.js';
import { namesIn } from '../../math/expression/expression.js';
import { propensityOf, type Reaction, type Term } from '../network.js';
import { formulaOf, type Kinetics } from './kinetics.js';

export function hasReactants(reactants: readonly Term[], values: Float64Array): boolean {
  for (const { species, count } of reactants) if (values[species] < count) return false;
  return true;
}

export function fire({ change }: Pick<Reaction, 'change'>, values: Float64Array): void {
  for (const { species, count } of change) values[species] += count;
}

/** A reaction's propensity: 0 while it lacks reactants, and otherwise whatever its law says, valid or not. */
export function createRawRate(reaction: Reaction, { network, slots }: Kinetics): Evaluator {
  const propensity = createEvaluator(propensityOf(reaction, network.species), slots);
  return (values, time) => (hasReactants(reaction.reactants, values) ? propensity(values, time) : 0);
}

/** The same, but it throws unless the rate is finite and not negative. */
export function createRate(reaction: Reaction, kinetics: Kinetics): Evaluator {
  const raw = createRawRate(reaction, kinetics);
  return (values, time) => {
    const rate = raw(values, time);
    if (rate >= 0 && rate < Infinity) return rate;
    throw invalidRate(reaction, rate, { values, time }, kinetics);
  };
}

/**
 * Refuses values at which a mass-action constant is negative or not finite. The fast methods count on there being none.
 */
export function checkConstants(values: Float64Array, kinetics: Kinetics): void {
  kinetics.constantsAt(values).forEach((constant, i) => {
    if (!(constant >= 0 && constant < Infinity))
      throw invalidRate(kinetics.homogeneous[i], constant, { values, time: 0 }, kinetics, 'rate constant');
  });
}

/** A network's counts and parameters at one time. */
export interface State {
  readonly values: Float64Array;
  readonly time: number;
}

/** Finds the reaction to blame for a state in which a rate, or the sum of all rates, is negative or not finite. */
export function blameRates(state: State, kinetics: Kinetics): Error {
  const { reactions } = kinetics.network;
  const rates = reactions.map((reaction) => createRawRate(reaction, kinetics)(state.values, state.time));
  const invalid = rates.findIndex((rate) => !(rate >= 0 && rate < Infinity));
  if (invalid >= 0) return invalidRate(reactions[invalid], rates[invalid], state, kinetics);
  const largest = rates.reduce((best, rate, i) => (rate > rates[best] ? i : best), 0);
  return invalidRate(reactions[largest], Infinity, state, kinetics);
}

function invalidRate(
  reaction: Reaction,
  rate: number,
  { values, time }: State,
  { network, slots }: Kinetics,
  what = 'rate',
): Error {
  const names = new Set(reaction.reactants.map(({ species }) => network.species[species]));
  const used = [...namesIn(formulaOf(reaction), names)].slice(0, 6);
  const state = used.map((name) => `, ${name} = ${brief(values[slots.get(name) ?? -1])}`).join('');
  const fault = `${what} of "${reaction.label}" is ${brief(rate)} at t = ${brief(time)}${state}.`;
  if (!Number.isFinite(rate)) {
    return new UnreliableError(`The ${fault} Check its formula for an overflow, a division by zero or a bad argument.`);
  }
  return new InputError(
    `the ${fault} A rate cannot be negative. If this is a reversible law such as kf*A - kr*B, split it into two ` +
      'reactions: A -> B at kf*A, and B -> A at kr*B. If it should simply stop, write max(0, …).',
    { key: ['reactions', network.reactions.indexOf(reaction)] },
  );
}

/** A number to six digits, for messages. */
export const brief = (value: number): string => String(Number(value.toPrecision(6)));
