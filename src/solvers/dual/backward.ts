import { InputError } from '../../errors.js';
import { differentiate, type Polynomial } from '../../math/expression/polynomial.js';
import type { BasisChoice } from '../../model/result.js';
import { bases } from './bases.js';
import { addOperators, compose, operatorOn, scalar, type Operator } from './operator.js';
import type { PolynomialSystem } from './system.js';

/** The operators of one system, with each coordinate z expanded in `φ_n((z - centre) / scale)`. */
export interface Algebra {
  /** Multiplication by a polynomial in the coordinates. */
  times(polynomial: Polynomial): Operator;
  /** The backward generator `Σ a_i ∇_i + ½ Σ B_ij ∇_i ∇_j`, where ∇_i also moves the dummy variables. */
  generator(): Operator;
}

/** `choices` has one entry for each coordinate. */
export function createAlgebra(system: PolynomialSystem, choices: readonly BasisChoice[]): Algebra {
  const { coordinates } = system;

  function multiply(k: number): Operator {
    const { basis, scale, centre } = choices[k];
    return addOperators([scalar(centre), compose(scalar(scale), operatorOn(k, bases[basis].multiply))]);
  }

  function derivative(k: number): Operator {
    const { variable, basis, scale } = choices[k];
    const moves = bases[basis].differentiate;
    if (moves) return compose(scalar(1 / scale), operatorOn(k, moves));
    throw new InputError(
      `${variable} cannot be expanded in the ${basis} basis, whose derivative would need endless reactions. ` +
        'It suits the dummy variable of tanh or sigmoid. Use power or hermite.',
      { key: ['settings', 'basis'] },
    );
  }

  function times(polynomial: Polynomial): Operator {
    return addOperators(
      polynomial.map(({ coefficient, symbols }) => compose(scalar(coefficient), ...symbols.map(multiply))),
    );
  }

  /** The derivative of a function of dummy variable k along that dummy's argument. */
  function alongArgument(k: number): Operator {
    switch (coordinates[k].kind) {
      case 'exp':
        return compose(multiply(k), derivative(k));
      case 'sin':
        return compose(multiply(k + 1), derivative(k));
      case 'cos':
        return compose(scalar(-1), multiply(k - 1), derivative(k));
      default: {
        const { saturate } = bases[choices[k].basis];
        if (saturate) return operatorOn(k, saturate);
        return addOperators([derivative(k), compose(scalar(-1), multiply(k), multiply(k), derivative(k))]);
      }
    }
  }

  /** The derivative along a variable or the clock, by the chain rule through every dummy variable. */
  const totals = new Map<number, Operator>();
  function total(i: number): Operator {
    const known = totals.get(i);
    if (known) return known;
    const terms = [derivative(i)];
    coordinates.forEach((dummy, k) => {
      const slope = 'inner' in dummy ? differentiate(dummy.inner, i) : [];
      if (slope.length > 0) terms.push(compose(times(slope), alongArgument(k)));
    });
    const operator = addOperators(terms);
    totals.set(i, operator);
    return operator;
  }

  return {
    times,
    generator: () =>
      addOperators([
        ...system.drifts.map(({ coordinate, drift }) => compose(times(drift), total(coordinate))),
        ...system.covariances.map(({ i, j, covariance }) =>
          compose(scalar(i === j ? 0.5 : 1), times(covariance), total(i), total(j)),
        ),
      ]),
  };
}
