import { UnreliableError } from '../../errors.js';
import { createStream, type StreamKey } from '../../math/random/stream.js';
import { standardDeviation, standardError, worstStandardError } from '../../math/statistics/moments.js';
import { horizonOf, observableOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { byObservable, convergenceOf, distributionGap, doubtsOf, sizesOf, type Convergence } from './assess.js';
import { isStall } from './faults.js';
import { kernelOf } from './kernel.js';
import type { PathTally } from './recorder.js';
import { drawPaths, largestValues, type Drawn, type Order } from './sampler.js';
import type { Scheme } from './schemes.js';

/** The coarsest refinement level. There the twins' steps are a quarter of the longest that are stable. */
const coarsest = 2;
/** Each pilot is at most this much finer than the last, so the assumed order is never trusted far. */
export const leap = 4;
/** The shares of the horizon at which the size of the observables is looked at. Round periods do not divide them. */
const waypoints = [0, 0.031, 0.293, 0.677];
/** So many strides that land on a far quicker rate than they were made for are no accident. */
const fewestSurprises = 3;
/** Distributions may be shifted by this share of their standard deviation, which is less than a histogram's bin. */
const unresolved = 1e-3;
/** The paths of a witness, the work that it may take as a share of the budget, and the standard errors that refute a pilot. */
const witnesses = { count: 256, ofBudget: 1 / 8, errors: 4.5 };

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
  readonly tally: PathTally;
  /** The step that a narrow feature needs, if the paths ran into one unawares. */
  readonly needs?: number;
  /** The `distributionGap` of the worst cell, if distributions were compared. */
  readonly gap: number;
}

/** With a `given` step, all levels are alike. Otherwise no step exceeds `longest`. */
export function survey(
  problem: LangevinProblem,
  scheme: Scheme,
  given: number | undefined,
  key: StreamKey,
  longest = Infinity,
): Survey {
  const horizon = horizonOf(problem) || 1;
  const stream = createStream([...key, 'direct']);
  const { level, cost, steps } = steadily(coarsest, given, (level) => {
    const order = given
      ? { scheme, step: given }
      : { scheme, step: Math.min(horizon / level / 2, longest), refinement: level };
    return { level, ...drawPaths(problem, order, 2, stream) };
  });
  // The longest step is a little over the mean one, so that most steps are alike and the plan's step says what they are.
  const strides = Math.max(level, Math.round(0.4 * steps), Math.ceil(horizon / longest / 2));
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
  return order < 1 ? bias * Math.sqrt(ratio) : bias * ratio * (order === 2 ? ratio : 1);
}

export function runPilot(
  problem: LangevinProblem,
  { level, order, count }: { level: number; order: Order; count: number },
  key: StreamKey,
  previous?: Pilot,
): Pilot {
  const { tally, cost, surprises, valuesOf } = drawPaths(
    problem,
    order,
    count,
    createStream([...key, 'direct', level]),
  );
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
  const gaps = largest((cell) => {
    const slack = unresolved * standardDeviation(moments, cell);
    const isSpread = extremes.least[cell] < extremes.greatest[cell];
    return order.compared && isSpread ? distributionGap(...valuesOf(cell), slack) : 0;
  });
  const typical = surprises.toSorted((a, b) => a - b)[surprises.length >> 1];
  return {
    level,
    cost,
    findings,
    tally,
    gain: (single * single) / (paired * paired),
    gap: Math.max(...gaps),
    ...(surprises.length >= fewestSurprises && { needs: 1 / (2 * typical) }),
  };
}

/** A few paths in far shorter steps than a pilot's. */
export interface Witness {
  readonly step: number;
  readonly tally: PathTally;
}

/**
 * A jump in the equation has no slope to shorten the steps, and a path and its twin may both leap over all that matters.
 * So a few paths take the shortest steps that they can afford, if those are much shorter than the pilot's.
 */
export function callWitness(
  problem: LangevinProblem,
  { orderAt }: Survey,
  pilot: Costing,
  budget: number,
  key: StreamKey,
): Witness | undefined {
  let witness: Witness | undefined;
  // Paths that come to rest cost less than foretold, and then leave room for another round.
  for (let { level, cost } = pilot, round = 0; round < 4; round++) {
    const finer = ((witnesses.ofBudget * budget) / witnesses.count - cost.rest) / cost.steps;
    if (!(finer >= leap && finer < Infinity)) break;
    level *= finer;
    const order = { ...orderAt(level), twinShare: 0 };
    const drawn = drawPaths(problem, order, witnesses.count, createStream([...key, 'witness', round]));
    [witness, cost] = [{ step: order.step, tally: drawn.tally }, drawn.cost];
  }
  return witness;
}

/** Whether a witness's means lie beyond what a pilot's errors and bias allow. */
export function refutes(problem: LangevinProblem, { tally: { moments: fine } }: Witness, pilot: Pilot): boolean {
  const { moments, singles = moments } = pilot.tally;
  return moments.mean.some((mean, cell) => {
    const { bias, size } = pilot.findings[observableOf(problem, cell)];
    const spread = Math.max(standardDeviation(singles, cell), standardDeviation(fine, cell));
    const error = spread * Math.sqrt(1 / moments.count + 1 / fine.count);
    return Math.abs(mean - fine.mean[cell]) > witnesses.errors * error + 2 * bias + unresolved * size;
  });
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
