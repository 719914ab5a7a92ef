import { collect, quadraticRoots, type Monomial, type Polynomial } from '../../math/expression/polynomial.js';
import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { rangeOfStarts } from './choices.js';
import type { PolynomialSystem } from './system.js';

/** The values that a coordinate can take. Either end may be infinite. */
type Bounds = readonly [low: number, high: number];

/** A value that a variable may be unable to cross: from above if `side` is 1, and from below if it is -1. */
interface Barrier {
  readonly variable: number;
  readonly at: number;
  readonly side: number;
}

/**
 * Why the equations of the moments may not describe the process. They take the covariance for a polynomial everywhere,
 * and need the noise to have mean 0. (Paths that explode show as a series that diverges.) These tests are sufficient, not necessary.
 */
export function doubtAbout(problem: LangevinProblem, system: PolynomialSystem): string | undefined {
  const bounds = invariantBounds(problem, system);
  if (!system.radicands.every((radicand) => staysPositive(radicand, bounds))) {
    return 'the variance of its noise may turn negative';
  }
  const unbounded = ({ symbols }: Monomial): number[] => symbols.filter((i) => !bounds[i].every(Number.isFinite));
  if (system.covariances.some(({ covariance }) => covariance.some((term) => unbounded(term).length > 2))) {
    return 'its noise grows faster than its variables';
  }
  return undefined;
}

/**
 * A box that no path leaves. A variable cannot cross a value at which its noise vanishes and its drift does not point
 * across. Of the values 0 and the roots under a square root, those that fail this are dropped until none does.
 */
function invariantBounds(problem: LangevinProblem, system: PolynomialSystem): Bounds[] {
  const { coordinates, drifts, covariances, radicands } = system;
  const variances = new Map(covariances.filter(({ i, j }) => i === j).map(({ i, covariance }) => [i, covariance]));
  const candidates = problem.variables.map(() => new Set([0]));
  for (const radicand of radicands) {
    const { symbol = -1, roots = [] } = asQuadratic(radicand) ?? {};
    for (const root of roots) candidates[symbol]?.add(root);
  }
  let barriers = problem.variables.flatMap(({ name }, variable): Barrier[] => {
    const [low, high] = rangeOfStarts(problem, name);
    return [...candidates[variable]]
      .filter((at) => fixed(variances.get(variable) ?? [], variable, at).length === 0)
      .flatMap((at) => [1, -1].map((side) => ({ variable, at, side })))
      .filter(({ at, side }) => (side > 0 ? low >= at : high <= at));
  });

  for (;;) {
    const bounds = coordinates.map(({ kind }) => (kind === 'clock' ? [0, horizonOf(problem)] : [-Infinity, Infinity]));
    for (const { variable, at, side } of barriers) {
      const [low, high] = bounds[variable];
      bounds[variable] = side > 0 ? [Math.max(low, at), high] : [low, Math.min(high, at)];
    }
    const box = bounds.map(([low, high]): Bounds => [low, high]);
    const holding = barriers.filter(({ variable, at, side }) => {
      const [least, most] = boundsOf(fixed(drifts[variable].drift, variable, at), box);
      return side > 0 ? least >= 0 : most <= 0;
    });
    if (holding.length === barriers.length) return box;
    barriers = holding;
  }
}

function staysPositive(radicand: Polynomial, bounds: readonly Bounds[]): boolean {
  if (boundsOf(radicand, bounds)[0] >= 0) return true;
  const quadratic = asQuadratic(radicand);
  if (!quadratic) return false;
  const { symbol, roots, leading } = quadratic;
  const [low, high] = bounds[symbol];
  // It has the sign of its leading coefficient above all its roots, and changes sign at each.
  const changes = roots.filter((root) => root >= high).length;
  return !roots.some((root) => low < root && root < high) && leading > 0 === (changes % 2 === 0);
}

/** A polynomial of degree 1 or 2 in one symbol, with the roots at which it changes sign. */
function asQuadratic(polynomial: Polynomial): { symbol: number; roots: number[]; leading: number } | undefined {
  const [symbol, ...others] = new Set(polynomial.flatMap(({ symbols }) => symbols));
  if (symbol === undefined || others.length > 0 || polynomial.some(({ symbols }) => symbols.length > 2)) return;
  const [c, b, a] = [0, 1, 2].map((n) => polynomial.find(({ symbols }) => symbols.length === n)?.coefficient ?? 0);
  const roots = quadraticRoots(a, b, c);
  return { symbol, roots: roots[0] === roots[1] ? [] : roots, leading: a || b };
}

/** A polynomial with one symbol set to a value. */
function fixed(polynomial: Polynomial, symbol: number, value: number): Polynomial {
  const terms = polynomial.map(({ coefficient, symbols }) => ({
    coefficient: symbols.reduce((product, each) => (each === symbol ? product * value : product), coefficient),
    symbols: symbols.filter((each) => each !== symbol),
  }));
  return collect(terms, ({ symbols }) => symbols.join());
}

/** Interval arithmetic, term by term. */
function boundsOf(polynomial: Polynomial, bounds: readonly Bounds[]): Bounds {
  const times = (a: Bounds, b: Bounds): Bounds => {
    // An end at 0 stays there, however large the other factor.
    const corners = a.flatMap((x) => b.map((y) => x * y || 0));
    return [Math.min(...corners), Math.max(...corners)];
  };
  let [least, most] = [0, 0];
  for (const { coefficient, symbols } of polynomial) {
    let term: Bounds = [coefficient, coefficient];
    for (let i = 0; i < symbols.length; i++) {
      let factor = bounds[symbols[i]];
      if (symbols[i + 1] === symbols[i]) {
        const [low, high] = times(factor, factor);
        factor = [Math.max(0, low), high];
        i++;
      }
      term = times(term, factor);
    }
    [least, most] = [least + term[0], most + term[1]];
  }
  return [least, most];
}
