import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { createStream } from '../../math/random/stream.js';
import { kineticsOf } from '../../model/kinetics/kinetics.js';
import type { LangevinProblem, NetworkProblem, Problem } from '../../model/problem.js';
import { defaultSeed, type Settings } from '../../model/settings.js';
import { withOverrides, type Overrides } from '../../scenario/overrides.js';
import { locateError, type Scenario } from '../../scenario/scenario.js';
import { checkedModel } from '../../schedule/job.js';
import { chooseMethod } from '../../solvers/network.js';
import { createTracer } from '../../solvers/sde/trace.js';
import { createObserver } from '../../solvers/ssa/outputs.js';
import { createSimulator } from '../../solvers/ssa/simulator.js';
import { trace, type PathChunk } from '../../solvers/ssa/trace.js';

export interface TrajectoryOptions
  extends
    Pick<Settings, 'seed' | 'samples' | 'method' | 'maxEvents' | 'observe' | 'step'>,
    Pick<Overrides, 'set' | 'time' | 'at'> {
  /** Gives a row at time 0, after every change and at the last time of the grid, in place of the grid's rows. An equation changes with each pair of steps. */
  readonly everyEvent?: boolean;
  /** Ends the iteration early, without an error. */
  readonly signal?: AbortSignal;
}

/** Consecutive rows of one trajectory. There is at least one. */
export interface TrajectoryChunk extends PathChunk {
  /** The values of the swept parameters, and an equation's point of `at`. */
  readonly at: Readonly<Record<string, number>>;
  /** Counted from 1 at each point. */
  readonly trajectory: number;
  readonly observables: readonly string[];
}

/** The milliseconds of work after which the event loop gets a turn. */
const turn = 20;

/** Work is done as chunks are asked for, so memory stays flat. */
export async function* streamTrajectories(
  source: Scenario,
  options: TrajectoryOptions,
): AsyncGenerator<TrajectoryChunk> {
  const { set, time, at, everyEvent = false, signal, ...settings } = options;
  const scenario = withOverrides(source, { set, time, at, settings });
  try {
    let lastTurn = performance.now();
    for (const chunk of chunksOf(scenario, everyEvent)) {
      if (signal?.aborted) return;
      if (chunk.times.length > 0) yield chunk;
      if (performance.now() - lastTurn < turn) continue;
      await setImmediate();
      lastTurn = performance.now();
    }
  } catch (error) {
    throw locateError(error, scenario);
  }
}

function* chunksOf(scenario: Scenario, everyEvent: boolean): Generator<TrajectoryChunk> {
  const { settings, problems } = checkedModel(scenario);
  if (problems.every(isNetwork)) yield* networkChunks(problems, settings, everyEvent);
  else if (problems.every(isLangevin)) yield* langevinChunks(problems, settings, everyEvent);
  else throw new InputError('a signed network has no single trajectories. Use `run` for it.', { file: scenario.file });
}

/** Trajectories with one number feel the same variates, from whichever point they start. */
function* langevinChunks(
  problems: readonly LangevinProblem[],
  settings: Settings,
  everyStep: boolean,
): Generator<TrajectoryChunk> {
  const { seed = defaultSeed, samples = 1, step } = settings;
  for (const [index, problem] of problems.entries()) {
    const observables = problem.observables.map(({ name }) => name);
    const follow = createTracer(problem, step, everyStep);
    for (const [point, values] of problem.at.values.entries()) {
      const at = { ...Object.fromEntries(problem.at.names.map((name, i) => [name, values[i]])), ...problem.swept };
      for (let trajectory = 1; trajectory <= samples; trajectory++) {
        const stream = createStream([seed, index, 'trajectory', trajectory]);
        for (const stretch of follow(point, stream)) yield { at, trajectory, observables, ...stretch };
      }
    }
  }
}

function* networkChunks(
  problems: readonly NetworkProblem[],
  settings: Settings,
  everyEvent: boolean,
): Generator<TrajectoryChunk> {
  const { seed = defaultSeed, samples = 1, maxEvents } = settings;
  const kinetics = kineticsOf(problems[0].network);
  const simulate = createSimulator(kinetics, chooseMethod(problems[0], settings));
  for (const [point, problem] of problems.entries()) {
    const observables = problem.observables.map(({ name }) => name);
    const observe = createObserver(problem.observables, kinetics.slots);
    for (let trajectory = 1; trajectory <= samples; trajectory++) {
      const stream = createStream([seed, point, 'trajectory', trajectory]);
      for (const chunk of trace(problem, simulate, observe, { stream, maxEvents, everyEvent })) {
        yield { at: problem.swept, trajectory, observables, ...chunk };
      }
    }
  }
}

const isNetwork = (problem: Problem): problem is NetworkProblem => problem.kind === 'network';
const isLangevin = (problem: Problem): problem is LangevinProblem => problem.kind === 'langevin';
