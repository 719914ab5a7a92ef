import { InputError, UnreliableError } from '../../../errors.js';
import { Budget } from '../../../limits.js';
import { limits } from '../../../limits.js';
import { pow, square } from '../../../math/elementary.js';
import type { StreamKey } from '../../../math/random/stream.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { addSample, emptyMoments, standardDeviation } from '../../../math/statistics/moments.js';
import { cellCount, horizonOf, observableOf } from '../../../model/cells.js';
import type { Settings } from '../../../model/settings.js';
import type { PopulationPlan } from '../../solver.js';
import { readCells } from '../coefficients.js';
import { costs } from '../cost.js';
import { magnitudesOf } from '../readout.js';
import { defaultError, type Request } from '../request.js';
import { pilotStates, SignedSampler, type BoxPopulationSize } from '../sampler.js';
import type { BoxSolution } from '../truncation/box.js';
import { mostRelativeSd, leastSize, usualReplicas, wantedSd, workInBox } from './cost.js';

/**
 * The work of a round of pilots, of a cheap replica, and of the costliest that is attempted, in a box and without one.
 */
const work = { pilot: 5e7, cheapReplica: 2.5e7, replica: 1e10, sparseReplica: 1.8e8 };

/**
 * The power of the excess error by which the slices grow, for each value of `exactJumps`. Measured on the double well.
 */
const slicesExponent = [1, 0.8];

/** Without a target error, an observable may be so many times less precise, in proportion, than the largest. */
const mostImbalance = 4;

/** A size is extrapolated from a pilot up to so many times smaller. */
const furthestGuess = 4;

/** The replicas in a round of pilots in a box. */
const boxPilots = { least: 2, most: 8 };

/** Without a box: the size of the first pilots, and their number in a round. */
const sparsePilot = { slices: 8, walkers: 250, replicas: 8 };

interface Sizing extends BoxPopulationSize {
  /** The size of the answers, and the largest standard deviation of one replica, as far as the pilots tell. */
  readonly magnitude: number;
  readonly sd: number;
  /** The work of one replica, and the share of its jumping weight that walkers carry. */
  readonly work: number;
  readonly sampledShare: number;
}

/** The standard deviation that one replica should have, for answers of some size. */
type Wanted = (magnitude: number) => number;

/** Sizes the replicas by pilots, whose samples are discarded. More work in each pays better than more of them. */
export function planPopulation(request: Request, key: StreamKey, budget = new Budget()): PopulationPlan {
  const { problem, settings, cutoff, rescaling, solution } = request;
  const { samples, replicas = usualReplicas } = settings;
  const errorFor = (magnitude: number): number => settings.targetError ?? defaultError(request, magnitude);
  const wanted: Wanted = (magnitude) => wantedSd(magnitude, samples ? Infinity : errorFor(magnitude), replicas);
  const sizing = solution
    ? sizeInBox(request, solution, wanted, key, budget)
    : sizeSparse(request, wanted, key, budget);

  const { walkers, slices, exactJumps, magnitude, sd, sampledShare } = sizing;
  const sampleCost = sizing.work + costs.cell * cellCount(problem);
  const size = { walkers, slices, exactJumps, magnitude, sampledShare, sampleCost };
  const plan = { method: 'population', batchSize: 1, cutoff, rescaling, ...size } as const;
  const fixedEffort = (samples ?? settings.replicas ?? settings.walkers ?? settings.slices) !== undefined;
  // Twice the replicas make the error bar surer, where they cost next to nothing.
  const cheap = solution && !samples && sizing.work < work.cheapReplica;
  const count = settings.replicas ?? (cheap ? 2 * replicas : replicas);
  if (fixedEffort && settings.targetError === undefined) return { ...plan, count };
  const targetError = errorFor(magnitude);
  return { ...plan, targetError, count: Math.max(count, Math.ceil(square(sd / targetError))) };
}

/** The walkers that are given, or else those that are needed, or more if the number of samples asks for more. */
function walkersFor(
  { samples = 0, replicas = usualReplicas, walkers }: Settings,
  slices: number,
  needed: number,
): number {
  return walkers ?? Math.ceil(Math.max(needed, Math.min(limits.walkers, samples / (replicas * slices))));
}

/** In a box the error falls like 1 / slices or faster, and only like walkers^-1/2, so it is the slices that grow. */
function sizeInBox(
  request: Request,
  { box, values }: BoxSolution,
  wantedFor: Wanted,
  key: StreamKey,
  budget: Budget,
): Sizing {
  const { problem, settings, cutoff, rescaling } = request;
  const { exactJumps = 1 } = settings;
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents: settings.maxEvents, budget }, box);
  const magnitude = largest(request.magnitudes);
  const [mostSd, wanted] = [mostRelativeSd * magnitude, wantedFor(magnitude)];

  type Size = BoxPopulationSize & { readonly work: number };
  const sized = (slices: number, walkers: number): Size => ({
    exactJumps,
    slices: Math.ceil(slices),
    walkers: Math.ceil(walkers),
    work: workInBox(problem, box, { slices, walkers, exactJumps }),
  });
  const isAffordable = (size: Size): boolean => size.work <= work.replica && size.slices <= limits.slices;

  const least = leastSize(problem, box, exactJumps);
  let size = sized(settings.slices ?? least.slices, settings.walkers ?? least.walkers);
  for (let round = 0; ; round++) {
    if (!isAffordable(size)) throw signProblem('more slices than can be afforded');
    const pilots = Math.round(Math.max(boxPilots.least, Math.min(boxPilots.most, work.pilot / size.work)));
    budget.spend(pilots * size.work);
    const errors = new Float64Array(values.length);
    let sampledShare = 0;
    for (let pilot = 0; pilot < pilots; pilot++) {
      const replica = sampler.boxReplica(size, [...key, round, pilot]);
      const cells = readCells(problem, replica.coefficients);
      cells.forEach((value, cell) => (errors[cell] += square(value - values[cell]) / pilots));
      sampledShare = replica.sampledShare;
    }
    const sd = decisiveSd(request, errors.map(Math.sqrt), request.magnitudes);

    const accept = ({ slices, walkers }: Size, sd: number): Sizing => {
      // The share depends on the length of a slice, and not on the walkers, so a few of them can measure it anew.
      const known = slices === size.slices || exactJumps === 0;
      const share = known ? sampledShare : sampler.boxReplica({ ...size, slices }, [...key, 'share']).sampledShare;
      const final = sized(slices, walkersFor(settings, slices, walkers));
      return { ...final, magnitude, sd, sampledShare: Number(share.toPrecision(2)) };
    };
    const frozen = settings.slices !== undefined && settings.walkers !== undefined;
    if (frozen && sd > 10 * mostSd) throw signProblem('more --slices or --walkers than are given');
    if (sd <= wanted || frozen) return accept(size, sd);

    const grow = (factor: number): Size =>
      settings.slices === undefined
        ? sized(size.slices * factor, size.walkers)
        : sized(size.slices, size.walkers * factor);
    const needed = pow(sd / wanted, settings.slices === undefined ? slicesExponent[exactJumps] : 2);
    const next = grow(sd > mostSd ? 2 : Math.min(needed, furthestGuess));
    if (sd <= mostSd && !isAffordable(next)) return accept(size, sd);
    if (sd <= mostSd && needed <= furthestGuess) return accept(next, wanted);
    const lastRound = Math.max(work.pilot, boxPilots.least * next.work) > budget.left;
    if (sd <= mostSd && lastRound && isAffordable(grow(needed))) return accept(grow(needed), wanted);
    size = next;
  }
}

/** Without a box the error falls like walkers^-1/2, once there are enough of them for signs to meet and cancel. */
function sizeSparse(request: Request, wanted: Wanted, key: StreamKey, budget: Budget): Sizing {
  const { problem, settings, rescaling } = request;
  if (settings.exactJumps === 1) {
    const fact =
      'jumps can be summed only in a box, and this network has too many states for one. Use 0, or leave it out.';
    throw new InputError(fact, { key: ['settings', 'exactJumps'] });
  }
  const sampler = new SignedSampler(problem, {
    rescaling,
    maxEvents: settings.maxEvents,
    maxStates: pilotStates,
    budget,
  });
  const perWalker = (slices: number): number =>
    costs.sparseWalker * problem.observables.length * (slices + problem.times.length);
  const mostWalkers = (slices: number): number => work.sparseReplica / perWalker(slices);

  let { slices = sparsePilot.slices, walkers = sparsePilot.walkers } = settings;
  for (let round = 0; ; round++) {
    const [cells, masses] = [emptyMoments(cellCount(problem)), emptyMoments(1)];
    let exitRate = 0;
    for (let pilot = 0; pilot < sparsePilot.replicas; pilot++) {
      budget.spend(walkers * perWalker(slices));
      const replica = sampler.sparseReplica({ slices, walkers }, [...key, round, pilot]);
      addSample(cells, readCells(problem, replica.coefficients));
      addSample(masses, Float64Array.of(replica.mass));
      exitRate = Math.max(exitRate, replica.exitRate);
      if (pilot > 0 && !(standardDeviation(masses, 0) < masses.mean[0] / 2)) break;
    }
    const magnitudes = magnitudesOf(problem, rescaling, cells.mean).map((size, i) =>
      Math.max(size, request.magnitudes[i]),
    );
    const sds = cells.mean.map((_, cell) => standardDeviation(cells, cell));
    const [sd, magnitude] = [decisiveSd(request, sds, magnitudes), largest(magnitudes)];
    // A total weight that differs from replica to replica shows that noise has begun to feed on itself.
    const controlled = standardDeviation(masses, 0) <= masses.mean[0] / 10 && sd <= mostRelativeSd * magnitude;
    const tooLong = settings.slices === undefined && exitRate * horizonOf(problem) > slices;

    if (controlled && !(tooLong && walkers < mostWalkers(4 * slices))) {
      const needed = Math.min(walkers * square(sd / wanted(magnitude)), mostWalkers(slices));
      const chosen = walkersFor(settings, slices, Math.max(walkers, needed));
      const size = { slices, walkers: chosen, exactJumps: 0, work: chosen * perWalker(slices) };
      return { ...size, sampledShare: 1, magnitude, sd: sd * Math.sqrt(walkers / chosen) };
    }
    if (tooLong) slices *= 4;
    else if (settings.walkers === undefined) walkers *= 4;
    else throw signProblem('more --walkers than are given');
    const hopeless = slices > 32 && !(sd < 1e6 * largest(request.magnitudes));
    if (hopeless || walkers > mostWalkers(slices)) throw signProblem('more walkers than can be afforded');
  }
}

/**
 * The largest standard deviation of any cell, in the units of the largest observable. A small observable counts in
 * proportion if its signs are out of control, or if no target error says what is enough for it.
 */
function decisiveSd({ problem, settings }: Request, sds: Float64Array, magnitudes: readonly number[]): number {
  const share = largest(sds.map((sd, cell) => sd / magnitudes[observableOf(problem, cell)]));
  const scaled = share * largest(magnitudes);
  if (share > mostRelativeSd) return scaled;
  return Math.max(largest(sds), settings.targetError === undefined ? scaled / mostImbalance : 0);
}

function signProblem(need: string): UnreliableError {
  return new UnreliableError(
    `The population estimator's variance diverges here: for opposite signs to cancel it would take ${need}. ` +
      'Try a shorter time or a narrower range of starts. For a Langevin equation, leave out --estimator and the ' +
      'settings of the dual, or use solve.',
  );
}
