import { UnreliableError } from '../../../errors.js';
import { Budget } from '../../../limits.js';
import { log2, pow, square, log } from '../../../math/elementary.js';
import type { StreamKey } from '../../../math/random/stream.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { standardDeviation } from '../../../math/statistics/moments.js';
import { cellsOf, describeRow, observableOf } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { PlainPlan } from '../../solver.js';
import { costs } from '../cost.js';
import { defaultError, type Request } from '../request.js';
import { pilotStates, SignedSampler } from '../sampler.js';
import { plainSd } from './variance.js';

const pilotSamples = { first: 64, least: 400, most: 100_000 };

/**
 * The work of a pilot and of a batch. Without a box, each reaction of a pilot may also find a new state to tabulate.
 */
const work = { pilot: 1.2e8, sparsePilot: 3e6, batch: 1.8e7 };

const advice = 'Try --estimator population, which lets opposite signs cancel before they grow, or a shorter time.';

/**
 * Plans plain sampling, or refuses it. A sample's own error bar is no guard here: it looks healthy while the weights
 * that carry the variance are too rare to be drawn.
 */
export function planPlain(request: Request, key: StreamKey, budget = new Budget()): PlainPlan {
  const { cutoff, rescaling, settings } = request;
  // In a box the network runs as it is written if it can, so that its standard deviation is the one that the formulas give.
  const attempts = cutoff && rescaling.some((ratio) => ratio !== 1) ? [undefined, rescaling] : [rescaling];
  const trials: Trial[] = [];
  for (const attempt of attempts) {
    const trial = tryPlain(request, attempt, key, budget);
    trials.push(trial);
    if (trial.flaw) continue;
    const batchSize = pow(2, Math.max(0, Math.floor(log2(work.batch / trial.work))));
    const plan = {
      method: 'plain',
      batchSize,
      cutoff,
      rescaling: attempt,
      sampledShare: 1,
      sampleCost: trial.work,
    } as const;
    if (settings.samples !== undefined) return { ...plan, count: settings.samples };
    const targetError =
      settings.targetError ??
      Math.max(defaultError(request, largest(request.magnitudes)), Number((trial.sd / 1000).toPrecision(1)));
    return { ...plan, targetError, count: Math.ceil(Math.max(1000, 1.05 * square(trial.sd / targetError))) };
  }
  throw new UnreliableError(`The plain estimator's variance diverges here: ${trials[0].flaw} ${advice}`);
}

interface Trial {
  /** The largest standard deviation of one trajectory, and its work. */
  readonly sd: number;
  readonly work: number;
  readonly flaw?: string;
}

function tryPlain(
  { problem, settings, cutoff, magnitudes }: Request,
  rescaling: PlainPlan['rescaling'],
  key: StreamKey,
  budget: Budget,
): Trial {
  const sampler = new SignedSampler(problem, {
    cutoff,
    rescaling,
    maxEvents: settings.maxEvents,
    maxStates: cutoff ? undefined : pilotStates,
    budget,
  });
  const { events } = sampler.trajectories(pilotSamples.first, [...key, 'cost']);
  const each = costs.event * (events / pilotSamples.first + problem.times.length * problem.observables.length);
  const count = Math.ceil(
    Math.max(pilotSamples.least, Math.min(pilotSamples.most, (cutoff ? work.pilot : work.sparsePilot) / each)),
  );
  const { moments } = sampler.trajectories(count, key);
  const seen = moments.mean.map((_, cell) => standardDeviation(moments, cell));
  if (!cutoff) return { sd: largest(seen), work: each, flaw: heavyTail(problem, sampler, count, key) };

  const exact = plainSd(problem, sampler.box, budget);
  const hidden = exact.map((sd, cell) =>
    sd <= 1.5 * seen[cell] || sd <= magnitudes[observableOf(problem, cell)] / 20 ? 0 : sd,
  );
  const worst = largest(hidden);
  if (worst === 0) return { sd: largest(exact), work: each };
  const cell = Math.max(0, hidden.indexOf(worst));
  const flaw =
    `for ${describeRow(cellsOf(problem)[cell])}, one trajectory's exact standard deviation is ` +
    `${worst.toPrecision(3)}, of which ${count} trajectories show ${seen[cell].toPrecision(3)}.`;
  return { sd: worst, work: each, flaw };
}

/** Without a box there is no exact variance, so the largest weights of the pilot have to tell. */
export function heavyTail(
  problem: SignedProblem,
  sampler: SignedSampler,
  count: number,
  key: StreamKey,
): string | undefined {
  const weights = problem.observables.map((): number[] => []);
  sampler.visitTrajectories(count, key, (time, observable, _, weight) => {
    if (time === problem.times.length - 1) weights[observable].push(weight);
  });
  const index = weights.findIndex((drawn) => !(weightTail(drawn) < 0.5));
  if (index < 0) return undefined;
  return `the weights for ${problem.observables[index].name} have a tail too heavy for any error bar.`;
}

/**
 * Hill's estimate of how heavy the tail of some weights is: k, where the chance of a size above w falls like w^(-1/k).
 * The variance is finite for k under 1/2. It looks at the largest √n of n weights.
 */
export function weightTail(weights: readonly number[]): number {
  const sizes = Float64Array.from(weights, Math.abs).sort();
  const tail = Math.floor(Math.sqrt(sizes.length));
  if (tail === 0 || sizes[sizes.length - 1] === 0) return 0;
  const threshold = sizes[sizes.length - 1 - tail];
  return sizes.subarray(-tail).reduce((total, size) => total + log(size / threshold), 0) / tail;
}
