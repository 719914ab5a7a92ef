import { InputError } from '../../errors.js';
import { expand } from '../../math/expression/expand.js';
import { call, constant, type Expression } from '../../math/expression/expression.js';
import {
  addPolynomials,
  constantPolynomial,
  fingerprint,
  multiplyPolynomials,
  scalePolynomial,
  type Polynomial,
} from '../../math/expression/polynomial.js';
import { printExpression } from '../../math/expression/print.js';
import type { Formula, LangevinProblem } from '../../model/problem.js';
import { Coordinates, simulateDirectly, type Coordinate } from './coordinates.js';

/** A Langevin problem with every formula written as a polynomial in its coordinates. */
export interface PolynomialSystem {
  readonly coordinates: readonly Coordinate[];
  /** The drift of each variable, and of the clock if the time is used. */
  readonly drifts: readonly { readonly coordinate: number; readonly drift: Polynomial }[];
  /** The noise covariance of each pair `i ≤ j` of variables that share a Wiener process. */
  readonly covariances: readonly { readonly i: number; readonly j: number; readonly covariance: Polynomial }[];
  /** What stands under the square roots in the noise. The covariances take it to be positive. */
  readonly radicands: readonly Polynomial[];
  readonly observables: readonly Polynomial[];
}

/** Throws an `InputError` that names the nearest thing that works if the problem is not polynomial. */
export function polynomialSystem(problem: LangevinProblem): PolynomialSystem {
  const walled = problem.variables.find(({ reflect }) => reflect);
  if (walled) {
    const key = ['sde', walled.name, 'reflect'];
    throw new InputError(`the dual has no reflecting walls. Leave them out, or ${simulateDirectly}.`, { key });
  }
  const coordinates = new Coordinates(problem.variables.map(({ name }) => name));
  const polynomial = (expression: Expression): Polynomial =>
    expand(expression, (part) => {
      if (part.kind !== 'call') return coordinates.leaf(part);
      throw new InputError(
        `${printExpression(part)} is not a polynomial, and the dual needs a polynomial drift and noise covariance. ` +
          `Put a Taylor polynomial in its place, or ${simulateDirectly}.`,
      );
    });

  const drifts = problem.variables.map(({ drift }, coordinate) => ({ coordinate, drift: blame(drift, polynomial) }));
  const radicals = new Radicals();
  const covariances = covariancesOf(problem, polynomial, radicals);
  const observables = problem.observables.map(({ formula }) => blame(formula, (e) => coordinates.observable(e)));
  const clock = coordinates.list.findIndex(({ kind }) => kind === 'clock');
  if (clock >= 0) drifts.push({ coordinate: clock, drift: constantPolynomial(1) });
  return { coordinates: coordinates.list, drifts, covariances, radicands: radicals.signed, observables };
}

function covariancesOf(
  { variables }: LangevinProblem,
  polynomial: (expression: Expression) => Polynomial,
  radicals: Radicals,
): PolynomialSystem['covariances'] {
  const withRoots = (expression: Expression): Polynomial =>
    expand(expression, (part) => {
      if (part.kind !== 'call') return polynomial(part);
      const [base, exponent] = part.args;
      if (part.operator === 'sqrt') return radicals.root(polynomial(base));
      if (part.operator === 'abs') return radicals.size(polynomial(base));
      if (part.operator !== 'power' || exponent.kind !== 'number' || exponent.value % 1 !== 0.5)
        return polynomial(part);
      const whole = polynomial(call('power', base, constant(exponent.value - 0.5)));
      return multiplyPolynomials(whole, radicals.root(polynomial(base)));
    });

  const driven = new Map<number, { variable: number; factor: Polynomial }[]>();
  const pairs = new Map<string, { i: number; j: number; source: Formula; parts: Polynomial[] }>();
  variables.forEach(({ noise }, j) => {
    for (const { process, factor: source } of noise) {
      const own = blame(source, withRoots);
      const sharers = [...(driven.get(process) ?? []), { variable: j, factor: own }];
      driven.set(process, sharers);
      for (const { variable: i, factor } of sharers) {
        const pair = pairs.get(`${i} ${j}`) ?? { i, j, source, parts: [] };
        pair.parts.push(blame(source, () => multiplyPolynomials(factor, own)));
        pairs.set(`${i} ${j}`, pair);
      }
    }
  });

  return Array.from(pairs.values(), ({ i, j, source, parts }) => {
    const covariance = radicals.clear(addPolynomials(parts));
    if (covariance) return { i, j, covariance };
    const what = i === j ? 'the square of this noise' : `its covariance with the noise of ${variables[i].name}`;
    const advice = `Write each noise as a polynomial times one square root, or ${simulateDirectly}.`;
    throw new InputError(`${what} is not a polynomial. ${advice}`, { key: source.key });
  });
}

/** Points the faults that the algebra finds at the formula that it was working on. */
function blame(formula: Formula, work: (expression: Expression) => Polynomial): Polynomial {
  try {
    return work(formula.expression);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.problem, { key: formula.key }) : error;
  }
}

/** Square roots of polynomials, carried through the algebra as negative symbols until they meet in pairs. */
class Radicals {
  /** The radicands that are not squares by their form. */
  readonly signed: Polynomial[] = [];
  private readonly radicands: Polynomial[] = [];
  private readonly byKey = new Map<string, number>();

  root(radicand: Polynomial): Polynomial {
    this.signed.push(radicand);
    return this.symbolFor(radicand);
  }

  size(polynomial: Polynomial): Polynomial {
    return this.symbolFor(multiplyPolynomials(polynomial, polynomial));
  }

  /** The size of the radicand is taken outside, so that `sqrt(2 x)` and `sqrt(x)` are one symbol. */
  private symbolFor(radicand: Polynomial): Polynomial {
    if (radicand.length === 0) return [];
    const size = radicand.reduce((largest, { coefficient }) => Math.max(largest, Math.abs(coefficient)), 0);
    const unit = scalePolynomial(radicand, 1 / size);
    const key = fingerprint(unit);
    const symbol = this.byKey.get(key) ?? -this.radicands.push(unit);
    this.byKey.set(key, symbol);
    return [{ coefficient: Math.sqrt(size), symbols: [symbol] }];
  }

  /** Replaces each pair of equal roots by the radicand. There is no answer if a root is left over. */
  clear(polynomial: Polynomial): Polynomial | undefined {
    const terms: Polynomial[] = [];
    for (const { coefficient, symbols } of polynomial) {
      const roots = symbols.filter((symbol) => symbol < 0);
      let term: Polynomial = [{ coefficient, symbols: symbols.slice(roots.length) }];
      for (let i = 0; i < roots.length; i += 2) {
        if (roots[i] !== roots[i + 1]) return undefined;
        term = multiplyPolynomials(term, this.radicands[-roots[i] - 1]);
      }
      terms.push(term);
    }
    return addPolynomials(terms);
  }
}
