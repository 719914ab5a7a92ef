import type { StreamKey } from '../math/random/stream.js';
import type { Tally } from '../math/statistics/tally.js';
import type { Problem } from '../model/problem.js';
import type { Choices } from '../model/result.js';
import type { Settings } from '../model/settings.js';
import type { Batch, Check, Plan } from './solver.js';

/** What a request may hold that not every method can follow, each as a refusal names it. */
export const features = {
  events: 'events',
  timeInRates: 'time in the rates',
  walls: 'reflecting walls',
  distributions: 'quantiles and histograms',
} as const;

export type Feature = keyof typeof features;

/** All that `auto`, `--help`, refusals, the manual and the tests know of a method. */
export interface Method<Name extends string = string> {
  readonly name: Name;
  /** The setting that asks for it by name. One without is used where it is the only one of its role. */
  readonly chosenBy?: 'method' | 'estimator' | 'basis';
  /** Its name in the literature, if that differs. Of the methods that share one, the cheapest is taken. */
  readonly alias?: string;
  readonly summary: string;
  /** The paper that it comes from. */
  readonly source: string;
  readonly problems: readonly Problem['kind'][];
  readonly supports: readonly Feature[];
  /** Whether it has no error of time step or spacing. */
  readonly exact: boolean;
  /** The settings that it reads, besides those that apply to every method. */
  readonly settings: readonly (keyof Settings)[];
}

/** What a method can tell of its own samples. The lists have an entry for each cell. */
export interface Assessment {
  readonly bias: Float64Array;
  /** Why the error bar is not to be trusted. */
  readonly unsure: readonly (string | undefined)[];
  /** Why the samples are no answer at all. */
  readonly fault?: string;
}

/** A Monte Carlo method. Its calls are synchronous and depend on their arguments alone, so any thread may make them. */
export interface Sampler<
  Name extends string = string,
  P extends Problem = Problem,
  Own extends Plan = Plan,
> extends Method<Name> {
  /** What its independent samples are. Only single trajectories have a standard deviation that means something. */
  readonly unit: 'samples' | 'replicas';
  /** Pilot runs draw from `pilot`. */
  plan(problem: P, settings: Settings, pilot: StreamKey): Own;
  sample(problem: P, settings: Settings, plan: Own, batch: Batch): Tally;
  assess?(problem: P, plan: Own, tally: Tally): Assessment;
  /** What a result says of a plan, once `count` samples of it are drawn. */
  describe(plan: Own, count: number): Omit<Choices, 'at'>;
}

/** A method that solves an equation for the means, and samples nothing. */
export interface Solver<Name extends string = string, P extends Problem = Problem> extends Method<Name> {
  /** With `keep`, the answer carries what `eval` needs. */
  solve(problem: P, settings: Settings, keep: boolean): Check;
}
