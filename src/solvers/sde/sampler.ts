import type { Stream } from '../../math/random/stream.js';
import { cellCount } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { kernelOf, type Kernel } from './kernel.js';
import { Paths, type Stepping } from './paths.js';
import { mostLanes } from './program.js';
import { createRecorder, observe, type PathTally, type Recorder } from './recorder.js';
import type { Scheme } from './schemes.js';

/** Nominal nanoseconds, measured: for a normal variate, and for one path to be set out and to be tallied in one cell. */
const costs = { variate: 1.7, start: 0.3, cell: 0.9, binning: 12 };
/** And what JavaScript takes, once for a whole block, to direct a step and to take in a cell. */
const blockCosts = { step: 45, cell: 40 };

/**
 * The correlation between the noises of an antithetic pair. Short of -1, it gains at most a factor of 10, so that the error
 * bar of a nearly linear equation still rests on enough paths to show the rare ones.
 */
const opposition = -0.9;

export interface Order extends Stepping {
  readonly scheme: Scheme;
  /** The share of the paths that have a coarse twin. The default is all. */
  readonly twinShare?: number;
  /** Whether a sample is the mean of two paths with opposed noise, and not a single path. */
  readonly antithetic?: boolean;
  /** Whether the values of all paths and twins are kept, so that their distributions can be compared. */
  readonly compared?: boolean;
}

export interface Drawn {
  readonly tally: PathTally;
  readonly valuesOf: Recorder['valuesOf'];
  readonly surprises: Paths['surprises'];
  /** The steps that a path took from one start, on average. */
  readonly steps: number;
  /** Nominal nanoseconds for one sample from every start: for its steps, for those of its twin, and for all else. */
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

/**
 * Draws so many samples from every start. All starts feel the same variates, which leaves each one's law as it is and makes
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
  const { tape } = kernel;
  const { times, at } = problem;
  const { antithetic = false, twinShare = 1, compared = false } = order;
  const [paths, starts] = [new Paths(problem, kernel, order), startsOf(problem)];
  const recorder = createRecorder(problem, kernel, antithetic, binned || compared ? count : 0, compared);
  const total = antithetic ? 2 * count : count;
  const madeBefore = tape.made();

  for (let done = 0; done < total; done += mostLanes) {
    tape.seed(stream, antithetic ? opposition : 0);
    for (const { state, points } of starts) {
      tape.rewind();
      paths.start(state, Math.min(mostLanes, total - done), done < twinShare * total);
      for (let output = 0; output < times.length; output++) {
        paths.advanceTo(times[output]);
        for (const point of points) recorder.record(paths, output, point);
      }
    }
    recorder.closeBlock(paths);
  }

  const [steps, width, each] = [paths.steps / count, Math.min(total, mostLanes), total / count];
  const perStep = kernel.costs.step + kernel.costs.rate / 2 + blockCosts.step / width;
  const tallying = each * cellCount(problem) * (costs.cell + blockCosts.cell / width);
  const observing = each * (kernel.costs.observe * times.length * at.values.length + tallying);
  const cost = {
    steps: steps * perStep + (costs.variate * (tape.made() - madeBefore)) / count,
    twin: (steps * (perStep + kernel.costs.rate / 2)) / 2 + observing,
    rest: observing + each * costs.start * starts.length * problem.variables.length,
  };
  const { valuesOf } = recorder;
  return { tally: recorder.finish(), valuesOf, surprises: paths.surprises, steps: steps / each / starts.length, cost };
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
