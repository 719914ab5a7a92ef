import { InputError } from '../../../errors.js';
import { square } from '../../../math/elementary.js';
import type { Moments } from '../../../math/statistics/moments.js';
import type { Expansion, Tally } from '../../../math/statistics/tally.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Check, Findings, SignedPlan } from '../../solver.js';
import { signedFor, type DualProblem } from '../candidate-duals.js';
import { createReader } from '../coefficients.js';
import { StateGraph } from '../graph.js';
import { plainMoments, restingPart } from '../plain/estimator.js';
import { truncationOf } from '../truncation/error.js';
import { restore } from './coefficients.js';
import { createValidityRange, createErrorLimit } from './validity.js';

type At = readonly Float64Array[];

/** Reads the saved coefficients out at new points, with their errors, and says where they stop being an answer. */
export function evaluateSaved(solved: DualProblem, findings: Findings): (problem: DualProblem) => Findings {
  const { check } = findings;
  const sampling = findings.samplings.at(0) as { plan: SignedPlan; tally: Tally } | undefined;
  if (check?.fault) return () => findings;
  if (!(sampling ? sampling.tally.expansion : check?.expansion)) {
    throw new InputError('this solution holds no coefficients, so it has values at its own points alone.');
  }
  const signed = signedFor(solved, sampling?.plan.bases ?? check?.bases);
  const momentsAt =
    sampling && sampledAt(signed, sampling.plan, sampling.tally.moments.count, sampling.tally.expansion ?? {});
  const checkAt = check?.expansion && checkedAt(signed, check, check.expansion);
  const tooUncertain = createErrorLimit(signed, sampling?.tally.moments, check);
  const outside = check?.expansion ? undefined : createValidityRange(signed, sampling?.plan.rescaling);

  return (problem) => {
    const order = signed.at.names.map((name) => problem.at.names.indexOf(name));
    const points = problem.at.values.map((point) => Float64Array.from(order, (place) => point[place]));
    const moments = momentsAt?.(points);
    const checked = checkAt?.(points) ?? { skipped: 'No RK4 was saved with this solution.' };
    return {
      samplings:
        sampling && moments ? [{ plan: sampling.plan, tally: { events: sampling.tally.events, moments } }] : [],
      check: { ...checked, fault: outside?.(points) ?? tooUncertain(problem, moments, checked) },
    };
  };
}

const widthOf = ({ times, observables }: SignedProblem): number => times.length * observables.length;

function sampledAt(
  problem: SignedProblem,
  plan: SignedPlan,
  count: number,
  expansion: Expansion,
): (points: At) => Moments {
  const width = widthOf(problem);
  if (plan.method === 'plain') {
    const resting = createReader(problem, restingPart(problem, new StateGraph(problem, plan)));
    const sums = createReader(problem, restore(expansion, ['sum'], width));
    const squares = createReader(problem, restore(expansion, ['square'], width, 2));
    return (points) => plainMoments(count, resting(points), sums(points), squares(points));
  }

  const { states: groups, values: sizes } = expansion.groups;
  const read = createReader(
    problem,
    restore(
      expansion,
      groups.map((group) => `group${group}`),
      width,
    ),
  );
  return (points) => {
    const sums = read(points);
    const cells = width * points.length;
    const [mean, squares] = [new Float64Array(cells), new Float64Array(cells)];
    // The standard deviation between groups estimates one replica's variance, with a degree of freedom for each group but one.
    const toSquares = (count - 1) / Math.max(1, groups.length - 1);
    for (let cell = 0; cell < cells; cell++) {
      for (let group = 0; group < sizes.length; group++) mean[cell] += sums[group * cells + cell] / count;
      for (let group = 0; group < sizes.length; group++) {
        squares[cell] += toSquares * sizes[group] * square(sums[group * cells + cell] / sizes[group] - mean[cell]);
      }
    }
    return { count, mean, squares };
  };
}

function checkedAt(problem: SignedProblem, check: Check, expansion: Expansion): (points: At) => Check {
  const read = createReader(problem, restore(expansion, ['reference', 'comparison'], widthOf(problem)));
  const { bases, cutoff, step, skipped, magnitudes } = check;
  // A lone new point has no curve to show where a gap is small by chance, so the solved points stand in for one.
  const solved = problem.at.values.length;
  const floors = Array.from(
    { length: widthOf(problem) },
    (_, curve) =>
      check.truncation?.subarray(curve * solved, (curve + 1) * solved).reduce((a, b) => Math.min(a, b)) ?? 0,
  );
  return (points) => {
    const both = read(points);
    const [reference, comparison] = [both.slice(0, both.length / 2), both.slice(both.length / 2)];
    const truncation = truncationOf(reference, comparison, points.length, floors);
    return { bases, cutoff, step, skipped, magnitudes, truncation, reference: check.reference && reference };
  };
}
