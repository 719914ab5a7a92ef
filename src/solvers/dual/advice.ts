import type { Expression } from '../../math/expression/expression.js';
import type { Operator } from '../../math/expression/operators.js';

const jumps: readonly Operator[] = ['step', 'sign', 'if', 'less', 'lessOrEqual', 'greater', 'greaterOrEqual'];
const kinks: readonly Operator[] = ['abs', 'min', 'max'];

export const simulateDirectly = 'simulate the equation itself with --estimator direct';

/** Why a part of an observable has no dual, and the nearest thing that has. */
export function nearestObservable({ operator }: Extract<Expression, { kind: 'call' }>): string {
  const reason = jumps.includes(operator)
    ? 'A step has no derivative. Smooth it as sigmoid(h * (x - alpha)) with a large h'
    : kinks.includes(operator)
      ? 'A kink has no derivative. Smooth it, with x * tanh(h * x) for abs(x) or x * sigmoid(h * x) for max(x, 0)'
      : operator === 'divide'
        ? 'It cannot divide by a variable. Write 1 / (1 + exp(-u)) as sigmoid(u) and 1 / exp(u) as exp(-u)'
        : 'Use sums and products of polynomials, sigmoid, tanh, exp, sin and cos';
  return `${reason}, or ${simulateDirectly}.`;
}
