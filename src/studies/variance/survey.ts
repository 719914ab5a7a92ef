import { InputError } from '../../errors.js';
import type { Model } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import { candidateDuals, type DualProblem } from '../../solvers/signed/candidate-duals.js';
import { doubtAboutSeries } from '../../solvers/signed/cheap.js';
import { leastCutoff } from '../../solvers/signed/truncation/box.js';
import { findBox } from '../../solvers/signed/truncation/choose.js';
import { until } from './configuration.js';
import { askedEstimators, horizonsOf } from './design.js';

/** The dual that a study samples, and where. An entry without a cutoff stands for sampling without a box. */
export interface Survey {
  readonly bases?: readonly BasisChoice[];
  readonly boxes: readonly { readonly cutoff?: readonly number[] }[];
  readonly notes: readonly string[];
}

/** A second box, narrower by this factor, shows what width costs in variance and gains in truncation. */
const narrowing = 2 / 3;

export function askedBoxes({ variance, settings: { cutoff } }: Model): readonly (readonly number[])[] | undefined {
  return variance?.boxes ?? (cutoff && [cutoff]);
}

export function survey(model: Model, problem: DualProblem): Survey {
  try {
    const found = findBoxes(model, problem);
    const doubt = problem.kind === 'langevin' && found.boxes.length > 0 && doubtAboutSeries(problem);
    return doubt ? { ...found, notes: [...found.notes, `The dual may not describe this equation: ${doubt}.`] } : found;
  } catch (error) {
    const noDual = error instanceof InputError && error.place.key?.[0] !== 'settings' && problem.kind === 'langevin';
    const asked = askedEstimators(model);
    if (!noDual || askedBoxes(model) || asked?.some((estimator) => estimator !== 'direct')) throw error;
    return {
      boxes: [],
      notes: asked ? [] : [`There is no dual, so only direct simulation is studied: ${error.problem}`],
    };
  }
}

/** The box that `run` would choose at the longest horizon where it finds one. */
function findBoxes(model: Model, problem: DualProblem): Survey {
  const horizons = horizonsOf(model, problem).toReversed();
  const asked = askedBoxes(model);
  if (asked) {
    const { bases } = candidateDuals(until(problem, horizons[0]), model.settings).preferred;
    return { bases, boxes: asked.map((cutoff) => ({ cutoff })), notes: [] };
  }
  let failure = '';
  for (const horizon of horizons) {
    const found = findBox(until(problem, horizon), model.settings, 'run');
    const { bases, level } = found;
    if (level) {
      const { cutoff, solution } = level;
      const least = leastCutoff(found.signed);
      const narrow = cutoff.map((count, i) => Math.max(least[i], Math.ceil(count * narrowing)));
      const narrows = solution.box.graph.clipped && model.problems.length === 1 && String(narrow) !== String(cutoff);
      return { bases, boxes: [...(narrows ? [{ cutoff: narrow }] : []), { cutoff }], notes: [] };
    }
    if (found.manyDimensions) {
      const note =
        'This network has too many states for a box, so there is no exact standard deviation, no RK4 and no coverage.';
      return { bases, boxes: [{}], notes: [note] };
    }
    failure = found.failure;
  }
  return { boxes: [], notes: [`The signed estimators are left out. ${failure}`] };
}
