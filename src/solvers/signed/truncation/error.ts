import { square } from '../../../math/elementary.js';
import { largest } from '../../../math/statistics/max-norm.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Coefficients } from '../coefficients.js';
import { createBasisValues } from '../readout.js';
import type { BoxSolution } from './box.js';

/**
 * What a box costs in each cell, from the values in a larger one. Three times the gap covers the part that the larger
 * box still misses. A gap can pass through zero by chance, so each point also bears a quarter of the widest gap of its
 * curve. A curve is one observable at one time, and none of its points gets less than its entry in `floors`.
 */
export function truncationOf(
  values: Float64Array,
  comparison: Float64Array,
  points: number,
  floors: readonly number[],
): Float64Array {
  const truncation = values.map((value, cell) => Math.abs(value - comparison[cell]));
  for (let from = 0; from < truncation.length; from += points) {
    const curve = truncation.subarray(from, from + points);
    const widest = largest(curve);
    curve.forEach((gap, point) => (curve[point] = Math.max(3 * gap + widest / 4, floors[from / points])));
  }
  return truncation;
}

/**
 * For each curve, the widest gap between two boxes at an earlier time. Boxes that are too small part ways, and may then
 * both relax to one wrong value, as if they had converged.
 */
export function earlierGaps({ times, observables }: SignedProblem, inner: BoxSolution, outer: BoxSolution): number[] {
  const gaps = inner.intermediate.map(({ time, values }, i) => {
    const apart = values.map((value, cell) => value - outer.intermediate[i].values[cell]);
    const points = apart.length / observables.length;
    return { time, widest: observables.map((_, k) => largest(apart.subarray(k * points, (k + 1) * points))) };
  });
  return times.flatMap((now) =>
    observables.map((_, k) => largest(gaps.filter(({ time }) => time < now).map(({ widest }) => widest[k]))),
  );
}

/**
 * Two boxes may agree by chance while both are still off. So a truncation that has been falling slowly, by a factor q
 * from box to box, is not believed to fall by more than q² at once. `trend` holds each curve's last two, and gains this
 * one.
 */
export function followTrend(truncation: Float64Array, trend: number[][], points: number): void {
  for (let i = 0; i * points < truncation.length; i++) {
    const curve = truncation.subarray(i * points, (i + 1) * points);
    const [last, before] = trend[i] ?? [];
    const widest = largest(curve);
    trend[i] = [widest, last];
    const least = last < before ? last * square(last / before) : 0;
    if (widest < least) curve.fill(least);
  }
}

/** The largest that each state's term of the series gets, over a selection of the points. */
export function termSizes(problem: SignedProblem, { states, vectors }: Coefficients): Float64Array {
  const basisValues = createBasisValues(problem, states);
  const sizes = new Float64Array(states.length);
  const points = problem.at.values;
  for (let i = 0; i < points.length; i += Math.ceil(points.length / 200)) {
    basisValues(points[i]).forEach((value, state) => (sizes[state] = Math.max(sizes[state], Math.abs(value))));
  }
  return sizes.map(
    (size, state) => size * vectors.reduce((most, vector) => Math.max(most, Math.abs(vector[state])), 0),
  );
}
