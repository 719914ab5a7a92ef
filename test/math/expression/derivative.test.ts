import { expect, test } from '@jest/globals';
import { derivative } from '../../../src/math/expression/derivative.js';
import { createEvaluator, slotsOf } from '../../../src/math/expression/evaluator.js';
import { functions } from '../../../src/math/expression/operators.js';
import { parseExpression } from '../../../src/math/expression/parse.js';

const unary = Object.keys(functions).filter((name) => functions[name].arity[1] === 1 && name !== 'factorial');

test.each([
  ...unary.map((name) => `${name}(x * y + ${name === 'acosh' ? 1 : 0})`),
  ...['x^3 - x^2 / y', 'y / x', 'x^y', 'y^x', 'x^x', 'mod(5 * x, x + 1)', 'min(y, x^2, 1)', 'max(x, 3 * x, y)'],
  ...['if(x < y, x^2, x)', '(x > 0) * x'],
])('the derivative of %s is its slope', (text) => {
  const formula = parseExpression(text, []);
  const at = (expression, x) => createEvaluator(expression, slotsOf(['x', 'y']))(Float64Array.of(x, 0.7), 0);
  expect(at(derivative(formula, 'x'), 0.4)).toBeCloseTo((at(formula, 0.400001) - at(formula, 0.399999)) / 2e-6, 7);
});
