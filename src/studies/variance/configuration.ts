import type { Problem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { describePlan } from '../../solvers/methods.js';
import { signedFor } from '../../solvers/signed/candidate-duals.js';
import type { Check, Plan } from '../../solvers/solver.js';
import type { VisibleSd } from './visible-sd.js';

/** So many independent estimates, each of `size` trajectories, paths or replicas. */
export interface Trial {
  readonly size: number;
  readonly repeats: number;
  /** The plain estimator in a box. */
  readonly visible?: VisibleSd;
}

/** One estimator at one horizon in one box, ready to be drawn from. It is plain data. */
export interface Configuration {
  readonly horizon: number;
  readonly plan: Plan;
  readonly check: Check;
  /** From the largest size down. */
  readonly trials: readonly Trial[];
  /** The work of one sample, as the pilot judged it. */
  readonly cost: number;
  /** The part of that which does not come from reactions. */
  readonly fixedCost: number;
  /** One for each cell: a standard deviation below this is of no concern. */
  readonly slightSd?: Float64Array;
  /** Direct simulation: the power of the step at which its bias falls. */
  readonly order?: number;
  /** Why it gives no answer, whatever its samples look like. */
  readonly flaw?: string;
  /** Set where it repeats the configuration before it with more slices. */
  readonly refined?: true;
}

export const until = <P extends Problem>(problem: P, horizon: number): P => ({ ...problem, times: [horizon] });

/**
 * A thread mostly gets step after step of one configuration. The engines keep their tables for as long as the object
 * stays.
 */
let last: { problem: Problem; key: string; sampled: Problem } | undefined;

/** What a configuration samples: the problem up to its horizon, and for a signed estimator the dual of that. */
export function sampledProblem(problem: Problem, horizon: number, plan: Plan): Problem {
  const { estimator, bases } = describePlan(plan);
  const asItIs = problem.kind === 'network' || estimator === 'direct';
  const key = JSON.stringify([horizon, asItIs, bases]);
  if (last?.problem !== problem || last.key !== key) {
    last = { problem, key, sampled: until<Problem>(asItIs ? problem : signedFor(problem, bases), horizon) };
  }
  return last.sampled;
}

/** No weight survives more reactions than these, and a study should not wait for one that explodes. */
const mostSignedEvents = 1e5;

export function settingsFor(problem: Problem, settings: Settings): Settings {
  const maxEvents = settings.maxEvents ?? (problem.kind === 'network' ? undefined : mostSignedEvents);
  return { ...settings, maxEvents, histogram: undefined, quantiles: undefined };
}
