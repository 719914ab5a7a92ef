import type { Result } from './model/result.js';
import type { Derivation, DeriveOptions } from './node/api/derive.js';
import type { MergeOptions } from './node/api/session.js';
import type { Solution } from './node/api/solution.js';
import type { TrajectoryChunk, TrajectoryOptions } from './node/api/trajectories.js';
import type { VarianceOptions } from './node/api/variance.js';
import type { ServeOptions } from './node/queue/serve.js';
import type { Scenario } from './scenario/scenario.js';
import type { VarianceStudy } from './studies/variance/study.js';

export { InputError, UnreliableError } from './errors.js';
export { flagName, settingTable, type PerVariable, type Settings, type ValueType } from './model/settings.js';
export { loadScenario } from './node/api/load.js';
export { engineVersion as version } from './node/package.js';
export { printScenario } from './scenario/print.js';
export { pickSettings } from './scenario/settings.js';
export { withStudyOverrides } from './scenario/study-axes.js';
export { outline, type Outline } from './schedule/job.js';
export type { Method } from './solvers/method.js';
export { methodChoices, methods, methodsReading } from './solvers/methods.js';
export type { BasisChoice, Choices, LatticeAxis, Result, Row, Shard, Verdict } from './model/result.js';
export type { ServeOptions };
export type { MergeOptions, RunOptions, SolveOptions } from './node/api/session.js';
export type { Derivation, DeriveOptions };
export type { Progress } from './schedule/progress.js';
export { run } from './node/api/run.js';
export type { Solution } from './node/api/solution.js';
export { solve } from './node/api/solve.js';
export type { TrajectoryChunk, TrajectoryOptions };
export { parseScenario, type ParseOptions, type ScenarioFormat } from './scenario/load.js';
export { withOverrides, type Grid, type Overrides } from './scenario/overrides.js';
export type { Scenario } from './scenario/scenario.js';
export type { StudyAdvice, StudyRow, StudySeries } from './studies/variance/study.js';
export type { VarianceOptions, VarianceStudy };

// What follows loads on first use, since it needs libraries that `run` and `solve` start faster without.

/**
 * Joins the parts of a sharded run, given in any order, into the result of the unbroken run. If together they miss the
 * target error, it draws the rest here.
 */
export async function merge(paths: readonly string[], options: MergeOptions = {}): Promise<Result> {
  return (await import('./node/api/merge.js')).mergeParts(paths, options);
}

/** The scenario that a part of a sharded run holds, with that run's overrides and settings. */
export async function scenarioOfPart(path: string): Promise<Scenario> {
  return { document: (await import('./node/store/read.js')).readSaved('part', path).scenario, file: path };
}

/** The dual reaction network of a Langevin problem, in the bases that `run` would choose. */
export async function derive(scenario: Scenario, options: DeriveOptions = {}): Promise<Derivation> {
  return (await import('./node/api/derive.js')).deriveScenario(scenario, options);
}

/** Compares the estimators across horizons, boxes and sample sizes, and says which settings to use. */
export async function variance(scenario: Scenario, options: VarianceOptions = {}): Promise<VarianceStudy> {
  return (await import('./node/api/variance.js')).studyVariance(scenario, options);
}

/** Opens a file that `save` wrote. */
export async function openSolution(path: string): Promise<Solution> {
  return (await import('./node/api/solution.js')).readSolution(path);
}

/**
 * Single trajectories of an ordinary network or a Langevin equation, streamed in chunks: `samples` of them at each point,
 * or else one. A run that explodes throws `UnreliableError`, after the rows that lead up to it.
 */
export async function* trajectories(
  scenario: Scenario,
  options: TrajectoryOptions = {},
): AsyncGenerator<TrajectoryChunk> {
  yield* (await import('./node/api/trajectories.js')).streamTrajectories(scenario, options);
}

/** The WebAssembly text that the `simd` method compiles for an ordinary network. */
export async function printKernel(scenario: Scenario): Promise<string> {
  return (await import('./node/api/derive.js')).kernelText(scenario);
}

/** Draws batches for the runs that use this `redis://` URL as their `queue`, until the signal aborts. */
export async function serveQueue(url: string, options: ServeOptions = {}): Promise<void> {
  return (await import('./node/queue/serve.js')).serve(url, options);
}
