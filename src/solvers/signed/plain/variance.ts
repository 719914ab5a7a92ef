import { Budget } from '../../../limits.js';
import { square } from '../../../math/elementary.js';
import { createRk4, stableStep } from '../../../math/sparse/rk4.js';
import type { SignedProblem } from '../../../model/problem.js';
import { readCells } from '../coefficients.js';
import { evolve, rk4Work, solveBox, type Box } from '../truncation/box.js';
import { excessOver, restingPart, splitStarts } from './estimator.js';

/** What may be spent on a step up to 20 times below the stable one, and on one up to 200 times below it. */
const finerStepWork = { twentyfold: 7.5e8, further: 2.5e6 };

/**
 * The exact standard deviation of one plain trajectory in each cell, without sampling. A squared weight is
 * `exp(2 ∫ V dt)`, so its mean follows a master equation with the flows `|rate|` and the diagonal `R + 2d`.
 * It is infinite where that overflows.
 */
export function plainSd(problem: SignedProblem, box: Box, budget = new Budget()): Float64Array {
  const { graph, generator } = box;
  const diagonal = Float64Array.from(graph.states, (state) => state.exitRate + 2 * state.diagonal);
  const squared = { ...generator, diagonal, rate: generator.rate.map(Math.abs) };
  // Here the fastest modes grow, and are the answer, so the stable step is too coarse.
  const stable = stableStep(squared);
  const work = rk4Work(problem, box, stable);
  const spare = Math.min(finerStepWork.twentyfold, budget.left / 4);
  const step = stable / Math.max(2, Math.min(20, spare / work), Math.min(200, finerStepWork.further / work));
  budget.spend(rk4Work(problem, box, step));
  const advance = createRk4(squared);

  const secondMoments = evolve(problem, box, (weights, duration) => advance(weights, duration, step), {
    power: 2,
    start(_, observable) {
      const { moving, mass } = splitStarts(graph, observable);
      const weights = new Float64Array(diagonal.length);
      for (const { state, weight } of moving) weights[state.index] += Math.abs(weight) * mass;
      return weights;
    },
  });
  const { values } = solveBox(problem, box);
  const resting = readCells(problem, restingPart(problem, graph));
  return readCells(problem, secondMoments).map((second, cell) =>
    Number.isFinite(second) ? Math.sqrt(excessOver(second, square(values[cell] - resting[cell]))) : Infinity,
  );
}
