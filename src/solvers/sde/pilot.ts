import { UnreliableError } from '../../errors.js';
import { createStream, type StreamKey } from '../../math/random/stream.js';
import { standardDeviation, standardError, worstStandardError } from '../../math/statistics/moments.js';
import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { byObservable, convergenceOf, doubtsOf, sizesOf, type Convergence } from './assess.js';
import { isStall } from './faults.js';
import { kernelOf } from './kernel.js';
import { drawPaths, largestValues, type Drawn, type Order } from './sampler.js';
import type { Scheme } from './schemes.js';

/** The coarsest refinement level. There the twins' steps are a quarter of the longest that are stable. */
const coarsest = 2;
/** Each pilot is at most this much finer than the last, so the assumed order is never trusted far. */
export const leap = 4;
/** The shares of the horizon at which the size of the observables is looked at. Round periods do not divide them. */
const waypoints = [0, 0.031, 0.293, 0.677];

/** What paths cost at one refinement level. */
export interface Costing {
  readonly level: number;
  readonly cost: Drawn['cost'];
}

/** What two paths show: how steps follow from a level, what they cost, and how large the observables are on the way. */
export interface Survey extends Costing {
  readonly orderAt: (level: number) => Order;
  readonly magnitudes: number[];
}

/** What a pilot run found of one observable, at the worst of its cells. */
export interface Finding extends Convergence {
  readonly size: number;
  /** The size of the mean itself, or 0 if that may be its value. */
  readonly mean: number;
  /** The standard deviations of a sample, and of its difference from its twin. */
  readonly spread: number;
  readonly changeSpread: number;
  /** The bias, or as much of it as the pilot could have missed. */
  readonly bias: number;
  /** Whether it rests on paths that the pilot met seldom or never. */
  readonly rare: boolean;
}

export interface Pilot extends Costing {
  /** How many times fewer paths antithetic pairs need for the worst cell. It is 1 without them. */
  readonly gain: number;
  readonly findings: readonly Finding[];
}

/** With a `given` step, all levels are alike. */
export function survey(problem: LangevinProblem, scheme: Scheme, given: number | undefined, key: StreamKey): Survey {
  const horizon = horizonOf(problem) || 1;
  const stream = createStream([...key, 'direct']);
  const { level, cost, steps } = steadily(coarsest, given, (level) => {
    const order = given ? { scheme, step: given } : { scheme, step: horizon / level / 2, refinement: level };
    return { level, ...drawPaths(problem, order, 2, stream) };
  });
  // The longest step is a little over the mean one, so that most steps are alike and the plan's step says what they are.
  const strides = Math.max(level, Math.round(0.4 * steps));
  const orderAt = (at: number): Order => {
    const step = given ?? horizon / (2 * Math.ceil(strides * (at / level)));
    return given || scheme === 'euler' ? { scheme, step } : { scheme, step, refinement: at };
  };
  const onTheWay = { ...problem, times: waypoints.map((share) => share * horizonOf(problem)) };
  const magnitudes = steadily(level, given, (at) =>
    largestValues(onTheWay, kernelOf(problem, scheme), orderAt(at), stream),
  );
  return { level, cost, orderAt, magnitudes };
}

/** The bias at another level, by the order of the scheme. */
export function biasAt({ bias, order }: Finding, measured: number, level: number): number {
  const ratio = measured / level;
  return bias * ratio * (order === 2 ? ratio : 1);
}

export function runPilot(
  problem: LangevinProblem,
  { level, order, count }: { level: number; order: Order; count: number },
  key: StreamKey,
  previous?: Pilot,
): Pilot {
  const { tally, cost } = drawPaths(problem, order, count, createStream([...key, 'direct', level]));
  const { moments, stepChange, extremes } = tally;
  const largest = (of: (cell: number) => number): number[] => byObservable(problem, moments.mean.length, of);
  const change = (cell: number): number => Math.abs(stepChange.mean[cell]);
  const error = (cell: number): number => standardError(stepChange, cell);
  const doubts = doubtsOf(problem, tally);
  const doubted = largest((cell) => +(doubts[cell] !== undefined));

  const sizes = sizesOf(problem, tally);
  const means = largest((cell) => {
    const mean = Math.abs(moments.mean[cell]);
    const oneSigned = extremes.least[cell] >= 0 || extremes.greatest[cell] <= 0;
    return oneSigned || mean > 4 * standardError(moments, cell) ? mean : 0;
  });
  const spreads = largest((cell) => standardDeviation(moments, cell));
  const changeSpreads = largest((cell) => standardDeviation(stepChange, cell));
  const evident = largest((cell) => change(cell) - 3 * error(cell));
  const possible = largest((cell) => Math.max(change(cell), error(cell)));
  const findings = convergenceOf(problem, order.scheme).map(({ order, factor }, i) => {
    // What the last pilot foretold stands, as far as this one allows it.
    const foretold = previous ? biasAt(previous.findings[i], previous.level, level) : Infinity;
    const bias = Math.max(factor * evident[i], Math.min(foretold, factor * possible[i]));
    return {
      order,
      factor,
      size: sizes[i],
      mean: means[i],
      spread: spreads[i],
      changeSpread: changeSpreads[i],
      bias,
      rare: doubted[i] > 0,
    };
  });
  const [single, paired] = [tally.singles ?? moments, moments].map((each) => worstStandardError(each));
  return { level, cost, findings, gain: (single * single) / (paired * paired) };
}

/** A coarse step may carry a path out of a formula's range where a finer one would not. So a fault must come three times. */
export function steadily<T>(level: number, given: number | undefined, attempt: (level: number) => T, tries = 3): T {
  try {
    return attempt(level);
  } catch (error) {
    if (!(error instanceof UnreliableError) || isStall(error) || given !== undefined || tries === 1) throw error;
    return steadily(leap * level, given, attempt, tries - 1);
  }
}
