import { pow, square } from '../../../math/elementary.js';
import { spectralBound } from '../../../math/sparse/generator.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { horizonOf } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import { costs } from '../cost.js';
import type { BoxPopulationSize } from '../sampler.js';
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

/**
 * Slices for each jump of the fastest state. With every jump sampled the error falls like 1 / slices, so efficiency
 * grows with them: a replica takes the larger number while it costs no more than `quickReplica`.
 */
const slicesPerJump = { least: 1.5, efficient: 7 };
const quickReplica = 5e7;

/**
 * Walkers for each entry of the generator, by `exactJumps`. With none summed, the error falls steeply until most flows
 * have a walker of their own. With one, the walkers get a third of the cost.
 */
const walkersPerEntry = [0.7, costs.entry / costs.walker / 2];
const leastWalkers = 64;

/** The standard deviation that one replica should have, with a margin for what a pilot misjudges. */
export function wantedSd(magnitude: number, error: number, replicas = usualReplicas): number {
  return Math.min(mostRelativeSd * magnitude, 0.8 * error * Math.sqrt(replicas));
}

/** Under one jump a slice even in the fastest state, or noise grows by itself. */
export function leastSize(problem: SignedProblem, box: Box, exactJumps: number): BoxPopulationSize {
  const jumps = spectralBound(box.generator) * horizonOf(problem);
  const slices = Math.max(2, slicesPerJump.least * jumps);
  const walkers = Math.max(leastWalkers, entriesOf(box) * walkersPerEntry[exactJumps]);
  const size = { slices, walkers, exactJumps };
  if (exactJumps > 0) return size;
  const quick = (slices * quickReplica) / workInBox(problem, box, size);
  return { ...size, slices: Math.max(slices, Math.min(quick, slicesPerJump.efficient * jumps)) };
}

export function workInBox(
  problem: SignedProblem,
  box: Box,
  { slices, walkers, exactJumps }: BoxPopulationSize,
): number {
  const slice = costs.entry * entriesOf(box) + (exactJumps === 0 ? costs.oneJumpWalker : costs.walker) * walkers;
  return problem.observables.length * (slices + problem.times.length) * slice;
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
    carried += weight * square(exitRate);
    if (weight > 0) readOut += square(sizes[state] * exitRate) / weight;
  });
  const { slices: least, walkers } = leastSize(problem, box, 1);
  const sdOfOneSlice = (Math.sqrt((carried * readOut) / walkers) * square(horizonOf(problem))) / 2;
  const wanted = wantedSd(largest(magnitudes), error(largest(magnitudes)));
  return workInBox(problem, box, {
    slices: Math.max(least, pow(sdOfOneSlice / wanted, 2 / 3)),
    walkers,
    exactJumps: 1,
  });
}
