import type { StreamKey } from '../../math/random/stream.js';
import type { SignedProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { SignedSampler } from '../../solvers/signed/sampler.js';
import type { PlainPlan } from '../../solvers/solver.js';
import type { WeightFigures } from './study.js';

/** Sums over the signed weights of one observable's trajectories. */
export interface Weights {
  sum: number;
  sizes: number;
  squares: number;
  largest: number;
  /** Trajectories by their sign counter. */
  readonly n0: number[];
}

const noWeights = (): Weights => ({ sum: 0, sizes: 0, squares: 0, largest: 0, n0: [] });

/** Goes through the trajectories of some streams again, and gives one entry for each observable. */
export function weigh(
  problem: SignedProblem,
  { maxEvents }: Settings,
  { cutoff, rescaling }: PlainPlan,
  draws: readonly { readonly size: number; readonly stream: StreamKey }[],
): Weights[] {
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents });
  const all = problem.observables.map(noWeights);
  for (const { size, stream } of draws) {
    sampler.visitTrajectories(size, stream, (_time, observable, _state, weight, flips) => {
      const weights = all[observable];
      weights.sum += weight;
      weights.sizes += Math.abs(weight);
      weights.squares += weight * weight;
      weights.largest = Math.max(weights.largest, Math.abs(weight));
      while (weights.n0.length <= flips) weights.n0.push(0);
      weights.n0[flips]++;
    });
  }
  return all;
}

export function mergeWeights(a: Weights, b: Weights): Weights {
  return {
    sum: a.sum + b.sum,
    sizes: a.sizes + b.sizes,
    squares: a.squares + b.squares,
    largest: Math.max(a.largest, b.largest),
    n0: Array.from({ length: Math.max(a.n0.length, b.n0.length) }, (_, k) => (a.n0[k] ?? 0) + (b.n0[k] ?? 0)),
  };
}

/** There are none where nothing moves, or where the weights overflow. */
export function weightFigures({ sum, sizes, squares, largest }: Weights): WeightFigures {
  if (!(squares > 0 && squares < Infinity)) return {};
  return { averageSign: sum / sizes, effectiveSamples: (sizes / squares) * sizes, largestWeight: largest / sizes };
}
