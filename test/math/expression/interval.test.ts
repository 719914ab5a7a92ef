import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { createEvaluator, slotsOf } from '../../../src/math/expression/evaluator.js';
import { call, constant, named, time } from '../../../src/math/expression/expression.js';
import { createEnclosure } from '../../../src/math/expression/interval.js';
import { operations } from '../../../src/math/expression/operators.js';
import { parseExpression } from '../../../src/math/expression/parse.js';

const slots = slotsOf(['x']);
const quarters = fc.integer({ min: -24, max: 24 }).map((n) => n / 4);
const range = fc.tuple(quarters, quarters).map((ends) => ends.sort((a, b) => a - b));
const leaf = fc.oneof(fc.constantFrom(named('x'), time), quarters.map(constant));
const applied = (operator, argument) => {
  const [least, most] = operations[operator].arity;
  return fc.array(argument, { minLength: least, maxLength: Math.min(most, 3) }).map((args) => call(operator, ...args));
};
const inner = fc.constantFrom(...Object.keys(operations)).chain((operator) => applied(operator, leaf));

const enclose = (expression, [low, high], [from, to]) =>
  createEnclosure(
    expression,
    slots,
    () => true,
  )({ lower: Float64Array.of(low), upper: Float64Array.of(high), from, to });

test.each(Object.keys(operations))('the bounds of %s hold every value, or are NaN', (operator) => {
  let bounded = 0;
  const property = fc.property(applied(operator, fc.oneof(leaf, inner)), range, range, (expression, xs, ts) => {
    const { low, high } = enclose(expression, xs, ts);
    if (Number.isNaN(low) || Number.isNaN(high)) return true;
    if (Number.isFinite(high - low)) bounded++;
    const evaluate = createEvaluator(expression, slots);
    for (let x = xs[0]; x <= xs[1]; x += 0.25) {
      for (let t = ts[0]; t <= ts[1]; t += 0.25) {
        const value = evaluate(Float64Array.of(x), t);
        if (!(value >= low && value <= high)) return false;
      }
    }
    return true;
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  // Bounds that are always NaN or infinite would pass too.
  expect(bounded).toBeGreaterThan(0);
});

test.each([
  ['1 + (x - 2)^2', 1, 5],
  ['sin(x)', Math.sin(4), 1],
  ['mod(x, 10)', 1, 4],
  ['1 / x', 0.25, 1],
  ['if(x > 0, x, 100)', 1, 4],
  ['sqrt(x - 2)', NaN, NaN],
])('the bounds of %s for x from 1 to 4 are tight', (formula, low, high) => {
  expect(enclose(parseExpression(formula), [1, 4], [0, 0])).toEqual({ low, high });
});
