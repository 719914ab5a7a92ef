import { spectralBound } from '../../../math/sparse/generator.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { horizonOf } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import { costs } from '../cost.js';
import type { PopulationSize } from '../sampler.js';
import { entriesOf, type Box } from '../truncation/box.js';
import { termSizes } from '../truncation/error.js';
import type { Level, Tolerance } from '../truncation/refinement.js';

/** With 32 replicas, the mean ± 1.96 standard errors covers 94.1% of the time. With 16 it would be 93.1%. */
export const usualReplicas = 32;

/**
 * A replica whose standard deviation is below this share of the answer has its signs under control, and is close to
 * normal.
 */
export const mostRelativeSd = 0.03;

/** The standard deviation that one replica should have, with a margin for what a pilot misjudges. */
export function wantedSd(magnitude: number, error: number, replicas = usualReplicas): number {
  return Math.min(mostRelativeSd * magnitude, 0.8 * error * Math.sqrt(replicas));
}

/** Under one jump a slice even in the fastest state, or noise grows by itself; and walkers for a third of the cost. */
export function leastSize(problem: SignedProblem, box: Box): PopulationSize {
  return {
    slices: Math.max(2, 1.5 * spectralBound(box.generator) * horizonOf(problem)),
    walkers: Math.max(64, (costs.entry * entriesOf(box)) / costs.walker / 2),
  };
}

export function workInBox(problem: SignedProblem, box: Box, { slices, walkers }: PopulationSize): number {
  return (
    problem.observables.length *
    (slices + problem.times.length) *
    (costs.entry * entriesOf(box) + costs.walker * walkers)
  );
}

/**
 * The work of one replica that meets an error, guessed without sampling, to tell bases apart. The walkers of a slice
 * of length δ carry `Σ |c| (R δ)² / 2` in all, and each one's noise is read out by the basis function of its state.
 */
export function replicaWork(problem: SignedProblem, { solution, magnitudes }: Level, error: Tolerance): number {
  const { box, coefficients } = solution;
  const sizes = termSizes(problem, coefficients);
  let [carried, readOut] = [0, 0];
  box.graph.states.forEach(({ counts, exitRate }, state) => {
    const weight = largest(coefficients.vectors.map((vector) => vector[state])) * box.graph.scaleOf(counts);
    carried += weight * exitRate ** 2;
    if (weight > 0) readOut += (sizes[state] * exitRate) ** 2 / weight;
  });
  const { slices: least, walkers } = leastSize(problem, box);
  const sdOfOneSlice = (Math.sqrt((carried * readOut) / walkers) * horizonOf(problem) ** 2) / 2;
  const wanted = wantedSd(largest(magnitudes), error(largest(magnitudes)));
  return workInBox(problem, box, { slices: Math.max(least, (sdOfOneSlice / wanted) ** (2 / 3)), walkers });
}
