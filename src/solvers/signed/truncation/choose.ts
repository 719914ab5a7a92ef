import { InputError } from '../../../errors.js';
import type { Budget } from '../../../limits.js';
import { limits } from '../../../limits.js';
import { pow } from '../../../math/elementary.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { cellsOf, describeRow } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Settings } from '../../../model/settings.js';
import { candidateDuals, type Dual, type DualProblem } from '../candidate-duals.js';
import { replicaWork } from '../population/cost.js';
import { leastCutoff } from './box.js';
import { Refinement, type Level, type Tolerance } from './refinement.js';

/** A dual with its box, or the reason that it has none. */
export type FoundBox = Dual & { readonly refinement: Refinement } & (
    | { readonly level: Level; readonly failure?: undefined }
    | { readonly level?: undefined; readonly failure: string; readonly manyDimensions: boolean }
  );

/** A box that the user fixed may be rough. Past this its values are not an answer. */
export const roughest: Tolerance = (magnitude) => magnitude / 20;

/** About ten minutes. */
export const mostWorkForGivenBox = 5e11;

/** The work of one box: while bases are compared, in pursuit of the goal, and at the very most. */
const work = {
  trial: 1e8,
  goal: { run: 5e7, solve: 5e8 },
  // Sampling a box takes some hundred times the work of solving it. With three counts or more, no box may do better.
  most: { run: 5e9, runInManyDimensions: 3e8, solve: 1e10 },
};

/** A series that is far from its target may use only a part of the most work: this root of its excess, up to `most`. */
const thrift = { root: 3, most: 10 };

/** The truncation that must be met, and the one that is pursued while it is cheap, as shares of the answer. */
const shares = {
  required: 1e-3,
  requiredOfCheapSolve: 1e-7,
  goal: { solve: 1e-8, run: 1e-5, everyJump: 4e-5 },
};

/**
 * The goal as a share of a target error. Where every jump is sampled, a quarter more in each count triples the
 * variance, so there a target error loosens the goal too.
 */
const sharesOfTarget = { solve: 1, run: 1 / 8, everyJump: 1 / 2 };

/** Powers can converge by a cancellation so heavy that only RK4 bears it. Past this work for a replica, try others. */
const costlyReplica = 5e8;

/**
 * A small scale is wild at first and then converges fastest, so it is preferred while within this factor of the best.
 */
const nearBest = 5;

/** The states of the first box and of any, for sampling and for RK4 alone. */
const states = {
  run: { mostFirstStates: 3000, mostStates: 50_000 },
  solve: { mostFirstStates: 50_000, mostStates: 200_000 },
};

/** What the box is for: RK4 as the answer, sampling in it, or only the choice of the bases that a run would take. */
type Purpose = 'solve' | 'run' | 'derive';

interface Accuracy {
  /** Pursued by boxes of up to `goalWork`. */
  readonly goal: Tolerance;
  readonly goalWork: number;
  /** Short of this there is no answer. */
  readonly required: Tolerance;
}

function accuracyFor({ targetError, exactJumps, cutoff }: Settings, purpose: Purpose, cheaply: boolean): Accuracy {
  const solving = purpose === 'solve';
  const share = solving && cheaply ? shares.requiredOfCheapSolve : shares.required;
  const target: Tolerance = (size) => targetError ?? share * size;
  const use = solving ? 'solve' : exactJumps === 0 ? 'everyJump' : 'run';
  const goal = use === 'everyJump' && targetError ? shares.required : shares.goal[use];
  return {
    goal: (size) => Math.min(target(size) * sharesOfTarget[use], goal * size),
    goalWork: work.goal[solving ? 'solve' : 'run'],
    required: cutoff ? roughest : target,
  };
}

type Candidate = Dual & { readonly refinement: Refinement };

/** Chooses the bases and the box. With a `budget` it tries the preferred bases alone, and spends no more than that. */
export function findBox(problem: DualProblem, settings: Settings, purpose: Purpose, budget?: Budget): FoundBox {
  const { preferred, alternatives } = candidateDuals(problem, settings);
  const cutoff = settings.cutoff && checkedCutoff(preferred.signed, settings.cutoff);
  const use = purpose === 'solve' || settings.check === 'rk4' ? 'solve' : 'run';
  const options = cutoff
    ? { cutoff, mostFirstStates: limits.boxStates, mostStates: limits.boxStates }
    : states[budget ? 'run' : use];
  const candidateOf = (dual: Dual): Candidate => ({
    ...dual,
    refinement: new Refinement(dual.signed, { ...options, budget }),
  });
  const accuracy = accuracyFor(settings, purpose, budget !== undefined);
  const first = candidateOf(preferred);

  // A cutoff means something else in another basis, so one that is given keeps the powers.
  const open = alternatives && !budget && (!cutoff || preferred.bases?.some(({ basis }) => basis === 'hermite'));
  const others = (): Candidate[] => {
    const distinct = new Map(alternatives?.().map((dual) => [JSON.stringify(dual.bases), candidateOf(dual)]));
    if (distinct.has(JSON.stringify(first.bases))) distinct.set(JSON.stringify(first.bases), first);
    return [...distinct.values()];
  };
  const chosen = open ? chooseBases(first, others, accuracy, purpose) : first;

  const dimensions = preferred.signed.network.species.length - 1;
  const { refinement } = chosen;
  const mostWork =
    use === 'run' && dimensions >= 3 ? work.most.runInManyDimensions : work.most[purpose === 'solve' ? 'solve' : 'run'];
  if (purpose !== 'derive') {
    pursue(refinement, accuracy, (excess) =>
      cutoff ? mostWorkForGivenBox : mostWork / Math.min(thrift.most, pow(excess, 1 / thrift.root)),
    );
  }
  const { best } = refinement;
  if (best && refinement.excess(accuracy.required) <= 1) return { ...chosen, level: best };
  if (cutoff && !best && !budget && purpose !== 'derive') {
    throw new InputError(
      `this box, with the larger one that measures its truncation, passes the limit of ${limits.boxStates} states, ` +
        `${limits.boxFlows} flows or about ten minutes of RK4. Lower the cutoff, or leave it out.`,
      { key: ['settings', 'cutoff'] },
    );
  }
  const manyDimensions = !cutoff && (dimensions >= 3 || first.refinement.ended);
  const failure = best ? divergence(refinement.problem, best, settings) : noBox(dimensions, first.refinement);
  // Sampling without a box is in the preferred bases.
  return { ...(manyDimensions ? first : chosen), failure: failure + wayOut(problem, purpose), manyDimensions };
}

/** Refines until the goal is met. While the required accuracy is not, a box may take `mostWork` for that excess. */
function pursue(refinement: Refinement, accuracy: Accuracy, mostWork: (excess: number) => number): void {
  while (refinement.excess(accuracy.goal) > 1) {
    const excess = refinement.excess(accuracy.required);
    if (!refinement.refine(excess <= 1 ? Math.min(accuracy.goalWork, mostWork(1)) : mostWork(excess))) return;
  }
}

/**
 * The preferred bases stay if a short trial finds them accurate and cheap. Otherwise the others get the same trial. For
 * sampling, the cheapest of the accurate ones is taken, and else the one that promises to converge first.
 */
function chooseBases(first: Candidate, others: () => Candidate[], accuracy: Accuracy, purpose: Purpose): Candidate {
  const { goal, required } = accuracy;
  const tryOut = ({ refinement }: Candidate): void => pursue(refinement, accuracy, () => work.trial);
  const costOf = ({ signed, refinement }: Candidate): number =>
    refinement.best && refinement.excess(required) <= 1 ? replicaWork(signed, refinement.best, required) : Infinity;

  tryOut(first);
  if (first.refinement.ended && !first.refinement.best) return first;
  const accurate = first.refinement.excess((size) => Math.sqrt(goal(size) * required(size))) <= 1;
  if (accurate && (purpose === 'solve' || costOf(first) <= costlyReplica)) return first;

  const all = [...new Set([...others(), first])];
  all.forEach(tryOut);
  const costs = all.map((each) => (purpose === 'solve' ? Infinity : costOf(each)));
  const cheapest = Math.min(...costs);
  if (cheapest < Infinity) return all[costs.indexOf(cheapest)];
  const errors = all.map(({ refinement: { best } }) => (best ? largest(best.truncation) : Infinity));
  const least = Math.min(...errors);
  return least < Infinity ? all[errors.findIndex((error) => error <= nearBest * least)] : first;
}

function wayOut({ kind }: DualProblem, purpose: Purpose): string {
  if (kind === 'signed') return '';
  return purpose === 'solve'
    ? ' With the settings of the series left out, solve takes the lattice, and run needs no series either.'
    : ' For a method that needs no series, leave out --estimator and the settings of the dual, or use solve.';
}

function checkedCutoff(problem: SignedProblem, given: readonly number[]): number[] {
  const least = leastCutoff(problem);
  const names = problem.network.species.toSpliced(problem.network.weighting.counter, 1);
  const key = ['settings', 'cutoff'];
  if (given.length !== 1 && given.length !== least.length) {
    throw new InputError(`give one cutoff, or one for each of ${names.join(', ')}, not ${given.length}.`, { key });
  }
  return least.map((start, i) => {
    const cutoff = given[i] ?? given[0];
    if (cutoff < start) throw new InputError(`${names[i]} starts at ${start}, above its cutoff of ${cutoff}.`, { key });
    return cutoff;
  });
}

function noBox(dimensions: number, refinement: Refinement): string {
  return refinement.ended
    ? `No box over the ${dimensions} counts of this network fits in memory, so there is no RK4.`
    : 'Even the smallest box would take RK4 too many steps. Try a shorter time.';
}

function divergence(problem: SignedProblem, { cutoff, truncation }: Level, settings: Settings): string {
  const worst = largest(truncation);
  const cell = cellsOf(problem)[Math.max(0, truncation.indexOf(worst))];
  const size = Number.isFinite(worst) ? `about ${worst.toPrecision(2)}` : 'any amount';
  const fixed = (['cutoff', 'basis', 'scale', 'centre'] as const).filter((name) => settings[name] !== undefined);
  const advice = [
    ...(fixed.length > 0 ? [`leaving ${fixed.join(' and ')} to be chosen`] : []),
    'a shorter time',
    ...(problem.at.values.length > 1 ? ['a narrower range of starts'] : []),
    ...(settings.cutoff ? [] : ['a larger --target-error']),
  ];
  return (
    `The series does not converge at the points asked for: in the ${settings.cutoff ? '' : 'best '}box, ` +
    `${cutoff.join(' × ')}, ${describeRow(cell)} may be off by ${size}. Try ${advice.join(', or ')}.`
  );
}
