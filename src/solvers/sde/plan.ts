import { UnreliableError } from '../../errors.js';
import { usesTime } from '../../math/expression/expression.js';
import { createStream, type StreamKey } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import { largest } from '../../math/statistics/max-norm.js';
import { standardDeviation, standardError } from '../../math/statistics/moments.js';
import { cellCount, horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { DirectPlan } from '../solver.js';
import { pathsOf } from './paths.js';

/** The paper's own number of paths. */
const defaultPaths = 10_000;

/** Work is counted in steps of one variable from one start, which take a few nanoseconds. */
const work = { pilot: 4e6, batch: 1e7, crossCheck: 5e8, usualRun: 2e9, path: 1e9 };

/**
 * The steps of the first pilot. A pulse or a fast forcing that both step lengths miss would show no bias, so an
 * equation that uses the time starts with more, in a number that round frequencies do not divide.
 */
const firstSteps = { autonomous: 32, forced: 2 * 1009 };

/**
 * Plans direct simulation. The step is refined until its bias is half the standard error that is aimed for; without a
 * target error, only while that is affordable. As a cross-check it aims for the estimate's own `precision`, as far as a
 * few seconds allow.
 */
export function planDirect(
  problem: LangevinProblem,
  { samples, targetError, step: given }: Settings,
  key: StreamKey,
  crossCheck?: { readonly precision?: number },
): DirectPlan {
  const sampler = pathsOf(problem);
  const horizon = horizonOf(problem) || 1;
  const target = crossCheck ? undefined : targetError;
  const workOf = (step: number): number =>
    (horizon / step + 2 * problem.times.length) * problem.variables.length * (sampler.starts + 2) +
    10 * cellCount(problem);
  const noises = problem.variables.flatMap(({ noise }) => noise.map(({ factor }) => factor.expression));
  const noisy = noises.some((factor) => factor.kind !== 'number' || factor.value !== 0);
  const forced = [...problem.variables.map(({ drift }) => drift.expression), ...noises].some(usesTime);

  let step = given ?? horizon / (forced ? firstSteps.forced : firstSteps.autonomous);
  for (let round = 0; workOf(step) <= work.path; round++) {
    const pilots = noisy ? Math.round(Math.max(32, Math.min(4000, work.pilot / workOf(step)))) : 2;
    const { moments, stepChange } = sampler.draw(pilots, step, new Uniforms(createStream([...key, 'direct', round])));
    const spreads = moments.mean.map((_, cell) => standardDeviation(moments, cell));
    const [spread, size] = [largest(spreads), largest(moments.mean)];
    // Among many cells, some change always passes one standard error by chance.
    const bias = largest(
      stepChange.mean.map((mean, cell) => Math.max(0, Math.abs(mean) - 2 * standardError(stepChange, cell))),
    );
    if (!Number.isFinite(spread + bias)) {
      if (given !== undefined || step < horizon / 1e5) break;
      step /= 8;
      continue;
    }

    const pathsAt = (step: number): number => {
      if (!crossCheck && samples !== undefined) return samples;
      if (!noisy) return 2;
      if (crossCheck) {
        const wanted = crossCheck.precision ? (spread / crossCheck.precision) ** 2 : Infinity;
        return Math.max(1000, Math.min(wanted, work.crossCheck / workOf(step)));
      }
      if (!target) return defaultPaths;
      // An outcome of size 1 that n paths all miss may still have a chance of about 3/n.
      const unseen = spreads.includes(0) ? Math.min(3 / target, work.crossCheck / workOf(step)) : 0;
      return Math.max(1000, unseen, 1.05 * (spread / target) ** 2);
    };
    const fineEnough = (step: number, bias: number): boolean => {
      if (target) return bias <= target / 2;
      // An equation without noise has no standard error to be measured against.
      if (bias <= Math.max(spread / Math.sqrt(pathsAt(step)), 1e-4 * size) / 2) return true;
      const dear = workOf(step / 2) * Math.max(20, Math.min(pathsAt(step / 2), defaultPaths)) > work.usualRun;
      return dear && bias <= Math.max(spread, size) / 20;
    };

    // The bias is of first order, so it can be followed down by a few halvings without another pilot.
    let halvings = 0;
    while (given === undefined && halvings < 4 && !fineEnough(step / 2 ** halvings, bias / 2 ** halvings)) halvings++;
    step /= 2 ** halvings;
    if (halvings === 4) continue;
    const batchSize = 2 ** Math.max(0, Math.floor(Math.log2(work.batch / workOf(step))));
    const plan = { method: 'direct', scheme: 'euler', batchSize, count: Math.ceil(pathsAt(step)), step } as const;
    return crossCheck || samples !== undefined ? plan : { ...plan, targetError };
  }
  throw new UnreliableError(
    'Direct simulation finds no usable time step: the paths stop being finite, or need over a billion steps. ' +
      `The equation may explode, or leave the range of its formulas. Try a shorter time${given ? ' or another --step' : ''}.`,
  );
}
