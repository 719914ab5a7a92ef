import { Budget, OverBudget } from '../../../limits.js';
import type { Generator } from '../../../math/sparse/generator.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { observableOf } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import { costs } from '../cost.js';
import { chooseRescaling } from '../reach.js';
import { magnitudesOf } from '../readout.js';
import {
  leastCutoff,
  solveBox,
  exploreBox,
  automaticStep,
  entriesOf,
  rk4Work,
  type BoxSolution,
  type Box,
} from './box.js';
import { earlierGaps, followTrend, termSizes, truncationOf } from './error.js';

/** How far one reaction can raise each count, and at least 2, since a series may have only even or odd terms. */
function stridesOf({ network }: SignedProblem): number[] {
  const strides = network.species.map(() => 2);
  for (const { change } of network.reactions) {
    for (const { species, count } of change) strides[species] = Math.max(strides[species], count);
  }
  return strides.toSpliced(network.weighting.counter, 1);
}

function firstCutoff(problem: SignedProblem): number[] {
  const strides = stridesOf(problem);
  return leastCutoff(problem).map((least, i) => least + strides[i] + 1);
}

/**
 * The next box: wider in every count that reached its edge, and most in those that the answer depends on. Narrowing
 * one count at a time shows which they are. The last terms of the series do not, as an edge acts through the dynamics.
 */
function nextCutoff(
  problem: SignedProblem,
  cutoff: readonly number[],
  solution: BoxSolution,
  budget: Budget,
): number[] {
  const { box, values } = solution;
  const strides = stridesOf(problem);
  const counts = cutoff.map((_, i) => {
    const species = i + Number(i >= problem.network.weighting.counter);
    return box.graph.states.map((state) => state.counts.find((term) => term.species === species)?.count ?? 0);
  });
  const highest = counts.map(largest);
  const grown = (i: number, share: number): number =>
    Math.max(cutoff[i], highest[i] + Math.max(strides[i], Math.round(share * highest[i])));

  const open = cutoff.map((_, i) => grown(i, 0.25) > grown(i, 0.1));
  const effects = cutoff.map((_, i) => {
    if (open.filter(Boolean).length < 2 || !open[i]) return 0;
    budget.spend(rk4Work(problem, box, solution.step));
    const generator = narrowed(box.generator, (state) => counts[i][state] <= 0.8 * highest[i]);
    return largest(solveBox(problem, { ...box, generator }).values.map((value, cell) => value - values[cell]));
  });
  return cutoff.map((_, i) => grown(i, effects[i] < largest(effects) / 20 ? 0.1 : 0.25));
}

/** A generator without the flows into and out of the states that fail a test. */
export function narrowed({ diagonal, first, target, rate }: Generator, inside: (state: number) => boolean): Generator {
  const flows: number[] = [];
  const ends = first.map((end, next) => {
    if (next === 0 || !inside(next - 1)) return flows.length;
    for (let flow = first[next - 1]; flow < end; flow++) if (inside(target[flow])) flows.push(flow);
    return flows.length;
  });
  return {
    diagonal: diagonal.map((value, state) => (inside(state) ? value : 0)),
    first: ends,
    target: new Int32Array(flows.map((flow) => target[flow])),
    rate: new Float64Array(flows.map((flow) => rate[flow])),
  };
}

/** A box's solution, judged against that of the next larger box. */
export interface Level {
  readonly cutoff: readonly number[];
  readonly solution: BoxSolution;
  readonly comparison: BoxSolution;
  /** One for each cell. */
  readonly truncation: Float64Array;
  /** One for each observable. */
  readonly magnitudes: readonly number[];
}

/** The error allowed to an observable of some magnitude. */
export type Tolerance = (magnitude: number) => number;

export interface RefinementOptions {
  /** A box to judge, in place of a search. */
  readonly cutoff?: readonly number[];
  /** The states of the first box, past which there are too many dimensions for any box. */
  readonly mostFirstStates: number;
  readonly mostStates: number;
  /** Pays for all the levels. */
  readonly budget?: Budget;
}

const settled: Tolerance = (magnitude) => 1e-4 * magnitude;

/** Solves one signed network in ever larger boxes, each of which shows what the one before it missed. */
export class Refinement {
  readonly rescaling: readonly number[];
  /** The level of least truncation so far. */
  best?: Level;
  /** Whether there is no further level. */
  ended = false;

  private last?: { cutoff: readonly number[]; solution: BoxSolution };
  /** The widest truncation of each curve, on the last two levels. */
  private readonly trend: number[][] = [];
  /** Whether the values have overflowed, or the budget has run out. */
  private stopped = false;
  private readonly budget: Budget;
  private next?: { cutoff: readonly number[]; box: Box };

  constructor(
    readonly problem: SignedProblem,
    private readonly options: RefinementOptions,
  ) {
    this.rescaling = chooseRescaling(problem);
    this.budget = options.budget ?? new Budget();
  }

  /** Solves the next box if that takes at most so much work, and says whether it did. */
  refine(mostWork: number): boolean {
    try {
      return this.solveNext(mostWork);
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      this.stopped = true;
      return false;
    }
  }

  private solveNext(mostWork: number): boolean {
    const { problem, last } = this;
    if (this.stopped) return false;
    this.next ??= this.explore();
    if (!this.next) return false;
    const { cutoff, box } = this.next;
    // A box that clips nothing has no larger one. It is compared with itself at half the step.
    const step =
      last?.solution.box === box ? last.solution.step / 2 : automaticStep(problem, box, this.budget.left / 5);
    if (rk4Work(problem, box, step) + costs.flow * entriesOf(box) > mostWork) return false;
    this.budget.spend(rk4Work(problem, box, step));

    const solution = solveBox(problem, box, step);
    [this.last, this.next] = [{ cutoff, solution }, undefined];
    if (!last) return true;
    const level = this.judge(last.cutoff, last.solution, solution);
    followTrend(level.truncation, this.trend, problem.at.values.length);
    this.stopped = largest(solution.values) === Infinity && largest(last.solution.values) > 1e100;
    // An answer that is huge in earnest settles with a larger truncation than the first boxes, which missed it, had.
    const settles = this.excess(settled, level) <= 1 && this.excess(settled) > 100;
    // Each observable counts in its own units, or the rounding of a large one would hide the gain of a small one.
    const { magnitudes } = this.best ?? level;
    if (settles || this.excess(settled, { ...level, magnitudes }) <= this.excess(settled) || !this.best)
      this.best = level;
    this.ended = this.options.cutoff !== undefined || last.solution.box === box;
    return true;
  }

  /** The worst ratio of the best level's truncation to what is allowed. */
  excess(tolerance: Tolerance, level = this.best): number {
    if (!level) return Infinity;
    const allowed = level.magnitudes.map(tolerance);
    return largest(level.truncation.map((error, cell) => error / allowed[observableOf(this.problem, cell)]));
  }

  judge(cutoff: readonly number[], solution: BoxSolution, comparison: BoxSolution): Level {
    const { problem } = this;
    // A box that clips nothing cannot relax to a wrong value.
    const floors = earlierGaps(problem, solution, solution.box.graph.clipped ? comparison : solution);
    const truncation = truncationOf(solution.values, comparison.values, problem.at.values.length, floors);
    if (solution.box.graph.clipped && hasLeaked(problem, solution, comparison)) truncation.fill(Infinity);
    return {
      cutoff,
      solution,
      comparison,
      truncation,
      magnitudes: magnitudesOf(problem, this.rescaling, solution.values),
    };
  }

  private explore(): Refinement['next'] {
    const { problem, options, last, rescaling, budget } = this;
    if (this.ended) return undefined;
    if (last && !last.solution.box.graph.clipped) return { cutoff: last.cutoff, box: last.solution.box };
    const cutoff = last
      ? nextCutoff(problem, last.cutoff, last.solution, budget)
      : (options.cutoff ?? firstCutoff(problem));
    const box = exploreBox(problem, { cutoff, rescaling, budget }, last ? options.mostStates : options.mostFirstStates);
    this.ended = !box;
    return box && { cutoff, box };
  }
}

/** Two boxes that have both lost nearly all their weight over the edge agree on about 0, and are both wrong. */
function hasLeaked(problem: SignedProblem, solution: BoxSolution, comparison: BoxSolution): boolean {
  const width = problem.observables.length;
  return problem.observables.some(({ starts }, observable) => {
    const [inner, outer] = [solution, comparison].map(({ coefficients }) => {
      const vectors = [coefficients.vectors[coefficients.vectors.length - width + observable]];
      return { term: largest(termSizes(problem, { ...coefficients, vectors })), coefficient: largest(vectors[0]) };
    });
    const start = largest(starts.map(({ weight }) => weight));
    return outer.term < start / 100 && (outer.term > 2 * inner.term || (start > 0 && outer.coefficient === 0));
  });
}
