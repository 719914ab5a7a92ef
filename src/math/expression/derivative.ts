import { call, constant, isZero, namesIn, product, substitute, sum, type Expression } from './expression.js';
import { stepwise, type Operator } from './operators.js';

const [zero, one] = [constant(0), constant(1)];

const times = (...factors: Expression[]): Expression => (factors.some(isZero) ? zero : product(factors));
const over = (top: Expression, bottom: Expression): Expression => (isZero(top) ? zero : call('divide', top, bottom));
const minus = (value: Expression): Expression => (isZero(value) ? zero : call('negate', value));
const square = (value: Expression): Expression => call('power', value, constant(2));
const oneMinus = (value: Expression): Expression => sum([one, minus(value)]);

/** The derivative of each smooth function of one argument, from that argument `u` and the function's value `f`. */
const slopes: Partial<Record<Operator, (u: Expression, f: Expression) => Expression>> = {
  negate: () => constant(-1),
  abs: (u) => call('sign', u),
  sqrt: (_, f) => over(constant(0.5), f),
  exp: (_, f) => f,
  log: (u) => over(one, u),
  log2: (u) => over(constant(Math.LOG2E), u),
  log10: (u) => over(constant(Math.LOG10E), u),
  sin: (u) => call('cos', u),
  cos: (u) => minus(call('sin', u)),
  tan: (_, f) => sum([one, square(f)]),
  asin: (u) => over(one, call('sqrt', oneMinus(square(u)))),
  acos: (u) => over(constant(-1), call('sqrt', oneMinus(square(u)))),
  atan: (u) => over(one, sum([one, square(u)])),
  sinh: (u) => call('cosh', u),
  cosh: (u) => call('sinh', u),
  tanh: (_, f) => oneMinus(square(f)),
  asinh: (u) => over(one, call('sqrt', sum([square(u), one]))),
  acosh: (u) => over(one, call('sqrt', sum([square(u), constant(-1)]))),
  atanh: (u) => over(one, oneMinus(square(u))),
  sigmoid: (_, f) => times(f, oneMinus(f)),
};

/**
 * The derivative of a formula by a name, wherever it has one: a step counts as level. That of a polynomial is written
 * as a polynomial. The parts that `isLevel` picks count as constants.
 */
export function derivative(expression: Expression, name: string, isLevel?: (part: Expression) => boolean): Expression {
  return substitute(differentiate(expression, name, isLevel), () => undefined);
}

function differentiate(expression: Expression, name: string, isLevel?: (part: Expression) => boolean): Expression {
  if (!namesIn(expression).has(name) || isLevel?.(expression)) return zero;
  if (expression.kind !== 'call') return one;
  const { operator, args } = expression;
  if (stepwise.has(operator) || operator === 'factorial') return zero;
  const changes = args.map((argument) => differentiate(argument, name, isLevel));
  const [[u, v], [du, dv]] = [args, changes];
  switch (operator) {
    case 'add':
      return sum(changes);
    case 'multiply':
      return sum(changes.map((change, i) => times(...args.with(i, change))));
    case 'divide':
      return sum([over(du, v), minus(over(times(u, dv), square(v)))]);
    case 'power':
      return sum([times(v, lowerPower(u, v), du), times(expression, call('log', u), dv)]);
    case 'mod':
      return sum([du, minus(times(dv, call('floor', over(u, v))))]);
    case 'if':
      return changes.slice(1).every(isZero) ? zero : call('if', u, changes[1], changes[2]);
    case 'min':
    case 'max':
      return changes.reduceRight((later, change, i) => call('if', call('equal', args[i], expression), change, later));
    default: {
      const slope = slopes[operator];
      if (!slope) throw new Error(`There is no rule for the derivative of ${operator}.`);
      return times(slope(u, expression), du);
    }
  }
}

function lowerPower(base: Expression, exponent: Expression): Expression {
  if (exponent.kind !== 'number') return call('power', base, sum([exponent, constant(-1)]));
  return exponent.value === 1 ? one : exponent.value === 2 ? base : call('power', base, constant(exponent.value - 1));
}
