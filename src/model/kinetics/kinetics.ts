import { InputError, type KeyPath } from '../../errors.js';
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
import { stepwise } from '../../math/expression/operators.js';
import { networkSlots, type Network, type NetworkEvent, type Reaction } from '../network.js';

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

/** The share of its period for which a tick of a clock lasts. */
const tick = 1e-9;

function flows(expression: Expression): boolean {
  if (expression.kind !== 'call') return expression.kind === 'time';
  if (stepwise.has(expression.operator)) return false;
  return expression.args.slice(expression.operator === 'if' ? 1 : 0).some(flows);
}

/**
 * Time is a double, and `sin(t) == 0` holds at no double but 0, so its event would silently never fire. `t == 1` is
 * safe, `mod(t, 0.1) == 0` is made so, and other equations in a flowing time are refused.
 */
function locatableTrigger(when: Expression, key: KeyPath): Expression {
  if (when.kind !== 'call' || !usesTime(when)) return when;
  const args = when.args.map((argument) => locatableTrigger(argument, key));
  const isEquation = when.operator === 'equal' || when.operator === 'unequal';
  if (!isEquation || !args.some(flows)) return { ...when, args };
  const [moving, level] = flows(args[0]) ? args : args.toReversed();
  if (moving.kind === 'time' && !flows(level)) return { ...when, args };
  if (moving.kind !== 'call' || moving.operator !== 'mod' || flows(level) || flows(moving.args[1])) {
    throw new InputError(
      'rounding may keep this equation in the time from ever holding. Compare with >= or <=, or write it as ' +
        't == VALUE or mod(t, PERIOD) == VALUE.',
      { key },
    );
  }
  const [clock, period] = moving.args;
  const holds = call(
    'and',
    ticks(clock, period, level),
    call('greaterOrEqual', level, constant(0)),
    call('less', level, period),
  );
  return when.operator === 'equal' ? holds : call('not', holds);
}

/** Holds for a moment each time that `clock` reaches `level` plus a multiple of `period`. */
function ticks(clock: Expression, period: Expression, level: Expression): Expression {
  const moment = call('multiply', constant(tick), period);
  const elapsed = minus(clock, level);
  const near = call('less', call('mod', call('add', elapsed, moment), period), call('add', moment, moment));
  const due = call('add', level, call('multiply', period, call('round', call('divide', elapsed, period))));
  return call('if', near, call('greaterOrEqual', clock, asDecimal(due)), constant(0));
}

/** Makes 3 * 0.1 into 0.3, which is the double that a time grid holds. Other values stay as they are. */
function asDecimal(value: Expression): Expression {
  const decimal = call('divide', call('round', call('multiply', value, constant(1e9))), constant(1e9));
  const rounding = call('multiply', constant(4 * Number.EPSILON), call('abs', value));
  return call('if', call('less', call('abs', minus(decimal, value)), rounding), decimal, value);
}

const minus = (left: Expression, right: Expression): Expression => call('add', left, call('negate', right));
