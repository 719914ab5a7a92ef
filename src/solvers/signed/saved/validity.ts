import { createEvaluator, slotsOf } from '../../../math/expression/evaluator.js';
import { printExpression } from '../../../math/expression/print.js';
import { standardError, type Moments } from '../../../math/statistics/moments.js';
import { cellsOf, describeRow, observableOf } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Check } from '../../solver.js';
import type { DualProblem } from '../candidate-duals.js';
import { chooseRescaling } from '../reach.js';
import { magnitudesOf } from '../readout.js';

const solveAgain = 'Solve again with this point among the starts.';

const errorAt = (cell: number, moments?: Moments, check?: Check): number =>
  (moments && moments.count > 1 ? standardError(moments, cell) : 0) + (check?.truncation?.[cell] ?? 0);

/**
 * A new point is trusted while its error is within ten times the worst of the points that the solution was made for.
 */
export function createErrorLimit(
  solved: SignedProblem,
  solvedMoments: Moments | undefined,
  solvedCheck: Check | undefined,
): (problem: DualProblem, moments: Moments | undefined, check: Check) => string | undefined {
  const values = solvedMoments?.mean ?? solvedCheck?.reference ?? new Float64Array(0);
  const magnitudes = magnitudesOf(solved, chooseRescaling(solved), values);
  const worst = magnitudes.map(() => 0);
  values.forEach((_, cell) => {
    const observable = observableOf(solved, cell);
    worst[observable] = Math.max(worst[observable], errorAt(cell, solvedMoments, solvedCheck));
  });
  const allowed = worst.map((error, i) =>
    Math.max(1e-4 * magnitudes[i], 2 * error, Math.min(10 * error, magnitudes[i] / 20)),
  );

  return (problem, moments, check) => {
    const found = moments?.mean ?? check.reference ?? values;
    const cell = found.findIndex((value, cell) => {
      const i = observableOf(problem, cell);
      // An answer that is larger in earnest, as a polynomial's is far out, may have an error in proportion.
      const proportion = Math.min(allowed[i] / magnitudes[i], 1e-2) * Math.abs(value);
      return !(errorAt(cell, moments, check) <= Math.max(allowed[i], proportion));
    });
    if (cell < 0) return undefined;
    return (
      `The value of ${describeRow(cellsOf(problem)[cell])} cannot be trusted: it lies too far from the range that this ` +
      `solution was made for, and may be off by ${errorAt(cell, moments, check).toPrecision(2)}. ${solveAgain}`
    );
  };
}

/** Without a box nothing measures the terms that were never drawn, and they take over beyond the sampled range. */
export function createValidityRange(
  solved: SignedProblem,
  rescaling: readonly number[] = chooseRescaling(solved),
): (points: readonly Float64Array[]) => string | undefined {
  const slots = slotsOf(solved.at.names);
  const ratios = rescaling.toSpliced(solved.network.weighting.counter, 0, 1);
  const ranges = solved.readouts.map(({ species, argument, centre, scale }) => {
    const valueAt = createEvaluator(argument, slots);
    const distance = (point: Float64Array): number => Math.abs(valueAt(point, 0) - centre) / scale;
    const reach = solved.at.values.reduce((most, point) => Math.max(most, distance(point)), ratios[species]);
    return { argument, valueAt, beyond: (point: Float64Array) => !(distance(point) <= 1.1 * reach) };
  });
  return (points) => {
    for (const point of points) {
      const range = ranges.find(({ beyond }) => beyond(point));
      if (!range) continue;
      const place = `${printExpression(range.argument)} = ${range.valueAt(point, 0)}`;
      return `The values cannot be trusted: ${place} lies outside the range that this solution was made for. ${solveAgain}`;
    }
    return undefined;
  };
}
