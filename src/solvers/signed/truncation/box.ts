import { limits } from '../../../limits.js';
import { pow } from '../../../math/elementary.js';
import type { Generator } from '../../../math/sparse/generator.js';
import { createRk4, stableStep, stepsFor } from '../../../math/sparse/rk4.js';
import { horizonOf, intervalsOf } from '../../../model/cells.js';
import type { SignedProblem, SignedObservable } from '../../../model/problem.js';
import { createReader, readCells, toCoefficients, type Coefficients } from '../coefficients.js';
import { costs } from '../cost.js';
import { StateGraph, type GraphOptions } from '../graph.js';

/** RK4 on the signed master equation of one box. */
export interface BoxSolution {
  readonly box: Box;
  readonly step: number;
  readonly coefficients: Coefficients;
  /** One for each cell of the problem. */
  readonly values: Float64Array;
  /** The values on the way there, at some of the points. Each list has one entry for each observable and such point. */
  readonly intermediate: readonly { readonly time: number; readonly values: Float64Array }[];
}

/** When the intermediate values are taken, as parts of the horizon. */
const intermediateShares = [8, 7, 6, 5, 4, 3, 2, 1].map((power) => pow(4, -power));
const mostIntermediatePoints = 64;

/** What may be spent on a step below the stable one, in one of a series of boxes and in one that clips nothing. */
const finerStepWork = { clipped: 2.5e6, whole: 1e8 };

/** A decaying weight sticks at a subnormal number, where arithmetic is seven times slower, unless it is set to 0. */
const stepsBetweenFlushes = 512;

export const entriesOf = ({ generator }: Box): number => generator.rate.length + generator.diagonal.length;

export function rk4Work(problem: SignedProblem, box: Box, step: number): number {
  return (
    4 *
    (costs.product + costs.entry * entriesOf(box)) *
    problem.observables.length *
    (horizonOf(problem) / step + problem.times.length)
  );
}

/**
 * In a large box the fastest modes are at its edge and carry nothing, so the stable step is also accurate. In a small
 * one they may be the answer, and a much finer step costs little. A box that clips nothing is solved only once.
 */
export function automaticStep(problem: SignedProblem, box: Box, mostWork = Infinity): number {
  const stable = Math.min(stableStep(box.generator), horizonOf(problem) || 1);
  const spare =
    Math.min(mostWork, finerStepWork[box.graph.clipped ? 'clipped' : 'whole']) / rk4Work(problem, box, stable);
  return stable / Math.max(1, Math.min(spare, 500));
}

export function solveBox(problem: SignedProblem, box: Box, step = automaticStep(problem, box)): BoxSolution {
  const advance = createRk4(box.generator);
  const early = intermediateShares.map((share) => share * horizonOf(problem));
  const times = [...new Set([...early, ...problem.times])].sort((a, b) => a - b);
  const all = evolve({ ...problem, times }, box, (weights, duration) => {
    const steps = stepsFor(duration, step);
    for (let done = 0; done < steps; done += stepsBetweenFlushes) {
      advance(weights, (duration * Math.min(stepsBetweenFlushes, steps - done)) / steps, step);
      for (let i = 0; i < weights.length; i++) if (Math.abs(weights[i]) < 2 ** -1022) weights[i] = 0;
    }
  });

  const width = problem.observables.length;
  const places = new Map(times.map((time, i) => [time, i * width]));
  const only = (wanted: readonly number[]): Coefficients => ({
    ...all,
    vectors: wanted.flatMap((time) => problem.observables.map((_, i) => all.vectors[(places.get(time) ?? 0) + i])),
  });
  const coefficients = only(problem.times);
  const seen = createReader(problem, only(early))(scatter(problem.at.values, mostIntermediatePoints));
  const size = seen.length / early.length;
  const intermediate = early.map((time, i) => ({ time, values: seen.subarray(i * size, (i + 1) * size) }));
  return { box, step, coefficients, values: readCells(problem, coefficients), intermediate };
}

/** A few of the points. Steps of the golden ratio fall in with no axis of a grid. */
export function scatter(points: readonly Float64Array[], most: number): readonly Float64Array[] {
  if (points.length <= most) return points;
  return Array.from({ length: most }, (_, i) => points[Math.floor(((i * 0.618034) % 1) * points.length)]);
}

/** Every state that the starts can reach within a cutoff, and the signed master equation on them. */
export interface Box {
  readonly graph: StateGraph;
  /** Indexed like `graph.states`. */
  readonly generator: Generator;
}

/** There is no box if it would have more than `mostStates`, or more flows than the limit. */
export function exploreBox(problem: SignedProblem, options: GraphOptions, mostStates: number): Box | undefined {
  const graph = new StateGraph(problem, options);
  for (const { starts } of problem.observables) for (const { counts } of starts) graph.stateOf(counts);
  // An observable that is 0 has no starts, and RK4 needs a state.
  if (graph.states.length === 0) graph.stateOf([]);

  const first = [0];
  const target: number[] = [];
  const rate: number[] = [];
  for (const state of graph.states) {
    if (graph.states.length > mostStates || target.length > limits.boxFlows) return undefined;
    state.rates.forEach((value, flow) => {
      target.push(graph.follow(state, flow).index);
      rate.push(value);
    });
    first.push(target.length);
  }
  const diagonal = Float64Array.from(graph.states, (state) => state.diagonal);
  return {
    graph,
    generator: { diagonal, first: new Int32Array(first), target: new Int32Array(target), rate: new Float64Array(rate) },
  };
}

/** The largest count of each species, less the sign counter, in any start. No cutoff may be below it. */
export function leastCutoff({ network, observables }: SignedProblem): number[] {
  const least = network.species.map(() => 0);
  for (const { counts } of observables.flatMap(({ starts }) => starts)) {
    for (const { species, count } of counts) least[species] = Math.max(least[species], count);
  }
  return least.toSpliced(network.weighting.counter, 1);
}

/** An observable's weights on the states of a box at time 0. */
export function startingWeights({ graph }: Box, { starts }: SignedObservable): Float64Array {
  const weights = new Float64Array(graph.states.length);
  for (const { weight, counts } of starts) weights[graph.stateOf(counts).index] += weight * graph.scaleOf(counts);
  return weights;
}

/** Takes each observable's weights from one output time to the next with `advance`, and keeps them at each. */
export function evolve(
  problem: SignedProblem,
  box: Box,
  advance: (weights: Float64Array, duration: number, observable: number) => void,
  { start = startingWeights, power = 1 }: { start?: typeof startingWeights; power?: number } = {},
): Coefficients {
  const current = problem.observables.map((observable) => start(box, observable));
  const vectors = intervalsOf(problem).flatMap((duration) =>
    current.map((weights, observable) => {
      if (duration > 0) advance(weights, duration, observable);
      return weights.slice();
    }),
  );
  return toCoefficients(problem, box.graph, { states: box.graph.states.map(({ counts }) => counts), vectors, power });
}
