import { createEvaluator, type Slots } from './evaluator.js';
import { namesIn, usesTime, type Expression } from './expression.js';
import { intervalRules, type Interval } from './interval-rules.js';
import { operations } from './operators.js';

/** A range for every value and for the time. */
export interface Region {
  lower: Float64Array;
  upper: Float64Array;
  from: number;
  to: number;
}

/** The interval that it returns is its own, and the next call overwrites it. */
export type Enclosure = (region: Region) => Readonly<Interval>;

/**
 * Interval arithmetic: bounds that hold every value that the evaluator gives in a region, whether or not the formula
 * is monotone. Both bounds are NaN if the formula may be. `varies` says which names have a range; the others are read
 * from `lower`.
 */
export function createEnclosure(expression: Expression, slots: Slots, varies: (name: string) => boolean): Enclosure {
  const result: Interval = { low: 0.5, high: 0.5 };
  if (!usesTime(expression) && ![...namesIn(expression)].some(varies)) {
    const evaluate = createEvaluator(expression, slots);
    return ({ lower }) => ((result.low = result.high = evaluate(lower, 0)), result);
  }
  if (expression.kind === 'name') {
    const slot = slots.get(expression.name) ?? -1;
    return ({ lower, upper }) => ((result.low = lower[slot]), (result.high = upper[slot]), result);
  }
  if (expression.kind !== 'call') return ({ from, to }) => ((result.low = from), (result.high = to), result);

  const [first, ...rest] = expression.args.map((argument) => createEnclosure(argument, slots, varies));
  if (expression.operator === 'if') return branches(first, rest[0], rest[1], result);
  const rule = intervalRules[expression.operator];
  const { apply, arity } = operations[expression.operator];
  const combine = (a: Interval, b: Interval): void => {
    if (a.low === a.high && b.low === b.high) result.low = result.high = apply(a.low, b.low);
    else rule(result, a.low, a.high, b.low, b.high);
    if (!(result.low <= result.high)) result.low = result.high = NaN;
  };
  return (region) => {
    let left = first(region);
    if (arity[1] === 1) return (combine(left, left), result);
    for (const next of rest) {
      combine(left, next(region));
      left = result;
    }
    return left;
  };
}

function branches(condition: Enclosure, then: Enclosure, otherwise: Enclosure, result: Interval): Enclosure {
  return (region) => {
    const truth = truthOf(condition(region));
    if (truth !== undefined) return truth ? then(region) : otherwise(region);
    const [a, b] = [then(region), otherwise(region)];
    result.low = Math.min(a.low, b.low);
    result.high = Math.max(a.high, b.high);
    return result;
  };
}

/** Whether a condition holds throughout or fails throughout, if its bounds tell. */
export function truthOf({ low, high }: Interval): boolean | undefined {
  if (low > 0 || high < 0) return true;
  return low === 0 && high === 0 ? false : undefined;
}
