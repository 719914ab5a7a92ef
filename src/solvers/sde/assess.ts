import { slotsOf } from '../../math/expression/evaluator.js';
import { isZero, namesIn, substitute, constant, type Expression } from '../../math/expression/expression.js';
import { simplify } from '../../math/expression/simplify.js';
import { standardDeviation, standardError } from '../../math/statistics/moments.js';
import type { Tally } from '../../math/statistics/tally.js';
import { cellsOf, describeRow, observableOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Assessment } from '../method.js';
import type { DirectPlan } from '../solver.js';
import { jumpsOf, smoothness } from './equation.js';
import { orSolve } from './faults.js';
import type { Scheme } from './schemes.js';

/**
 * At weak order p, doubling the step changes a mean by 2^p - 1 times its bias. The stated bias is that change times a
 * `factor`, chosen so that twice it still covers order 1 where the order should be 2, and order 1/2 where it should be 1.
 * Where the noise jumps, as at an absorbing threshold, paths overshoot by the root of the step, and the order is 1/2.
 */
const convergence = {
  smooth: { order: 2, factor: 0.5 },
  rough: { order: 1, factor: 1.25 },
  jumping: { order: 0.5, factor: 2.5 },
  euler: { order: 1, factor: 1 },
};
/** What rounding and the inline functions may add to a mean, as a share of it. */
const rounding = 1e-12;
/** An observable whose mean is 0, as by symmetry, is measured against this share of its standard deviation. */
const spreadShare = 1 / 5;
/** An answer below this share of the values that its observable takes on the way is as good as 0. */
export const negligible = 1e-6;
/** A bias above this share of an observable's size swamps it. */
const swamping = 1 / 4;

/**
 * A mean rests on rare paths if the farthest path alone makes these shares of the variance and of the summed gaps, and the
 * standard deviation is so many mean gaps. The rules are for huge, usual and small samples. They catch an event seen under
 * 25 times, and a lognormal variate of σ = 3.8, whose mean comes out too low; seldom one of σ = 1.9, whose mean is sound.
 */
const outliers = [
  { ofVariance: 1 / 50, ofGaps: 0, deviation: 10, count: 0 },
  { ofVariance: 1 / 25, ofGaps: 1 / 400, deviation: 4, count: 0 },
  { ofVariance: 1 / 12, ofGaps: 1 / 60, deviation: 1.5, count: 30 },
];

export interface Convergence {
  readonly order: number;
  readonly factor: number;
}

/** How each observable's bias falls with the step, and is estimated. */
export function convergenceOf(problem: LangevinProblem, scheme: Scheme): Convergence[] {
  const rough = jumpsOf(problem).inNoise ? 'jumping' : 'rough';
  return smoothness(problem).map((smooth) => convergence[scheme === 'euler' ? scheme : smooth ? 'smooth' : rough]);
}

/** The largest of some number over the cells of each observable. A cell where it is not finite is left out. */
export function byObservable(problem: LangevinProblem, cells: number, of: (cell: number) => number): number[] {
  const largest = problem.observables.map(() => 0);
  for (let cell = 0; cell < cells; cell++) {
    const [i, value] = [observableOf(problem, cell), of(cell)];
    if (value > largest[i] && value < Infinity) largest[i] = value;
  }
  return largest;
}

/** How large each observable is, as a yardstick for its errors. */
export const sizesOf = (problem: LangevinProblem, { moments, singles = moments }: Tally): number[] =>
  byObservable(problem, moments.mean.length, (cell) =>
    Math.max(Math.abs(moments.mean[cell]), spreadShare * standardDeviation(singles, cell) || 0),
  );

/** What a tally of paths says of its own errors. */
export function assessPaths(problem: LangevinProblem, plan: DirectPlan, tally: Tally): Assessment {
  const { moments, stepChange = moments } = tally;
  const rules = convergenceOf(problem, plan.scheme);
  const bias = stepChange.mean.map((change, cell) => {
    // The change is sampled too, so its error is added.
    const bound = Math.abs(change) + (standardError(stepChange, cell) || 0);
    if (plan.scheme === 'euler') return bound;
    const i = observableOf(problem, cell);
    return rules[i].factor * bound + rounding * Math.abs(moments.mean[cell]);
  });
  const unsure = doubtsOf(problem, tally);

  const sizes = sizesOf(problem, tally).map((size, i) => Math.max(size, negligible * (plan.magnitudes?.[i] ?? 0)));
  const swamped = bias.findIndex((error, cell) => {
    const allowed = swamping * sizes[observableOf(problem, cell)] + 5 * standardError(moments, cell);
    const sampled = Number.isFinite(moments.mean[cell] + allowed);
    return sampled && !(error <= allowed);
  });
  if (swamped < 0) return { bias, unsure };
  const row = describeRow(cellsOf(problem)[swamped]);
  // A few twins that met what the paths missed say nothing of the step.
  if (unsure[swamped] && Math.abs(stepChange.mean[swamped]) < 4 * standardError(stepChange, swamped)) {
    const fault = `The outcome behind ${row} is too rare for ${moments.count} samples. Try far more --samples.`;
    return { bias, unsure, fault: fault + orSolve(problem) };
  }
  const fault =
    `The time step swamps the answer: ${row} comes to ` +
    `${moments.mean[swamped].toPrecision(3)}, with a bias of about ${bias[swamped].toPrecision(2)}. ` +
    `Try a --step well below ${Number(plan.step.toPrecision(2))}${plan.refinement ? '' : ', or leave it out'}.`;
  return { bias, unsure, fault };
}

/**
 * The largest share of some paths that evidently lies on the other side of a value than their twins do: the distance of
 * Kolmogorov and Smirnov, less three standard errors. Shifts within `slack` do not count.
 */
export function distributionGap(paths: Float64Array, twins: Float64Array, slack: number): number {
  const [fine, coarse] = [paths, twins].map((values) => values.toSorted());
  const [lower, upper] = [Math.min, Math.max].map((pick) => paths.map((x, i) => pick(x, twins[i])).sort());
  const excess = (ahead: Float64Array, behind: Float64Array): number => {
    const [behindAt, lowerAt, upperAt] = [behind, lower, upper].map((sorted) => {
      let count = 0;
      return (value: number): number => {
        while (sorted[count] <= value) count++;
        return count;
      };
    });
    return ahead.reduce(
      (most, x, i) => Math.max(most, i + 1 - behindAt(x + slack) - 3 * Math.sqrt(lowerAt(x) - upperAt(x))),
      0,
    );
  };
  return Math.max(excess(fine, coarse), excess(coarse, fine)) / paths.length;
}

/** For each cell, why its error bar cannot be trusted, if it cannot. */
export function doubtsOf(problem: LangevinProblem, tally: Tally): (string | undefined)[] {
  const isRandom = randomness(problem);
  return Array.from(tally.moments.mean, (_, cell) => doubtOf(tally, cell, isRandom));
}

function doubtOf({ moments, extremes }: Tally, cell: number, isRandom: (cell: number) => boolean): string | undefined {
  const { count, mean, squares } = moments;
  if (count < 2) return undefined;
  if (squares[cell] === 0) {
    return isRandom(cell)
      ? `all ${count} paths gave one value, so others may still have a chance of 3 in ${count}`
      : undefined;
  }
  if (!extremes) return undefined;
  const farthest = Math.max(extremes.greatest[cell] - mean[cell], mean[cell] - extremes.least[cell]);
  if (farthest <= rounding * Math.abs(mean[cell])) return undefined;
  const [ofVariance, gaps] = [(farthest * farthest) / squares[cell], extremes.gaps[cell]];
  const isRare = outliers.some(
    (rule) =>
      count >= rule.count &&
      ofVariance > rule.ofVariance &&
      farthest > rule.ofGaps * gaps &&
      standardDeviation(moments, cell) > (rule.deviation * gaps) / count,
  );
  if (!isRare) return undefined;
  return `the mean rests on rare paths: one of ${count} makes ${Math.round(100 * ofVariance)}% of the variance`;
}

/** Whether noise can reach a cell: it cannot at time 0, nor through variables that have none or that start at rest. */
function randomness(problem: LangevinProblem): (cell: number) => boolean {
  const { variables, observables, at, times } = problem;
  const slots = slotsOf(at.names);
  const known = new Map<number, Set<string>>();

  function noisyAt(point: Float64Array): Set<string> {
    const formulasOf = ({ drift, noise }: (typeof variables)[number]): Expression[] =>
      [drift, ...noise.map(({ factor }) => factor)].map(({ expression }) => expression);
    const resting = new Set(variables.map(({ name }) => name));
    const fill = (expression: Expression): Expression =>
      simplify(
        substitute(expression, (name) => (resting.has(name) ? constant(point[slots.get(name) ?? 0]) : undefined)),
      );
    for (let size = Infinity; resting.size < size;) {
      size = resting.size;
      for (const variable of variables)
        if (!formulasOf(variable).map(fill).every(isZero)) resting.delete(variable.name);
    }
    const noisy = new Set<string>();
    for (let size = -1; noisy.size > size;) {
      size = noisy.size;
      for (const variable of variables) {
        const [drift, ...noise] = formulasOf(variable).map(fill);
        if (!noise.every(isZero) || [...namesIn(drift)].some((name) => noisy.has(name))) noisy.add(variable.name);
      }
    }
    return noisy;
  }

  return (cell) => {
    const point = cell % at.values.length;
    if (times[Math.floor(cell / at.values.length / observables.length)] === 0) return false;
    const noisy = known.get(point) ?? noisyAt(at.values[point]);
    known.set(point, noisy);
    return [...namesIn(observables[observableOf(problem, cell)].formula.expression)].some((name) => noisy.has(name));
  };
}
