import { pow, square } from '../../math/elementary.js';
import type { Generator } from '../../math/sparse/generator.js';
import { createRk4, stableStep } from '../../math/sparse/rk4.js';
import { horizonOf } from '../../model/cells.js';
import type { SignedProblem } from '../../model/problem.js';
import { readCells } from '../../solvers/signed/coefficients.js';
import { excessOver, splitStarts } from '../../solvers/signed/plain/estimator.js';
import { evolve, type Box } from '../../solvers/signed/truncation/box.js';
import { narrowed } from '../../solvers/signed/truncation/refinement.js';

/**
 * What a plain sample of some size can show of each cell's standard deviation, and the standard error with which it
 * does.
 */
export interface VisibleSd {
  readonly sd: Float64Array;
  readonly stderr: Float64Array;
}

/** A sample that is expected to enter a state less often than this learns nothing about it. */
const leastVisits = 1;

/** Points of the rule that integrates over time. Visits are needed only to within a factor. */
const nodes = 8;

/**
 * Solves for the first four moments of one trajectory, given that it enters no state which such a sample is not
 * expected to reach. Over all states the fourth would be vast long before a sample goes wrong. It draws nothing.
 */
export function createVisibleSd(problem: SignedProblem, box: Box): (size: number) => VisibleSd {
  const visits = visitsPerTrajectory(problem, box);
  return (size) => {
    const isSeen = (state: number): boolean => size * visits[state] >= leastVisits;
    const [chances, ...raw] = [0, 1, 2, 3, 4].map((power) => momentWithin(problem, box, power, isSeen));
    const [sd, stderr] = [new Float64Array(chances.length), new Float64Array(chances.length)];
    chances.forEach((chance, cell) => {
      const [mean, second, third, fourth] = raw.map((moments) => moments[cell] / chance);
      const variance = excessOver(second, square(mean));
      if (chance === 0 || variance === 0) return;
      const central = fourth - 4 * mean * third + 6 * square(mean) * second - 3 * pow(mean, 4);
      sd[cell] = Math.sqrt(variance);
      stderr[cell] = Math.sqrt(Math.max(0, central - square(variance)) / size) / (2 * sd[cell]);
    });
    return { sd, stderr };
  };
}

/** The mean of a power k of the weight follows the flows `|rate| · sign^k` and the diagonal `k V - R`. */
function powerGenerator({ graph, generator }: Box, power: number): Generator {
  return {
    ...generator,
    diagonal: Float64Array.from(graph.states, ({ exitRate, diagonal }) => power * (exitRate + diagonal) - exitRate),
    rate: power % 2 === 1 ? generator.rate : generator.rate.map(Math.abs),
  };
}

/** The mean of a power of one trajectory's value in each cell, where one that leaves some states counts as nothing. */
function momentWithin(
  problem: SignedProblem,
  box: Box,
  power: number,
  inside: (state: number) => boolean,
): Float64Array {
  const generator = narrowed(powerGenerator(box, power), inside);
  const advance = createRk4(generator);
  // The central moments are differences of these, so the step is well below the stable one.
  const step = Math.min(stableStep(generator) / 8, horizonOf(problem) / 32);
  const moments = evolve(problem, box, (weights, duration) => advance(weights, duration, step), {
    power,
    start(_, observable) {
      const { moving, mass } = splitStarts(box.graph, observable);
      const weights = new Float64Array(generator.diagonal.length);
      for (const { state, weight } of moving) {
        if (inside(state.index))
          weights[state.index] += (Math.abs(weight) / mass) * pow(Math.sign(weight) * mass, power);
      }
      return weights;
    },
  });
  return readCells(problem, moments);
}

/** How often a trajectory enters each state, on average: it is there at the horizon, or has left at its exit rate. */
function visitsPerTrajectory(problem: SignedProblem, box: Box): Float64Array {
  const chain = powerGenerator(box, 0);
  const advance = createRk4(chain);
  const interval = horizonOf(problem) / nodes;
  const step = Math.min(stableStep(chain) / 2, interval / 4);

  const chances = new Float64Array(chain.diagonal.length);
  for (const observable of problem.observables) {
    const { moving, mass } = splitStarts(box.graph, observable);
    for (const { state, weight } of moving)
      chances[state.index] += Math.abs(weight) / mass / problem.observables.length;
  }
  const exits = chances.map((chance, state) => (-chain.diagonal[state] * chance * interval) / 2);
  for (let node = 1; node <= nodes; node++) {
    advance(chances, interval, step);
    const duration = node < nodes ? interval : interval / 2;
    chances.forEach((chance, state) => (exits[state] -= chain.diagonal[state] * chance * duration));
  }
  return exits.map((count, state) => count + chances[state]);
}
