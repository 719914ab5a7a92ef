import { largest } from '../../math/statistics/max-norm.js';
import { fewestLevels, truncationOf, wantedLevels } from './error.js';
import type { Solved, Survey, Task } from './level.js';
import { tiny } from './matrix.js';
import type { Pilot } from './pilot.js';
import { boundOf, farReach, valueAtStart } from './question.js';

/** An observable's size is at least these shares of its value at the starts, and of a step or a kink that no path reaches. */
const shareOfStart = 1e-9;
/** The second is by the number of variables, as only one can afford to resolve far tails. */
const shareOfStep = [1e-6, 1e-4, 1e-4];
/** A bounded observable, such as a sigmoid, may have its step this many ranges away. */
const stepReach = 3;
/** The size is also far above what the steppers add to keep clear of subnormal numbers. */
const leastMagnitude = 1e30 * tiny;
/** Rounding leaves at least this share of an observable's size in doubt. */
export const leastError = 1e-13;
/** Earlier times are this far apart, begin at so many of the pilot's steps, and are watched until they are this accurate. */
const watchRatio = 5;
const watchFrom = 20;
export const watchedEnough = 1e-3;
const mostWatched = 6;
const lateShares = [0.41, 0.63, 0.86];

/** What the levels up to one of them say. */
export interface Estimate {
  readonly levels: readonly Solved[];
  readonly truncation: Float64Array;
  readonly magnitudes: Float64Array;
  /** The error that comparing the cells does not show, as a share of the magnitudes. */
  readonly hidden: number;
  /** The largest error, as a share of its magnitude. */
  readonly relative: number;
}

/** The errors of one level, each as a share of the magnitudes. */
export interface Assessment {
  readonly magnitudes: Float64Array;
  /** From the level before. */
  readonly change: number;
  readonly edgeError: number;
  /** Of the time steps, at the outputs and at the earlier times. */
  readonly stepError: number;
  readonly earlierStepError: number;
  /** There is none for the first levels. */
  readonly estimate?: Estimate;
}

/** Compares each level with those before it. */
export class Assessor {
  /**
   * Coarse cells and long steps damp a lasting oscillation, so that levels can agree at the end with all of them wrong.
   * They do not agree while it dies away, which is why they are also compared at some earlier times.
   */
  private watched: readonly number[];
  private watchedBefore?: { readonly means: Survey['means']; readonly change: number };
  private levels: readonly Solved[] = [];
  private readonly leastMagnitudes: Float64Array;

  constructor(
    private readonly task: Task,
    pilot: Pilot,
  ) {
    this.watched = earlierTimes(task, pilot);
    this.leastMagnitudes = leastMagnitudes(task, pilot);
  }

  /** The times at which the next level must be accurate. */
  get times(): number[] {
    return [...new Set([...this.watched, ...this.task.question.times])].sort((a, b) => a - b);
  }

  /** Further times at which levels are compared, for an oscillation that is lost only towards the end. */
  get lateTimes(): number[] {
    const { times } = this.task.question;
    return this.watched.length > 0 ? lateShares.map((share) => share * times[times.length - 1]) : [];
  }

  /** `rough` are the survey's means with fewer steps. */
  assess(survey: Survey, rough: Survey['means'] | undefined, solved: Solved): Assessment {
    const { times, targets, pairs } = this.task.question;
    const before = this.levels.at(-1);
    const levels = (this.levels = survey.stable
      ? [...this.levels, solved].slice(-wantedLevels[solved.lattice.axes.length - 1])
      : []);
    const rowsAt = (rows: Survey['means'], chosen: readonly number[]): (readonly number[])[] =>
      chosen.map((time) => rows.get(time) ?? []);
    const observableOf = (cell: number): number => targets[pairs[cell % pairs.length].target].observable;

    const magnitudes = this.leastMagnitudes.slice();
    const raise = (observable: number, size: number): number =>
      (magnitudes[observable] = Math.max(magnitudes[observable], size));
    for (const sizes of rowsAt(survey.sizes, times)) sizes.forEach((size, i) => raise(targets[i].observable, size));
    solved.values.forEach((value, cell) => raise(observableOf(cell), Math.abs(value)));
    const relativeOf = (errors: Float64Array): number =>
      largest(errors.map((error, cell) => (error === 0 ? 0 : error / magnitudes[observableOf(cell)])));
    const distance = (from: Survey['means'], chosen: readonly number[]): number => {
      const [means, sizes, others] = [survey.means, survey.sizes, from].map((rows) => rowsAt(rows, chosen));
      const sizeOf = (j: number, i: number): number => Math.max(sizes[j][i], magnitudes[targets[i].observable]) || 1;
      return largest(means.flatMap((row, j) => row.map((mean, i) => (mean - others[j][i]) / sizeOf(j, i))));
    };
    const [stepError, earlierStepError] = [times, this.watched].map((chosen) =>
      rough && survey.stable ? distance(rough, chosen) : 0,
    );

    let unsettled = 0;
    if (this.watched.length > 0) {
      const last = this.watchedBefore;
      const change =
        last && survey.stable
          ? distance(last.means, [...this.watched, ...this.lateTimes]) + earlierStepError
          : Infinity;
      this.watchedBefore = { means: survey.means, change };
      unsettled = Math.max(change, (last?.change ?? 0) / 10);
      if (unsettled < watchedEnough) [this.watched, unsettled] = [[], 0];
    }

    const change =
      before && survey.stable ? relativeOf(solved.values.map((value, cell) => value - before.values[cell])) : 1;
    const assessment = { magnitudes, change, edgeError: relativeOf(solved.edgeErrors), stepError, earlierStepError };
    if (levels.length < fewestLevels) return assessment;
    const lost = largest(survey.lost.map((own, i) => own / magnitudes[targets[i].observable]));
    const hidden = 0.7 * stepError + 4 * survey.rounding + leastError + unsettled + lost;
    const truncation = truncationOf(levels, pairs.length / magnitudes.length, magnitudes, hidden);
    return { ...assessment, estimate: { levels, truncation, magnitudes, hidden, relative: relativeOf(truncation) } };
  }
}

function leastMagnitudes({ equation, question }: Task, { ranges }: Pilot): Float64Array {
  const { times, starts, targets, pairs } = question;
  const floors = new Float64Array(targets[targets.length - 1].observable + 1).fill(leastMagnitude);
  const raise = (target: number, size: number): void => {
    const { observable } = targets[target];
    if (Number.isFinite(size)) floors[observable] = Math.max(floors[observable], Math.abs(size));
  };
  const horizon = times[times.length - 1];
  for (const [i, target] of targets.entries()) {
    const near = (reach: number): number => boundOf(target, equation, horizon, ranges, reach);
    const bound = near(Infinity);
    const height = target.field.breaks ? near(0) || near(farReach) : bound && near(stepReach);
    raise(i, Math.max(shareOfStep[ranges.length - 1] * height, shareOfStart * bound));
  }
  for (const { start, target } of pairs) raise(target, shareOfStart * valueAtStart(targets[target], starts[start]));
  return floors;
}

function earlierTimes({ question: { times, targets } }: Task, pilot: Pilot): number[] {
  // The pilot's steps show the period of the paths, but not that of an observable such as cos(x).
  const periodic = targets.some(({ field }) => field.periodic);
  const earlier: number[] = [];
  for (
    let time = times[times.length - 1] / watchRatio;
    time > watchFrom * pilot.step || (periodic && earlier.length < 4);
    time /= watchRatio
  ) {
    earlier.push(time);
  }
  return earlier.slice(-mostWatched);
}
