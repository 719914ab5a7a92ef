import { UnreliableError } from '../../errors.js';
import { limits } from '../../limits.js';
import { createStream, type StreamKey } from '../../math/random/stream.js';
import { standardDeviation, standardError } from '../../math/statistics/moments.js';
import { cellCount, horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { DirectPlan } from '../solver.js';
import { byObservable, convergenceOf, observableOf, sizesOf } from './assess.js';
import { kernelOf } from './kernel.js';
import { mostLanes } from './program.js';
import { binningCost, drawPaths, largestValues, type Drawn, type Order } from './sampler.js';
import type { Scheme } from './schemes.js';

/** Nominal nanoseconds for one pilot, one batch, a run that nobody sized, and a single path. */
const work = { pilot: 4e7, batch: 1e7, usualRun: 2e9, path: 1e10 };

/** Shares of an observable's size: the standard error that a usual run aims for, and that which it reaches at any cost. */
const precision = { aim: 0.002, least: 0.02 };
/** Likewise: a bias that is never worth removing, and one that will do once the run is dear. */
const accuracy = { ample: 1e-6, least: 0.005 };
/** An answer below this share of the values that its observable takes on the way is as good as 0. */
const negligibleShare = 1e-6;
/** The shares of the horizon at which those are looked at. Round periods do not divide them. */
const waypoints = [0, 0.031, 0.293, 0.677];

/** Paths: of a usual run where they are cheap, which is the paper's number; of any run; and the range of a pilot. */
const paths = { usual: 10_000, least: 1000, pilot: [16, 16_384] };

/** The coarsest refinement level. There the twins' steps are a quarter of the longest that are stable. */
const coarsest = 2;
/** Each pilot is at most this much finer than the last, so the assumed order is never trusted far. */
const leap = 4;
const mostPilots = 6;
/** Levels go up in this ratio, and to at most so many times that of the last pilot. */
const ladder = { ratio: 1.125, reach: 4096 };
/** At least this share of the paths has a twin. */
const fewestTwins = 1 / 16;
/** Samples that a batch may hold for its histograms. */
const mostBinned = 2 ** 21;

/** As a cross-check, direct simulation aims for a standard error within so many nominal nanoseconds. */
export interface CrossCheck {
  readonly precision?: number;
  readonly work: number;
}

/** What a pilot found. Its lists have one entry for each observable. */
interface Pilot extends Drawn {
  readonly level: number;
  readonly sizes: number[];
  readonly spreads: number[];
  /** A cautious estimate of the bias at this level. */
  readonly biases: number[];
}

/**
 * Chooses the step and the number of paths. Pilots measure the bias at coarse steps, where it stands out, and the known
 * order carries it to finer ones. The step is the longest whose bias is half the standard error.
 */
export function planDirect(
  problem: LangevinProblem,
  settings: Settings,
  key: StreamKey,
  crossCheck?: CrossCheck,
  scheme: Scheme = 'heun',
): DirectPlan {
  const { samples, targetError } = crossCheck ? ({} as Settings) : settings;
  const binned = !crossCheck && Boolean(settings.quantiles ?? settings.histogram);
  const noisy = kernelOf(problem, scheme).equation.processes.length > 0;
  const budget = crossCheck?.work ?? work.usualRun;
  const rules = convergenceOf(problem, scheme);
  const scout = scoutSteps(problem, scheme, settings.step, key);
  const { orderAt, negligible } = scout;

  /** Nominal nanoseconds for one path. Where output times are close, they set the steps until the level passes them. */
  function costAt({ cost, level: measured }: Pick<Pilot, 'cost' | 'level'>, level: number, twinShare: number): number {
    return ((cost.steps + twinShare * cost.twin) * level) / measured + cost.rest + (binned ? binningCost(problem) : 0);
  }

  function runPilot(level: number, previous: Pick<Pilot, 'cost' | 'level'> & Partial<Pilot>): Pilot {
    const affordable = Math.min(work.pilot, budget / 16) / costAt(previous, level, 1);
    const count = noisy ? Math.round(clamp(affordable, paths.pilot[0], paths.pilot[1])) : 2;
    const drawn = drawPaths(problem, orderAt(level), count, createStream([...key, 'direct', level]));
    const { moments, stepChange } = drawn.tally;
    const largest = (of: (cell: number) => number): number[] => byObservable(problem, moments.mean.length, of);
    const [low, high] = [-3, 1].map((errors) =>
      largest((cell) => Math.abs(stepChange.mean[cell]) + errors * standardError(stepChange, cell)),
    );
    // What the last pilot foretold stands, as far as this one allows it.
    const biases = rules.map(({ factor, order }, i) => {
      const foretold = (previous.biases?.[i] ?? Infinity) * shrink(previous.level / level, order);
      return clamp(foretold, factor * low[i], factor * high[i]);
    });
    const spreads = largest((cell) => standardDeviation(moments, cell));
    return { ...drawn, level, sizes: sizesOf(problem, moments), spreads, biases };
  }

  function countFor({ sizes, spreads }: Pilot, cost: number): number {
    if (samples !== undefined) return samples;
    if (!noisy) return 2;
    const [spread, affordable] = [Math.max(...spreads), budget / cost];
    // An outcome that no pilot path met gets as many chances as can be afforded.
    const unseen = spreads.includes(0) && horizonOf(problem) > 0;
    const needed = (share: number): number => Math.max(...spreads.map((sd, i) => square(sd / (share * sizes[i])) || 0));
    if (targetError) {
      return Math.max(
        paths.least,
        1.05 * square(spread / targetError),
        unseen ? Math.min(3 / targetError, affordable) : 0,
      );
    }
    const aim = crossCheck?.precision ? square(spread / crossCheck.precision) : needed(precision.aim);
    const wanted = Math.max(aim, paths.usual, unseen ? 1 / square(precision.aim) : 0);
    return Math.max(Math.min(wanted, affordable), paths.least, crossCheck ? 0 : needed(precision.least));
  }

  /** The lowest level from the pilot's up whose bias will do. */
  function chooseLevel(pilot: Pilot, twinShare: number): number {
    const { sizes, spreads, biases } = pilot;
    // Whoever asks for many samples expects to wait, and wants a bias to match.
    const allowed = Math.max(budget, 16 * (samples ?? 0) * costAt(scout, scout.level, twinShare));
    let { level } = pilot;
    for (; level < ladder.reach * pilot.level; level *= ladder.ratio) {
      const cost = costAt(pilot, level, twinShare);
      const count = countFor(pilot, cost);
      const isDear =
        count * cost * ladder.ratio > allowed &&
        (samples !== undefined || budget / cost < count * 0.9 || count <= paths.least * ladder.ratio);
      const tolerance = (i: number): number => {
        if (targetError) return targetError / 2;
        const usual = Math.max(
          spreads[i] / Math.sqrt(count) / 2,
          accuracy.ample * Math.max(sizes[i], negligible[i] * accuracy.ample),
        );
        if (!isDear) return usual;
        return crossCheck ? Infinity : Math.max(usual, accuracy.least * Math.max(sizes[i], negligible[i]));
      };
      if (biases.every((bias, i) => bias * shrink(pilot.level / level, rules[i].order) <= tolerance(i))) break;
    }
    return level;
  }

  /** Enough twins that the error of the bias is a quarter of the standard error. */
  function twinShareFor({ tally: { stepChange }, spreads }: Pilot): number {
    const shares = byObservable(problem, stepChange.mean.length, (cell) => {
      const i = observableOf(problem, cell);
      return square((4 * rules[i].factor * standardDeviation(stepChange, cell)) / spreads[i]);
    });
    return scheme === 'euler' || spreads.includes(0) ? 1 : clamp(Math.max(...shares), fewestTwins, 1);
  }

  if (crossCheck && costAt(scout, scout.level, 0) * (noisy ? paths.least : 2) > 2 * budget) {
    throw new UnreliableError('Direct simulation of this equation would take too long for a cross-check.');
  }
  let pilot = steadily(scout.level, settings.step, (level) => runPilot(level, scout));
  let [level, twinShare] = [pilot.level, twinShareFor(pilot)];
  for (let round = 1; settings.step === undefined; round++) {
    level = chooseLevel(pilot, twinShare);
    const next = Math.min(level, leap * pilot.level);
    const isDear = costAt(pilot, next, 1) * (noisy ? paths.pilot[0] : 2) > 2 * work.pilot;
    if (level < 2 * pilot.level || round === mostPilots || isDear) break;
    pilot = runPilot(next, pilot);
    twinShare = twinShareFor(pilot);
  }

  const sampleCost = costAt(pilot, level, twinShare);
  if (sampleCost > work.path) throw tooManySteps();
  const largestBatch = Math.min(limits.batchSize, binned ? mostBinned / cellCount(problem) : Infinity);
  // A narrow block wastes time on directing its steps, so it is taken only where one batch would else take very long.
  const wide = Math.min(mostLanes, (20 * work.batch) / sampleCost);
  const batchSize = powerOfTwoBelow(Math.min(Math.max(work.batch / sampleCost, wide), largestBatch));
  return {
    method: 'direct',
    ...orderAt(level),
    twinShare,
    negligible,
    batchSize,
    count: Math.ceil(countFor(pilot, sampleCost)),
    sampleCost,
    ...(samples === undefined && targetError && { targetError }),
  };
}

/** What a few paths show: how steps follow from a level, what they cost, and how large the observables are on the way. */
interface Scouting extends Pick<Pilot, 'cost' | 'level'> {
  readonly orderAt: (level: number) => Order;
  readonly negligible: number[];
}

function scoutSteps(problem: LangevinProblem, scheme: Scheme, given: number | undefined, key: StreamKey): Scouting {
  const horizon = horizonOf(problem) || 1;
  const kernel = kernelOf(problem, scheme);
  const draw = (order: Order): Drawn => drawPaths(problem, order, 2, createStream([...key, 'direct']));
  if (given !== undefined) {
    if ((horizon / given) * kernel.costs.step > work.path) throw tooManySteps();
    if (scheme === 'heun') refuseForgetful(problem, given);
  }
  const { level, cost, steps } = steadily(coarsest, given, (level) => ({
    level,
    ...draw(given === undefined ? { scheme, step: horizon / level / 4, refinement: level } : { scheme, step: given }),
  }));
  // The longest step is a little over the mean one, so that most steps are alike and the plan's step says what they are.
  const step = horizon / Math.max(2 * level, 2 * Math.round(steps / 2.5));
  const orderAt = (at: number): Order => {
    if (given !== undefined) return { scheme, step: given };
    const even = horizon / (2 * Math.ceil((horizon * at) / (2 * step * level) - 1e-9));
    return scheme === 'euler' ? { scheme, step: even } : { scheme, step: even, refinement: at };
  };
  const onTheWay = { ...problem, times: waypoints.map((share) => share * horizonOf(problem)) };
  const negligible = largestValues(onTheWay, kernel, orderAt(level), createStream([...key, 'direct'])).map(
    (size) => negligibleShare * size,
  );
  return { level, cost, orderAt, negligible };
}

/** A coarse step may carry a path out of a formula's range where a finer one would not. So a fault must come three times. */
function steadily<T>(level: number, given: number | undefined, attempt: (level: number) => T, tries = 3): T {
  try {
    return attempt(level);
  } catch (error) {
    if (!(error instanceof UnreliableError) || given !== undefined || tries === 1) throw error;
    return steadily(leap * level, given, attempt, tries - 1);
  }
}

/** With too long a step the trapezoidal rule hardly moves a stiff variable, and neither would twice that step. */
function refuseForgetful(problem: LangevinProblem, step: number): void {
  const first = problem.times.find((time) => time > 0) ?? Infinity;
  for (const [i, { damping }] of kernelOf(problem, 'heun').equation.variables.entries()) {
    const longest = Math.max(1 / damping, Math.sqrt(first / damping) / 2);
    if (!(Math.min(step, first / 2) > longest)) continue;
    throw new UnreliableError(
      `A step of ${step} is too long for the quick decay of ${problem.variables[i].name}. ` +
        `Try a --step below ${longest.toPrecision(2)}, or leave it out.`,
    );
  }
}

const tooManySteps = (): UnreliableError =>
  new UnreliableError(
    'Direct simulation would need over a billion steps for one path. Try a shorter time, a larger --target-error or a larger --step.',
  );

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
const square = (value: number): number => value * value;
const shrink = (ratio: number, order: number): number => (order === 2 ? square(ratio) : ratio);
const powerOfTwoBelow = (value: number): number => 1 << (31 - Math.clz32(Math.max(1, value)));
