import { log10, pow } from '../../math/elementary.js';
import { observableOf } from '../../model/cells.js';
import type { SignedProblem } from '../../model/problem.js';
import { plainSd } from '../../solvers/signed/plain/variance.js';
import { chooseRescaling } from '../../solvers/signed/reach.js';
import { magnitudesOf } from '../../solvers/signed/readout.js';
import { SignedSampler } from '../../solvers/signed/sampler.js';
import { solveBox, type Box } from '../../solvers/signed/truncation/box.js';
import { until } from './configuration.js';
import type { PlainReach } from './study.js';
import { createVisibleSd, type VisibleSd } from './visible-sd.js';

/** Plain sampling is usable if so many trajectories give an error bar that is honest, and small beside the answer. */
const yardstick = 100_000;

/**
 * The exact standard deviation may be so many times what they show, less its standard error. A 95% interval then covers
 * 92%.
 */
const mostHidden = 1.1;

/** The standard deviation, in units of the answer, that is of no concern, and the one that leaves an error of 3%. */
const sds = { slight: 1 / 20, most: 10 };

export interface Prediction {
  readonly sd: Float64Array;
  readonly slightSd: Float64Array;
  readonly visible: (size: number) => VisibleSd;
  /** Why plain sampling is not usable. */
  readonly flaw?: string;
}

/** What the second-moment equation says of plain sampling at one horizon. `magnitudes` has one entry an observable. */
export function predictPlain(problem: SignedProblem, box: Box, magnitudes: readonly number[]): Prediction {
  const sd = plainSd(problem, box);
  const inAnswers = (share: number): Float64Array =>
    sd.map((_, cell) => share * magnitudes[observableOf(problem, cell)]);
  const [slightSd, mostSd] = [inAnswers(sds.slight), inAnswers(sds.most)];
  const visible = createVisibleSd(problem, box);

  const prediction = { sd, slightSd, visible };
  if (sd.some((exact, cell) => !(exact <= mostSd[cell]))) return { ...prediction, flaw: 'the variance diverges' };
  const shown = visible(yardstick);
  const surely = shown.sd.map((each, cell) => each - shown.stderr[cell]);
  const hidden = sd.some((exact, cell) => !(exact <= slightSd[cell] || exact <= mostHidden * surely[cell]));
  return hidden ? { ...prediction, flaw: 'weights too rare to be drawn carry the variance' } : prediction;
}

/** The search goes by halves below its first guess and by doubles above it, then closes in to about 2%. */
const search = { halvings: 30, doublings: 4, bisections: 5 };

/** The longest horizon at which plain sampling is usable in a box, as the network is written and rescaled. */
export function plainReach(problem: SignedProblem, cutoff: readonly number[], guess: number): PlainReach {
  const rescaling = chooseRescaling(problem);
  const reachWith = (ratios: readonly number[] | undefined, from: number): Pick<PlainReach, 'horizon' | 'atLeast'> => {
    const { box } = new SignedSampler(problem, { cutoff, rescaling: ratios });
    return longestPassing(from, (horizon) => {
      const cut = until(problem, horizon);
      return !predictPlain(cut, box, magnitudesOf(cut, rescaling, solveBox(cut, box).values)).flaw;
    });
  };
  const written = reachWith(undefined, guess);
  const rescales = !written.atLeast && rescaling.some((ratio) => ratio !== 1);
  const rescaledHorizon = rescales ? reachWith(rescaling, written.horizon || guess).horizon : undefined;
  return { cutoff, ...written, rescaledHorizon, exact: true };
}

/** Two digits of the point at which a test begins to fail, rounded down. */
function longestPassing(guess: number, passes: (horizon: number) => boolean): Pick<PlainReach, 'horizon' | 'atLeast'> {
  let low = guess;
  if (passes(guess)) {
    for (; passes(2 * low); low *= 2) {
      if (2 * low >= guess * pow(2, search.doublings)) return { horizon: 2 * low, atLeast: true };
    }
  } else {
    for (low /= 2; !passes(low); low /= 2) if (low < guess / pow(2, search.halvings)) return { horizon: 0 };
  }
  for (let round = 1; round <= search.bisections; round++) {
    const middle = low * pow(2, pow(2, -round));
    if (passes(middle)) low = middle;
  }
  const grain = pow(10, Math.floor(log10(low)) - 1);
  return { horizon: Number((Math.floor(low / grain + 1e-9) * grain).toPrecision(2)) };
}
