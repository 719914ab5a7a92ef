import { capacityFor, histogramOf, type Histogram } from '../../math/statistics/histogram.js';
import { emptyMoments, type Moments } from '../../math/statistics/moments.js';
import { emptyExtremes, type Extremes, type Tally } from '../../math/statistics/tally.js';
import { cellCount } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { brokenObservable } from './faults.js';
import type { Kernel } from './kernel.js';
import type { Paths } from './paths.js';
import { address, mostLanes } from './program.js';

// A global is slow to look up in a sandbox, and these are used at every step.
const { ceil, max, min } = Math;
const { isFinite } = Number;

export type PathTally = Tally & Required<Pick<Tally, 'stepChange' | 'extremes'>>;

/**
 * Works out the observables of some paths, or of their twins, at a point of `at`. It returns the index among the kernel's
 * doubles at which the first observable's values begin; each other's begin `mostLanes` further on.
 */
export function observe(
  { room, doubles, functions }: Kernel,
  paths: Paths,
  point: Float64Array,
  twins = false,
): number {
  const target = room.values[+twins];
  for (let i = 0; i < point.length; i++) doubles[room.point / 8 + i] = point[i];
  functions.observe(twins ? paths.coarse : paths.fine, room.point, target, ceil(paths.lanes / 2), paths.time);
  return target / 8;
}

/** Tallies what blocks of paths show at the output times. */
export interface Recorder {
  record(paths: Paths, output: number, point: number): void;
  /** To be called once a block has been recorded at every output time and point. */
  closeBlock(paths: Paths): void;
  finish(): PathTally;
  /** The binned values of one cell, and those of their twins. */
  readonly valuesOf: (cell: number) => [Float64Array, Float64Array];
}

/**
 * With `antithetic`, a sample is the mean of two neighbouring paths. `binned` is the number of samples to make histograms of.
 * With `compared`, the values of their twins are kept too.
 */
export function createRecorder(
  problem: LangevinProblem,
  kernel: Kernel,
  antithetic: boolean,
  binned: number,
  compared = false,
): Recorder {
  const { observables, at } = problem;
  const { doubles, functions, room } = kernel;
  const cells = cellCount(problem);
  const [moments, stepChange, extremes] = [emptyMoments(cells), emptyMoments(cells), emptyExtremes(cells)];
  const singles = antithetic ? emptyMoments(cells) : undefined;
  const waiting = new Float64Array(cells * binned);
  const ofTwins = new Float64Array(compared ? cells * binned : 0);
  const partOf = (all: Float64Array, cell: number): Float64Array => all.subarray(cell * binned, (cell + 1) * binned);

  /** Adds some values to one cell, and tells whether their sum is finite. The count is raised later. */
  function takeIn(first: number, count: number, cell: number, into: Moments, range?: Extremes): boolean {
    // The idle half of a last pair gets the first value, from which distances are taken, and so adds nothing.
    if (count % 2) doubles[first + count] = doubles[first];
    functions.summarize(8 * first, ceil(count / 2));
    const sums = address.summary / 8;
    const distances = doubles[sums] + doubles[sums + 1];
    const squares = max(0, doubles[sums + 2] + doubles[sums + 3] - (distances * distances) / count);
    const gap = doubles[first] + distances / count - into.mean[cell];
    const share = count / (into.count + count);
    into.mean[cell] += gap * share;
    into.squares[cell] += squares + gap * into.count * gap * share;
    if (range) {
      range.gaps[cell] += doubles[sums + 4] + doubles[sums + 5];
      range.least[cell] = min(range.least[cell], doubles[sums + 6], doubles[sums + 7]);
      range.greatest[cell] = max(range.greatest[cell], doubles[sums + 8], doubles[sums + 9]);
    }
    return isFinite(distances);
  }

  function takeSamples(first: number, lanes: number, cell: number, into: Moments, range?: Extremes): boolean {
    if (!antithetic) return takeIn(first, lanes, cell, into, range);
    functions.average(8 * first, room.means, lanes / 2);
    return takeIn(room.means / 8, lanes / 2, cell, into, range);
  }

  function refuse(paths: Paths, observable: number, values: number, states: number): void {
    const lane = doubles.subarray(values, values + paths.lanes).findIndex((value) => !isFinite(value));
    if (lane >= 0) throw brokenObservable(problem, observable, paths.stateOf(lane, states), paths.time);
  }

  return {
    record(paths, output, point) {
      const { lanes, twinned } = paths;
      const values = observe(kernel, paths, at.values[point]);
      const twins = twinned ? observe(kernel, paths, at.values[point], true) : 0;
      for (let i = 0; i < observables.length; i++) {
        const cell = (output * observables.length + i) * at.values.length + point;
        const fine = values + i * mostLanes;
        if (!takeSamples(fine, lanes, cell, moments, extremes)) refuse(paths, i, fine, paths.fine);
        if (singles) takeIn(fine, lanes, cell, singles);
        if (binned) waiting.set(doubles.subarray(fine, fine + lanes), cell * binned + moments.count);
        if (!twinned) continue;
        const change = twins + i * mostLanes;
        if (compared) ofTwins.set(doubles.subarray(change, change + lanes), cell * binned + moments.count);
        functions.blend(8 * fine, 8 * change, 8 * change, ceil(lanes / 2), 1, -1);
        if (!takeSamples(change, lanes, cell, stepChange)) refuse(paths, i, change, paths.coarse);
      }
    },
    closeBlock({ lanes, twinned }) {
      const samples = antithetic ? lanes / 2 : lanes;
      moments.count += samples;
      if (twinned) stepChange.count += samples;
      if (singles) singles.count += lanes;
    },
    valuesOf: (cell) => [partOf(waiting, cell), partOf(ofTwins, cell)],
    finish() {
      const histogramAt = (_: unknown, cell: number): Histogram =>
        histogramOf(partOf(waiting, cell), capacityFor(cells));
      const histograms = binned > 0 && !compared && { histograms: Array.from({ length: cells }, histogramAt) };
      return { events: 0, moments, stepChange, extremes, ...(singles && { singles }), ...histograms };
    },
  };
}
