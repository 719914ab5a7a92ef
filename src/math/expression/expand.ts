import { InputError } from '../../errors.js';
import { limits } from '../../limits.js';
import { call, constant, type Expression } from './expression.js';
import {
  addPolynomials,
  constantPolynomial,
  degreeOf,
  multiplyPolynomials,
  raisePolynomial,
  scalePolynomial,
  type Polynomial,
} from './polynomial.js';

/**
 * Multiplies out an expression whose constant parts are folded. `atom` is asked for each part that is not a sum, a
 * product or a whole power: a name, the time, a function, or the reciprocal of a divisor.
 */
export function expand(expression: Expression, atom: (part: Expression) => Polynomial): Polynomial {
  if (expression.kind === 'number') {
    if (Number.isFinite(expression.value)) return constantPolynomial(expression.value);
    throw new InputError(`a coefficient comes to ${expression.value}. Look for a division by zero or an overflow.`);
  }
  if (expression.kind !== 'call') return atom(expression);

  const { operator, args } = expression;
  const [first, second] = args;
  switch (operator) {
    case 'add':
      return addPolynomials(args.map((term) => expand(term, atom)));
    case 'multiply':
      return args.map((factor) => expand(factor, atom)).reduce(boundedProduct);
    case 'negate':
      return scalePolynomial(expand(first, atom), -1);
    case 'divide': {
      const reciprocal =
        second.kind === 'number' ? expand(constant(1 / second.value), atom) : atom(call('divide', constant(1), second));
      return boundedProduct(expand(first, atom), reciprocal);
    }
    case 'power': {
      if (second.kind !== 'number' || !Number.isInteger(second.value) || second.value < 0) return atom(expression);
      const base = expand(first, atom);
      checkDegree(Math.max(1, degreeOf(base)) * second.value);
      return raisePolynomial(base, second.value);
    }
    default:
      return atom(expression);
  }
}

function boundedProduct(a: Polynomial, b: Polynomial): Polynomial {
  checkDegree(degreeOf(a) + degreeOf(b));
  return multiplyPolynomials(a, b);
}

function checkDegree(degree: number): void {
  if (degree > limits.polynomialDegree) {
    throw new InputError(`its degree is ${degree}, and the limit is ${limits.polynomialDegree}.`);
  }
}
