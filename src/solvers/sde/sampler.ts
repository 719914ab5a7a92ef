import type { Stream } from '../../math/random/stream.js';
import { emptyExtremes, type Extremes } from '../../math/statistics/extremes.js';
import { capacityFor, histogramOf } from '../../math/statistics/histogram.js';
import { emptyMoments, type Moments } from '../../math/statistics/moments.js';
import type { Tally } from '../../math/statistics/tally.js';
import { cellCount } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { brokenObservable } from './faults.js';
import { kernelOf, type Kernel } from './kernel.js';
import { Paths, type Stepping } from './paths.js';
import { address, mostLanes } from './program.js';
import type { Scheme } from './schemes.js';

/** Nominal nanoseconds, measured: for a normal variate, and for one path to be set out and to be tallied in one cell. */
const costs = { variate: 1.7, start: 1, cell: 0.9, binning: 12 };
/** And what JavaScript takes, once for a whole block, to direct a step and to take in a cell. */
const blockCosts = { step: 45, cell: 40 };

export interface Order extends Stepping {
  readonly scheme: Scheme;
  /** The share of the paths that have a coarse twin. The default is all. */
  readonly twinShare?: number;
}

export interface Drawn {
  readonly tally: Tally & Required<Pick<Tally, 'stepChange' | 'extremes'>>;
  /** The steps that a path took from one start, on average. */
  readonly steps: number;
  /** Nominal nanoseconds for one path from every start: for its steps, for those of its twin, and for all else. */
  readonly cost: { readonly steps: number; readonly twin: number; readonly rest: number };
}

/** A distinct start, and the points of `at` that differ from it in their free symbols alone. */
export interface Start {
  readonly state: Float64Array;
  readonly points: number[];
}

const knownStarts = new WeakMap<LangevinProblem, Start[]>();

export function startsOf(problem: LangevinProblem): Start[] {
  const known = knownStarts.get(problem);
  if (known) return known;
  const places = problem.variables.map(({ name }) => problem.at.names.indexOf(name));
  const starts = new Map<string, Start>();
  problem.at.values.forEach((point, index) => {
    const state = Float64Array.from(places, (place) => point[place]);
    const key = state.join();
    const start = starts.get(key) ?? { state, points: [] };
    starts.set(key, start);
    start.points.push(index);
  });
  knownStarts.set(problem, [...starts.values()]);
  return [...starts.values()];
}

/** Writes the observables of some states at a point of `at`, and returns the index of the first value. */
export function observe(kernel: Kernel, paths: Paths, point: Float64Array, coarse = false): number {
  const { room, doubles, functions } = kernel;
  const target = room.values[+coarse];
  doubles.set(point, room.point / 8);
  functions.observe(coarse ? paths.coarse : paths.fine, room.point, target, Math.ceil(paths.lanes / 2), paths.time);
  return target / 8;
}

/**
 * Draws so many paths from every start. All starts feel the same variates, which leaves each one's law as it is and makes
 * their differences smooth.
 */
export function drawPaths(
  problem: LangevinProblem,
  order: Order,
  count: number,
  stream: Stream,
  binned = false,
): Drawn {
  const kernel = kernelOf(problem, order.scheme);
  const { tape, functions, doubles } = kernel;
  const { times, observables, at } = problem;
  const [paths, starts, cells] = [new Paths(problem, kernel, order), startsOf(problem), cellCount(problem)];
  const [moments, stepChange, extremes] = [emptyMoments(cells), emptyMoments(cells), emptyExtremes(cells)];
  const samples = new Float64Array(binned ? cells * count : 0);
  const madeBefore = tape.made();

  function record(output: number, point: number, twinned: boolean): void {
    const { lanes } = paths;
    const values = observe(kernel, paths, at.values[point]);
    const changes = twinned ? observe(kernel, paths, at.values[point], true) : 0;
    for (let i = 0; i < observables.length; i++) {
      const cell = (output * observables.length + i) * at.values.length + point;
      const [fine, coarse] = [values + i * mostLanes, changes + i * mostLanes];
      if (!takeIn(kernel, fine, lanes, cell, moments, extremes)) refuse(i, fine, paths.fine);
      if (binned) samples.set(doubles.subarray(fine, fine + lanes), cell * count + moments.count);
      if (!twinned) continue;
      functions.blend(8 * fine, 8 * coarse, 8 * coarse, Math.ceil(lanes / 2), 1, -1);
      if (!takeIn(kernel, coarse, lanes, cell, stepChange)) refuse(i, coarse, paths.coarse);
    }
  }

  function refuse(observable: number, values: number, states: number): void {
    const lane = doubles.subarray(values, values + paths.lanes).findIndex((value) => !Number.isFinite(value));
    if (lane >= 0) throw brokenObservable(problem, observable, paths.stateOf(lane, states), paths.time);
  }

  while (moments.count < count) {
    const lanes = Math.min(mostLanes, count - moments.count);
    const twinned = stepChange.count < (order.twinShare ?? 1) * count;
    tape.seed(stream);
    for (const { state, points } of starts) {
      tape.rewind();
      paths.start(state, lanes, twinned);
      for (let output = 0; output < times.length; output++) {
        paths.advanceTo(times[output]);
        for (const point of points) record(output, point, twinned);
      }
    }
    moments.count += lanes;
    if (twinned) stepChange.count += lanes;
  }

  const histogram = (_: unknown, cell: number): ReturnType<typeof histogramOf> =>
    histogramOf(samples.subarray(cell * count, (cell + 1) * count), capacityFor(cells));
  const histograms = binned ? { histograms: Array.from({ length: cells }, histogram) } : {};

  const steps = paths.steps / count;
  const width = Math.min(count, mostLanes);
  const perStep = kernel.costs.step + kernel.costs.rate / 2 + blockCosts.step / width;
  const observing =
    kernel.costs.observe * times.length * at.values.length + cells * (costs.cell + blockCosts.cell / width);
  const cost = {
    steps: steps * perStep + (costs.variate * (tape.made() - madeBefore)) / count,
    twin: (steps * (perStep + kernel.costs.rate / 2)) / 2 + observing,
    rest: observing + costs.start * starts.length * problem.variables.length,
  };
  return { tally: { events: 0, moments, stepChange, extremes, ...histograms }, steps: steps / starts.length, cost };
}

/** The largest finite size of each observable at the output times, along one path from the first start. */
export function largestValues(problem: LangevinProblem, kernel: Kernel, stepping: Stepping, stream: Stream): number[] {
  const paths = new Paths(problem, kernel, stepping);
  kernel.tape.seed(stream);
  paths.start(startsOf(problem)[0].state, 1);
  return problem.times.reduce(
    (largest, time) => {
      paths.advanceTo(time);
      const first = observe(kernel, paths, problem.at.values[0]);
      const sizes = largest.map((_, i) => Math.abs(kernel.doubles[first + i * mostLanes]));
      return sizes.map((size, i) => (size < Infinity ? Math.max(size, largest[i]) : largest[i]));
    },
    problem.observables.map(() => 0),
  );
}

export const binningCost = (problem: LangevinProblem): number => costs.binning * cellCount(problem);

/** Adds the values of a block to one cell, and tells whether their sum is finite. The caller raises the count. */
function takeIn(
  kernel: Kernel,
  first: number,
  lanes: number,
  cell: number,
  moments: Moments,
  extremes?: Extremes,
): boolean {
  const { doubles } = kernel;
  // The idle half of a last pair gets the first value, from which distances are taken, and so adds nothing.
  if (lanes % 2) doubles[first + lanes] = doubles[first];
  kernel.functions.summarize(8 * first, Math.ceil(lanes / 2));
  const at = address.summary / 8;
  const distances = doubles[at] + doubles[at + 1];
  const squares = Math.max(0, doubles[at + 2] + doubles[at + 3] - (distances * distances) / lanes);
  const gap = doubles[first] + distances / lanes - moments.mean[cell];
  const share = lanes / (moments.count + lanes);
  moments.mean[cell] += gap * share;
  moments.squares[cell] += squares + gap * moments.count * gap * share;
  if (extremes) {
    extremes.gaps[cell] += doubles[at + 4] + doubles[at + 5];
    extremes.least[cell] = Math.min(extremes.least[cell], doubles[at + 6], doubles[at + 7]);
    extremes.greatest[cell] = Math.max(extremes.greatest[cell], doubles[at + 8], doubles[at + 9]);
  }
  return Number.isFinite(distances);
}
