import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError } from '../../../src/errors.js';
import { createEvaluator, slotsOf } from '../../../src/math/expression/evaluator.js';
import { call, constant, named, time } from '../../../src/math/expression/expression.js';
import { operations } from '../../../src/math/expression/operators.js';
import { parseExpression } from '../../../src/math/expression/parse.js';
import { printExpression } from '../../../src/math/expression/print.js';

const evaluate = (expression) => createEvaluator(expression, slotsOf(['x', 'α']))(Float64Array.of(3, 0.5), 7);

test.each([
  ['-x^2', -9],
  ['(-x)^2', 9],
  ['2^x^2', 512],
  ['2^-1 * 4', 2],
  ['1 - x - 2', -4],
  ['12 / x / 2 * 5', 10],
  ['x ** 2 − α', 8.5],
  ['2×x² + x⁻¹·3', 19],
  ['1.5e−1 + .5', 0.65],
  ['x > 2 and not(α ≥ 1) or 0', 1],
  ['if(x == 3, max(1, α, 2), 9)', 2],
  ['sigmoid(0) + ln(1) + mod(-1, 24) + time()', 30.5],
])('%s is %d', (formula, value) => {
  expect(evaluate(parseExpression(formula))).toBeCloseTo(value, 14);
});

test.each([
  ['2x', /write 2 \* x/],
  ['1_000', /no spaces or underscores/],
  ['1 000', /no spaces or underscores/],
  ['0,5', /Write 0\.5/],
  ['sigmiod(x)', /Did you mean "sigmoid"/],
  ['(x + 1', /"\)" is missing/],
  ['1 < x < 2', /do not chain/],
  ['x = 2', /"=="/],
  ['exp(1, 2)', /takes 1 argument, not 2/],
  ['process.exit(1)', /"\." is out of place/],
  ['', /value is missing/],
])('%s is refused', (formula, message) => {
  expect(() => parseExpression(formula)).toThrow(message);
});

test('depth is bounded, and length is not', () => {
  for (const deep of ['('.repeat(1e5), '-'.repeat(1e5) + 'x', 'x' + '/x'.repeat(1e5), 'x' + '^x'.repeat(1e5)]) {
    expect(() => parseExpression(deep)).toThrow(/nested more than/);
  }
  expect(evaluate(parseExpression('x' + ' + x - 2'.repeat(1e5)))).toBe(100_003);
});

test('a printed expression parses to the same value', () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(fc.double({ min: -9, max: 9 }).map(constant), fc.constantFrom(named('x'), named('α'), time)),
      ...Object.entries(operations).map(([operator, { arity }]) =>
        fc
          .array(tie('expression'), {
            minLength: Math.min(2, arity[1]) + +(arity[0] === 3),
            maxLength: Math.min(3, arity[1]),
          })
          .map((args) => call(operator, ...args)),
      ),
    ),
  }));
  fc.assert(
    fc.property(expression, (tree) => Object.is(evaluate(parseExpression(printExpression(tree))), evaluate(tree))),
    { seed: 1, numRuns: 2000 },
  );
});

test('any text gives an expression or an input error', () => {
  const text = fc.string({ unit: fc.constantFrom(...'x1.e-+*/^()<=!&|, ²−', 'exp(', 'time(') });
  fc.assert(
    fc.property(text, (formula) => {
      try {
        return 'kind' in parseExpression(formula);
      } catch (error) {
        return error instanceof InputError;
      }
    }),
    { seed: 2, numRuns: 3000 },
  );
});
