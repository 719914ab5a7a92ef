import { exp } from '../../../math/elementary.js';
import type { Moments } from '../../../math/statistics/moments.js';
import { intervalsOf } from '../../../model/cells.js';
import type { SignedObservable, SignedProblem } from '../../../model/problem.js';
import { WeightTable, type Coefficients } from '../coefficients.js';
import type { State, StateGraph } from '../graph.js';
import type { Walker } from '../walker.js';

/** An observable's starts. Those that no reaction leaves, such as a constant, need no sampling. */
export function splitStarts(
  graph: StateGraph,
  { starts }: SignedObservable,
): { resting: { state: State; weight: number }[]; moving: { state: State; weight: number }[]; mass: number } {
  const all = starts.map(({ weight, counts }) => ({
    state: graph.stateOf(counts),
    weight: weight * graph.scaleOf(counts),
  }));
  const moving = all.filter(({ state, weight }) => state.exitRate > 0 && weight !== 0);
  const mass = moving.reduce((total, { weight }) => total + Math.abs(weight), 0);
  return { resting: all.filter(({ state }) => state.exitRate === 0), moving, mass };
}

/** The part of g that comes from the resting starts, exactly. */
export function restingPart(problem: SignedProblem, graph: StateGraph): Coefficients {
  const table = new WeightTable(problem, graph, 1);
  problem.observables.forEach((observable, i) => {
    for (const { state, weight } of splitStarts(graph, observable).resting) {
      problem.times.forEach((time, output) => table.add(output, i, state, weight * exp(state.diagonal * time)));
    }
  });
  return table.finish();
}

/** Told of one trajectory at one output time: where it is, its weight, and its sign counter n0. */
export type Visit = (time: number, observable: number, state: State, weight: number, flips: number) => void;

/**
 * Runs `count` independent trajectories for each observable. Each picks one moving start, by the size of its weight.
 */
export function runTrajectories(
  problem: SignedProblem,
  graph: StateGraph,
  walker: Walker,
  count: number,
  visit: Visit,
): void {
  const intervals = intervalsOf(problem);
  problem.observables.forEach((observable, i) => {
    const { moving, mass } = splitStarts(graph, observable);
    for (let trajectory = 0; trajectory < count && mass > 0; trajectory++) {
      let pick = 0;
      let position = moving.length > 1 ? walker.uniforms.next() * mass : 0;
      while (pick < moving.length - 1 && (position -= Math.abs(moving[pick].weight)) >= 0) pick++;
      let { state } = moving[pick];
      let weight = Math.sign(moving[pick].weight) * mass;
      let flips = 0;
      for (let time = 0; time < intervals.length; time++) {
        state = walker.walk(state, intervals[time]);
        weight *= walker.weight();
        visit(time, i, state, weight, (flips += walker.flips));
      }
    }
  });
}

/**
 * The plain estimator. A trajectory ends in one state, so the sums of weights and of squared weights by state give
 * the mean and the standard deviation at every point at once.
 */
export function samplePlain(
  problem: SignedProblem,
  graph: StateGraph,
  walker: Walker,
  count: number,
): { sums: Coefficients; squares: Coefficients } {
  const sums = new WeightTable(problem, graph, 1);
  const squares = new WeightTable(problem, graph, 2);
  runTrajectories(problem, graph, walker, count, (time, observable, state, weight) => {
    sums.add(time, observable, state, weight);
    squares.add(time, observable, state, weight * weight);
  });
  return { sums: sums.finish(), squares: squares.finish() };
}

/** The moments of `count` trajectories, from the three series read out at the same cells. */
export function plainMoments(count: number, resting: Float64Array, sums: Float64Array, squares: Float64Array): Moments {
  return {
    count,
    mean: sums.map((sum, cell) => resting[cell] + sum / count),
    squares: squares.map((square, cell) => excessOver(square, (sums[cell] * sums[cell]) / count)),
  };
}

/** A second moment less the square of a mean. What is left of two equal sums is rounding error, and counts as 0. */
export function excessOver(second: number, squaredMean: number): number {
  return second < Infinity && second - squaredMean < 1e-11 * second ? 0 : second - squaredMean;
}
