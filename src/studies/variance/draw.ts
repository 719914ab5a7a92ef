import type { StreamKey } from '../../math/random/stream.js';
import { mergeTallies, type Tally } from '../../math/statistics/tally.js';
import type { Problem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { samplerOf } from '../../solvers/methods.js';
import type { Plan } from '../../solvers/solver.js';
import { weigh, type Weights } from './weights.js';

/** Trajectories, paths or replicas from a stream of their own: one estimate, or one block of the first. */
export interface Draw {
  readonly size: number;
  readonly stream: StreamKey;
}

export interface Drawn {
  /** One for each draw. */
  readonly tallies: readonly Tally[];
  /** One for each observable, where they were asked for. */
  readonly weights?: readonly Weights[];
  /** The time that the tallies took on their thread. */
  readonly seconds: number;
}

export function draw(problem: Problem, settings: Settings, plan: Plan, draws: readonly Draw[], weighs: boolean): Drawn {
  const sampler = samplerOf(plan);
  const sample = (size: number, stream: StreamKey): Tally =>
    sampler.sample(problem, settings, plan, { index: 0, size, stream, keep: false });

  function tallyOf({ size, stream }: Draw): Tally {
    if (sampler.unit === 'samples') return sample(size, stream);
    let tally = sample(1, [...stream, 0]);
    for (let replica = 1; replica < size; replica++) tally = mergeTallies(tally, sample(1, [...stream, replica]));
    return tally;
  }

  const start = performance.now();
  const tallies = draws.map(tallyOf);
  const seconds = (performance.now() - start) / 1000;
  const signed = weighs && problem.kind === 'signed' && plan.method === 'plain';
  return { tallies, weights: signed ? weigh(problem, settings, plan, draws) : undefined, seconds };
}
