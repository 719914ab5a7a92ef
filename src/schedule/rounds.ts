import { UnreliableError } from '../errors.js';
import { limits } from '../limits.js';
import { square } from '../math/elementary.js';
import { worstStandardError, type Moments } from '../math/statistics/moments.js';
import type { Settings } from '../model/settings.js';
import { samplerOf } from '../solvers/methods.js';
import type { Plan } from '../solvers/solver.js';
import { eventsIn, momentsOf, type ReductionTree } from './reduction-tree.js';

/** A round aims this far past the estimated need, so that one more is seldom wanted. */
const margin = 1.05;

/** A few samples can overstate the spread many times over, so no round multiplies them by more than this. */
const fastestGrowth = 8;

/**
 * A target that nobody asked for is pursued for so many times the planned samples, or so many nominal nanoseconds if that is
 * more. One outlying replica would otherwise make a run eight times as long.
 */
const unasked = { times: 2, work: 5e9 };

/** The samples in all that would meet a target, if the spread stays as it is. NaN if a value is not finite. */
export function samplesNeeded(moments: Moments, targetError: number): number {
  if (moments.count < 2) return 2;
  const worst = worstStandardError(moments);
  return Number.isFinite(worst) ? moments.count * square(worst / targetError) : NaN;
}

/** The samples to have after the next round, or nothing if sampling is over. It depends on the samples alone. */
export function nextGoal(plan: Plan, tree: ReductionTree, { targetError: asked }: Settings): number | undefined {
  if (plan.targetError === undefined) return undefined;
  const moments = momentsOf(tree);
  const most = asked ? Infinity : Math.max(unasked.times * plan.count, unasked.work / (plan.sampleCost ?? 0));
  const needed = Math.min(samplesNeeded(moments, plan.targetError), most);
  if (!(needed > moments.count)) return undefined;
  refuseHopeless(plan, needed, eventsIn(tree) / moments.count);
  const goal = Math.min(margin * needed, fastestGrowth * moments.count, most);
  return Math.ceil(goal / plan.batchSize) * plan.batchSize;
}

export function isHopeless(samples: number, eventsEach: number): boolean {
  return samples > limits.targetSamples || samples * eventsEach > limits.targetEvents;
}

/** Throws if the plan has a target error, and so many samples are out of reach. */
export function refuseHopeless(plan: Plan, samples: number, eventsEach: number): void {
  const { targetError } = plan;
  if (targetError === undefined || !isHopeless(samples, eventsEach)) return;
  const { unit } = samplerOf(plan);
  const events = eventsEach > 0 ? ` and ${(samples * eventsEach).toExponential(1)} events` : '';
  throw new UnreliableError(
    `A standard error of ${targetError} is out of reach: it would take about ${samples.toExponential(1)} ${unit}` +
      `${events}. Try a larger --target-error or a shorter time, or fix the amount with --samples.`,
  );
}
