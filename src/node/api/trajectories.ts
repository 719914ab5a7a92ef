import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import { createStream } from '../../math/random/stream.js';
import { kineticsOf } from '../../model/kinetics/kinetics.js';
import type { NetworkProblem, Problem } from '../../model/problem.js';
import { defaultSeed, type Settings } from '../../model/settings.js';
import { withOverrides, type Overrides } from '../../scenario/overrides.js';
import { locateError, type Scenario } from '../../scenario/scenario.js';
import { checkedModel } from '../../schedule/job.js';
import { chooseMethod } from '../../solvers/network.js';
import { createObserver } from '../../solvers/ssa/observe.js';
import { createSimulator } from '../../solvers/ssa/simulator.js';
import { trace, type Stretch } from '../../solvers/ssa/trace.js';

export interface TrajectoryOptions
  extends Pick<Settings, 'seed' | 'samples' | 'method' | 'maxEvents' | 'observe'>, Pick<Overrides, 'set' | 'time'> {
  /** Gives a row at time 0, after every change and at the last time of the grid, in place of the grid's rows. */
  readonly everyEvent?: boolean;
  /** Ends the iteration early, without an error. */
  readonly signal?: AbortSignal;
}

/** Consecutive rows of one trajectory. There is at least one. */
export interface TrajectoryChunk extends Stretch {
  /** The values of the swept parameters. */
  readonly at: Readonly<Record<string, number>>;
  /** Counted from 1 at each point of the sweep. */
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
  const { set, time, everyEvent = false, signal, ...settings } = options;
  const scenario = withOverrides(source, { set, time, settings });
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
  if (!problems.every(isNetwork)) {
    const problem = 'only an ordinary reaction network has single trajectories. Use `run` for this scenario.';
    throw new InputError(problem, { file: scenario.file });
  }
  const { seed = defaultSeed, samples = 1, maxEvents } = settings;
  const kinetics = kineticsOf(problems[0].network);
  const simulate = createSimulator(kinetics, chooseMethod(problems[0], settings));
  for (const [point, problem] of problems.entries()) {
    const observables = problem.observables.map(({ name }) => name);
    const observe = createObserver(problem.observables, kinetics.slots);
    for (let trajectory = 1; trajectory <= samples; trajectory++) {
      const stream = createStream([seed, point, 'trajectory', trajectory]);
      for (const stretch of trace(problem, simulate, observe, { stream, maxEvents, everyEvent })) {
        yield { at: problem.swept, trajectory, observables, ...stretch };
      }
    }
  }
}

const isNetwork = (problem: Problem): problem is NetworkProblem => problem.kind === 'network';
