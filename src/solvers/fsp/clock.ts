import { createEvaluator, type Slots } from '../../math/expression/evaluator.js';
import { call, constant, namesIn, type Expression } from '../../math/expression/expression.js';
import { createEnclosure } from '../../math/expression/interval.js';
import { stepwise, type Operator } from '../../math/expression/operators.js';
import { createCrossingFinder } from '../../model/kinetics/crossing.js';
import { OutOfReach } from './budget.js';

/** Operators that may join the time to the state. Through any other, a pulse could hide where no bound is taken. */
const arithmetic = new Set<Operator>(['add', 'negate', 'multiply', 'divide', 'if']);

/**
 * Interval arithmetic overstates a range by up to this factor, which is no sign of a pulse. What is beyond it counts as
 * one if it passes both a share of the value and an area that could move the probabilities.
 */
const pulse = { overstatement: 5, share: 1e-3, area: 1e-10 };

/** How the formulas of a network depend on the time. Their jumps cut it into epochs, in which all is continuous. */
export interface Clock {
  /** Takes note of a formula, and says whether it can change within an epoch. */
  watch(formula: Expression, label: string): boolean;
  /** The first time after `from` at which a watched formula jumps, or Infinity if none does by `to`. */
  nextJump(from: number, to: number): number;
  /** Whether the ends and the middle of a step see all that happens in it, so that no short pulse slips between. */
  resolves(from: number, to: number): boolean;
}

/** `values` holds the parameters. The names in `varying` differ from state to state. */
export function createClock(slots: Slots, values: Float64Array, varying: ReadonlySet<string>): Clock {
  const jumps: ((from: number, to: number) => number)[] = [];
  const smoothParts: ((from: number, to: number) => boolean)[] = [];
  const usesState = (formula: Expression): boolean => [...namesIn(formula)].some((name) => varying.has(name));

  function addJump(formula: Expression, label: string): void {
    if (usesState(formula)) {
      throw new OutOfReach(`RK4 cannot follow "${label}", which switches at a time that depends on the state.`);
    }
    const evaluate = createEvaluator(formula, slots);
    jumps.push((from, to) => {
      const when = call('equal', formula, constant(evaluate(values, from)));
      return createCrossingFinder({ when, label }, slots)(values, true, from, to);
    });
  }

  function addSmoothPart(formula: Expression): void {
    const evaluate = createEvaluator(formula, slots);
    const enclose = createEnclosure(formula, slots, () => false);
    smoothParts.push((from, to) => {
      const seen = [from, (from + to) / 2, to].map((time) => evaluate(values, time));
      const [least, most] = [Math.min(...seen), Math.max(...seen)];
      const { low, high } = enclose({ lower: values, upper: values, from, to });
      const unseen = high - low - pulse.overstatement * (most - least);
      return !(unseen > pulse.share * Math.abs(most) && unseen * (to - from) > pulse.area);
    });
  }

  function watch(formula: Expression, label: string): boolean {
    if (formula.kind !== 'call') return formula.kind === 'time';
    const { operator, args } = formula;
    const changing = args.map((argument) => watch(argument, label));
    if (!changing.includes(true)) return false;
    if (stepwise.has(operator)) return (addJump(formula, label), false);
    if (operator === 'mod') addJump(call('floor', call('divide', ...args)), label);
    if (operator === 'if' && changing[0]) addJump(call('not', args[0]), label);
    if (!usesState(formula)) addSmoothPart(formula);
    else if (!arithmetic.has(operator) && (operator !== 'power' || changing[1])) {
      throw new OutOfReach(`RK4 cannot follow "${label}", which has both the time and the state inside ${operator}().`);
    }
    return operator !== 'if' || changing.includes(true, 1);
  }

  return {
    watch,
    nextJump: (from, to) => jumps.reduce((first, find) => Math.min(first, find(from, Math.min(first, to))), Infinity),
    resolves: (from, to) => smoothParts.every((resolved) => resolved(from, to)),
  };
}
