import { UnreliableError } from '../../../errors.js';
import { limits } from '../../../limits.js';
import type { StreamKey } from '../../../math/random/stream.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { addSample, emptyMoments, standardDeviation } from '../../../math/statistics/moments.js';
import { cellCount, horizonOf } from '../../../model/cells.js';
import type { PopulationPlan } from '../../solver.js';
import { readCells } from '../coefficients.js';
import { magnitudesOf, observableOf } from '../readout.js';
import { defaultError, type Request } from '../request.js';
import { pilotStates, SignedSampler, type PopulationSize } from '../sampler.js';
import type { BoxSolution } from '../truncation/box.js';
import { mostRelativeSd, leastSize, usualReplicas, wantedSd, workInBox } from './cost.js';

/** The work in a box of a round of pilots, of a cheap replica, and of the costliest that is attempted. */
const work = { pilot: 5e7, cheapReplica: 2.5e7, replica: 1e10 };

/** Walkers over all slices of one replica without a box, where each may find a new state to tabulate. */
const mostSparseWalkers = 6e5;

interface Sizing extends PopulationSize {
  /** The size of the answers, and the largest standard deviation of one replica, as far as the pilots tell. */
  readonly magnitude: number;
  readonly sd: number;
}

/** The standard deviation that one replica should have, for answers of some size. */
type Wanted = (magnitude: number) => number;

/** Sizes the replicas by pilots, whose samples are discarded. More work in each pays better than more of them. */
export function planPopulation(request: Request, key: StreamKey): PopulationPlan {
  const { settings, cutoff, rescaling, solution } = request;
  const { samples, replicas = usualReplicas } = settings;
  const errorFor = (magnitude: number): number => settings.targetError ?? defaultError(request, magnitude);
  const wanted: Wanted = (magnitude) => wantedSd(magnitude, samples ? Infinity : errorFor(magnitude), replicas);
  const sizing = solution ? sizeInBox(request, solution, wanted, key) : sizeSparse(request, wanted, key);

  const { slices, magnitude, sd } = sizing;
  const asked = Math.min(limits.walkers, Math.ceil((samples ?? 0) / (replicas * slices)));
  const walkers = settings.walkers ?? Math.max(asked, sizing.walkers);
  const plan = {
    method: 'population',
    batchSize: 1,
    cutoff,
    rescaling,
    walkers,
    slices,
    exactJumps: cutoff ? 1 : 0,
    magnitude,
  } as const;
  const fixedEffort = (samples ?? settings.replicas ?? settings.walkers ?? settings.slices) !== undefined;
  // Twice the replicas make the error bar surer, where they cost next to nothing.
  const cheap = solution && !samples && workInBox(request.problem, solution.box, plan) < work.cheapReplica;
  const count = settings.replicas ?? (cheap ? 2 * replicas : replicas);
  if (fixedEffort && settings.targetError === undefined) return { ...plan, count };
  const targetError = errorFor(magnitude);
  return { ...plan, targetError, count: Math.max(count, Math.ceil((sd / targetError) ** 2)) };
}

/** In a box the error falls like slices^-1.25 or faster, and only like walkers^-0.5, so it is the slices that grow. */
function sizeInBox(request: Request, { box, values }: BoxSolution, wantedFor: Wanted, key: StreamKey): Sizing {
  const { problem, settings, cutoff, rescaling } = request;
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents: settings.maxEvents }, box);
  const magnitude = largest(request.magnitudes);
  const [mostSd, wanted] = [mostRelativeSd * magnitude, wantedFor(magnitude)];
  const sized = (slices: number, walkers: number): Omit<Sizing, 'sd'> & { work: number } => ({
    magnitude,
    slices: Math.ceil(slices),
    walkers: Math.ceil(walkers),
    work: workInBox(problem, box, { slices, walkers }),
  });

  const least = leastSize(problem, box);
  let size = sized(settings.slices ?? least.slices, settings.walkers ?? least.walkers);
  for (let round = 0; ; round++) {
    if (size.work > work.replica || size.slices > limits.slices) throw signProblem('more slices than can be afforded');
    const pilots = Math.round(Math.max(2, Math.min(8, work.pilot / size.work)));
    const errors = new Float64Array(values.length);
    for (let pilot = 0; pilot < pilots; pilot++) {
      const cells = readCells(problem, sampler.boxReplica(size, [...key, round, pilot]).coefficients);
      cells.forEach((value, cell) => (errors[cell] += (value - values[cell]) ** 2 / pilots));
    }
    const sd = decisiveSd(request, errors.map(Math.sqrt), request.magnitudes);
    const frozen = settings.slices !== undefined && settings.walkers !== undefined;
    if (frozen && sd > 10 * mostSd) throw signProblem('more --slices or --walkers than are given');
    if (sd <= wanted || frozen) return { ...size, sd };

    const grow = (factor: number): typeof size =>
      settings.slices === undefined
        ? sized(size.slices * factor, size.walkers)
        : sized(size.slices, size.walkers * factor);
    const needed = (sd / wanted) ** (settings.slices === undefined ? 0.8 : 2);
    const [exact, next] = [grow(needed), grow(sd > mostSd ? 2 : Math.min(needed, 4))];
    if (sd <= mostSd && (next.work > work.replica || next.slices > limits.slices)) return { ...size, sd };
    if (sd <= mostSd && needed <= 4) return { ...exact, sd: wanted };
    size = next;
  }
}

/** Without a box the error falls like walkers^-1/2, once there are enough of them for signs to meet and cancel. */
function sizeSparse(request: Request, wanted: Wanted, key: StreamKey): Sizing {
  const { problem, settings, rescaling } = request;
  const sampler = new SignedSampler(problem, { rescaling, maxEvents: settings.maxEvents, maxStates: pilotStates });
  const mostWalkers = (slices: number): number =>
    mostSparseWalkers / problem.observables.length / (slices + problem.times.length);

  let { slices = 8, walkers = 250 } = settings;
  for (let round = 0; ; round++) {
    const [cells, masses] = [emptyMoments(cellCount(problem)), emptyMoments(1)];
    let exitRate = 0;
    for (let pilot = 0; pilot < 8; pilot++) {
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
      const needed = Math.min(walkers * (sd / wanted(magnitude)) ** 2, mostWalkers(slices));
      const chosen = settings.walkers ?? Math.ceil(Math.max(walkers, needed));
      return { slices, walkers: chosen, magnitude, sd: sd * Math.sqrt(walkers / chosen) };
    }
    if (tooLong) slices *= 4;
    else if (settings.walkers === undefined) walkers *= 4;
    else throw signProblem('more --walkers than are given');
    const hopeless = slices > 32 && !(sd < 1e6 * largest(request.magnitudes));
    if (hopeless || walkers > mostWalkers(slices)) throw signProblem('more walkers than can be afforded');
  }
}

/**
 * The largest standard deviation of any cell. A small observable that has a high relative variance counts as if it were
 * as large as the largest.
 */
function decisiveSd({ problem }: Request, sds: Float64Array, magnitudes: readonly number[]): number {
  const share = largest(sds.map((sd, cell) => sd / magnitudes[observableOf(problem, cell)]));
  return share > mostRelativeSd ? share * largest(magnitudes) : largest(sds);
}

function signProblem(need: string): UnreliableError {
  return new UnreliableError(
    `The population estimator's variance diverges here: for opposite signs to cancel it would take ${need}. ` +
      'Try a shorter time or a narrower range of starts. For a Langevin equation, --estimator direct has no signs.',
  );
}
