import { pow } from '../../math/elementary.js';
import { fewestLevels, mostLevels, spacingErrors } from './error.js';
import { createLattice, largest, type Lattice } from './lattice.js';
import { emptyCells, Level, readCells, type Cells, type Solution, type Survey, type Task } from './level.js';
import { runPilot, type Pilot } from './pilot.js';
import { boundOf, valueAtStart } from './question.js';
import { extend, type Range } from './range.js';
import { errorsAlong, pausesFor } from './residuals.js';
import { adaptNodes, firstNodes } from './spacing.js';
import { OutOfWork } from './work.js';

/** By the number of variables: nodes of an axis at first, and their growth a level on the axis that errs most. */
const firstCount = [32, 20, 14];
const growth = [1.4, 1.35, 1.28];
/** Every axis and the time steps grow at least so much, so that a change of level shows the error of each. */
const leastGrowth = 1.13;
/** The last level shrinks to fit the budget, but no further than this growth. */
const lastGrowth = 1.2;
const firstSteps = 5;
/** Once the error is below this share, further digits get no more than this share of the budget in several variables. */
const plentyAccurate = 1e-5;
const digitsShare = 0.3;
/** An edge moves out by this share of the range, and by twice as much each time in a row, but only so many times. */
const widening = 0.25;
const mostWidenings = 18;
/** An observable's size is at least this share of its bound and of its value at the starts. */
const leastSize = 1e-9;
/** Rounding leaves at least this share of an observable's size in doubt. */
const leastError = 1e-13;
/** Earlier times are this far apart, start at so many of the pilot's steps, and are watched until they are this accurate. */
const watchRatio = 5;
const watchFrom = 20;
const watchedEnough = 1e-3;
const mostWatched = 6;

export interface Goal {
  readonly relativeError: number;
  readonly targetError?: number;
  readonly keep?: boolean;
}

/** A level that has been solved. */
export interface Solved extends Cells {
  readonly lattice: Lattice;
  readonly steps: number;
  /** By output time, if they were asked for and are small enough. */
  readonly solutions?: readonly Solution[];
}

/** What the levels up to one of them say. */
export interface Estimate {
  readonly levels: readonly Solved[];
  readonly errors: Float64Array;
  readonly magnitudes: Float64Array;
  /** The error that comparing the cells does not show, as a share of the magnitudes. */
  readonly hidden: number;
  /** The largest error, as a share of its magnitude. */
  readonly relative: number;
}

/** Where paths leave the lattice: by an edge, or else where a formula has no value. */
export interface Leak {
  readonly edge?: { readonly axis: number; readonly at: number; readonly widenings: number };
  /** The error that it may cause, as a share of the magnitudes. */
  readonly error: number;
}

export interface Outcome {
  readonly best?: Estimate;
  /** The last lattice that was solved, and its worst leak. */
  readonly lattice?: Lattice;
  readonly leak?: Leak;
}

/** Doubles of backward solutions that a level may keep. */
const mostKept = 300_000;

/** Solves on ever finer lattices, each shaped by the errors of the one before, until the goal or the budget is reached. */
export function refine(task: Task, goal: Goal): Outcome {
  const outcome: { -readonly [K in keyof Outcome]: Outcome[K] } = {};
  try {
    refineInto(outcome, task, goal);
  } catch (error) {
    if (!(error instanceof OutOfWork)) throw error;
  }
  return outcome;
}

function refineInto(outcome: { -readonly [K in keyof Outcome]: Outcome[K] }, task: Task, goal: Goal): void {
  const { equation, question, meter } = task;
  const { times, targets, pairs } = question;
  const dimension = equation.variables.length;
  const pilot = runPilot(equation, question.starts, times[times.length - 1], meter);
  const observables = targets[targets.length - 1].observable + 1;
  const group = pairs.length / observables;
  const floors = leastMagnitudes(task, observables);
  const widenings = pilot.ranges.map(() => [0, 0]);
  let watched = watchedTimes(task, pilot);
  const levelOf = (lattice: Lattice, steps: number): Level =>
    new Level(
      task,
      lattice,
      steps,
      [...new Set([...watched, ...times])].sort((a, b) => a - b),
      goal.keep ?? false,
    );
  const nodes = pilot.ranges.map((range, axis) => firstNodes(range, pilot.visited[axis], firstCount[dimension - 1]));
  let level = levelOf(createLattice(nodes, pilot.ranges), firstSteps);
  let levels: Solved[] = [];
  let [earlierMeans, earlierChange]: [number[][] | undefined, number] = [undefined, Infinity];
  let stalls = 0;

  for (;;) {
    const spentBefore = meter.spent;
    const rough = level.roughMeans();
    const survey = level.survey(pausesFor(level.times));
    const solved = solveCells(level, survey, goal.keep ?? false);
    levels = [...levels, solved].slice(-mostLevels);

    const magnitudes = floors.slice();
    const raise = (observable: number, size: number): void =>
      void (magnitudes[observable] = Math.max(magnitudes[observable], size));
    const observableOf = (cell: number): number => Math.floor(cell / group) % observables;
    const rowsAt = (rows: number[][], chosen: readonly number[]): number[][] =>
      chosen.map((time) => rows[level.times.indexOf(time)]);
    for (const sizes of rowsAt(survey.sizes, times)) sizes.forEach((size, i) => raise(targets[i].observable, size));
    solved.values.forEach((value, cell) => raise(observableOf(cell), Math.abs(value)));
    const relativeOf = (errors: Float64Array): number =>
      largest(errors.map((error, cell) => error && error / magnitudes[observableOf(cell)]));
    /** The largest difference from the survey's means at some times, as a share of each mean's own size or magnitude. */
    const distance = (others: number[][], chosen: readonly number[]): number => {
      const [means, sizes] = [rowsAt(survey.means, chosen), rowsAt(survey.sizes, chosen)];
      return largest(
        means.flatMap((row, j) =>
          row.map((mean, i) => (mean - others[j][i]) / (Math.max(sizes[j][i], magnitudes[targets[i].observable]) || 1)),
        ),
      );
    };
    const wanted = Math.max(
      leastError,
      goal.targetError === undefined ? goal.relativeError : goal.targetError / largest(magnitudes),
    );

    const stepError = rough ? distance(rowsAt(rough, times), times) : 0;
    const watchedStepError = rough ? distance(rowsAt(rough, watched), watched) : 0;
    const watchedChange: number = earlierMeans ? distance(earlierMeans, watched) + watchedStepError : Infinity;
    const unsettled = Math.max(watchedChange, earlierChange / 10);
    [earlierMeans, earlierChange] = [rowsAt(survey.means, watched), watchedChange];
    if (unsettled < watchedEnough) watched = [];

    const edgeError = relativeOf(solved.edgeErrors);
    const change =
      levels.length > 1
        ? relativeOf(solved.values.map((value, cell) => value - levels[levels.length - 2].values[cell]))
        : 1;
    const leaks = leaksOf(level, survey, edgeError, widenings);
    outcome.lattice = level.lattice;
    outcome.leak = leaks.flat().reduce((a, b) => (b.error > a.error ? b : a));

    let relative = Infinity;
    if (levels.length >= fewestLevels) {
      const hidden = stepError / 2 + 4 * survey.rounding + leastError + (watched.length > 0 ? unsettled : 0);
      const errors = spacingErrors(
        levels.map(({ values }) => values),
        group,
      ).map((error, cell) => error + solved.edgeErrors[cell] + hidden * magnitudes[observableOf(cell)]);
      relative = relativeOf(errors);
      const { best } = outcome;
      // A coarser level that claims less error stands only while the finer ones bear it out.
      const stands =
        best !== undefined &&
        !(relative < best.relative) &&
        best.errors.every(
          (error, cell) => !(Math.abs(best.levels[best.levels.length - 1].values[cell] - solved.values[cell]) > error),
        );
      if (!stands) outcome.best = { levels, errors, magnitudes, hidden, relative };
      stalls = stands && best.relative < plentyAccurate ? stalls + 1 : 0;
    }
    if (relative <= wanted || stalls >= 3) return;

    // A coarse lattice leaks by its own ripples, so an edge moves only when it errs more than the spacing does.
    const tolerable = Math.max(0.1 * wanted, Math.min(0.1 * change, 0.02));
    const ranges = level.lattice.axes.map(({ range }, axis): Range => {
      const moved = (side: number): Range[number] => {
        if (!(leaks[axis][side].error > tolerable)) return ((widenings[axis][side] = 0), range[side]);
        const distance = (range[side].at - range[1 - side].at) * widening * pow(2, widenings[axis][side]++);
        return extend(equation, axis, range[side].at + 1e-9 * distance, range[side].at + distance, pilot.states);
      };
      return [moved(0), moved(1)];
    });
    if (widenings.flat().some((count) => count > mostWidenings)) return;

    const stepGoal = Math.max(0.2 * wanted, 0.03 * Math.min(change, 0.1));
    const excess = Math.max(stepError / stepGoal, watchedStepError / Math.max(stepGoal, watchedEnough / 4)) || 0;
    const steps = level.steps * (rough ? Math.min(Math.max(pow(excess, 1 / 5), leastGrowth), 2.5) : lastGrowth);
    const costSoFar = meter.spent - spentBefore;
    const allowed =
      dimension > 1 && relative < plentyAccurate && goal.targetError === undefined
        ? digitsShare * meter.budget - meter.spent
        : meter.left;
    if (2 * costSoFar > allowed) return;
    const errors = errorsAlong(level, survey.occupations, (target) => magnitudes[targets[target].observable]);
    const totals = errors.map((own) => own.reduce((a, b) => a + b));
    const grown = (most: number): Level => {
      const next = level.lattice.axes.map((axis, i) => {
        const own = Math.max(leastGrowth, most * pow(totals[i] / largest(totals) || 1, 1 / 8));
        return adaptNodes(axis.nodes, errors[i], own, ranges[i], pilot.visited[i]);
      });
      return levelOf(createLattice(next, ranges), steps);
    };
    const { cost } = level.stepper;
    const fits = (next: Level): boolean => (costSoFar * next.stepper.cost) / cost < Math.min(allowed, meter.left);
    let next = grown(edgeError > 1 && dimension > 1 ? lastGrowth : growth[dimension - 1]);
    if (!fits(next)) next = grown(lastGrowth);
    if (!fits(next)) return;
    level = next;
  }
}

function solveCells(level: Level, survey: Survey, keep: boolean): Solved {
  const {
    lattice,
    steps,
    task: { question },
  } = level;
  if (!level.backward) return { lattice, steps, ...(survey.cells ?? level.solveForward()) };
  const cells = emptyCells(question);
  const solutions =
    keep && lattice.size * question.times.length * (question.targets.length + 1) <= mostKept
      ? ([] as Solution[])
      : undefined;
  level.solveBackward((output, solution) => {
    readCells(cells, output, question, level.readouts, solution);
    solutions?.push({
      ...solution,
      expectations: solution.expectations.map((vector) => vector.slice()),
      leaks: solution.leaks.slice(),
    });
  });
  return { lattice, steps, ...cells, solutions };
}

function leastMagnitudes({ equation, question }: Task, observables: number): Float64Array {
  const { times, starts, targets, pairs } = question;
  const floors = new Float64Array(observables);
  const raise = (target: number, size: number): void => {
    const { observable } = targets[target];
    if (Number.isFinite(size)) floors[observable] = Math.max(floors[observable], leastSize * Math.abs(size));
  };
  targets.forEach((target, i) => raise(i, boundOf(target, equation, times[times.length - 1])));
  for (const { start, target } of pairs) raise(target, valueAtStart(targets[target], starts[start]));
  return floors;
}

/**
 * Coarse cells and long steps damp a lasting oscillation, so that levels can agree at the end with all of them wrong.
 * They do not agree while it dies away, which is why they are also compared at some earlier times.
 */
function watchedTimes({ question: { times, targets } }: Task, pilot: Pilot): number[] {
  const earliest = targets.some(({ field }) => field.periodic) ? 0 : watchFrom * pilot.step;
  const watched: number[] = [];
  for (let time = times[times.length - 1] / watchRatio; time > earliest; time /= watchRatio) watched.push(time);
  return earliest > 0 ? watched.slice(-mostWatched) : watched.slice(0, mostWatched - 2);
}

/** Shares the error of the edges among them: a pair for each axis, and last the nodes at which a formula has no value. */
function leaksOf(
  { lattice: { axes }, generator }: Level,
  { leaked }: Survey,
  error: number,
  widenings: readonly number[][],
): Leak[][] {
  const flows = [...axes.map(() => [0, 0]), [0]];
  leaked.forEach((flow, node) => {
    if (flow === 0) return;
    if (generator.voids[node]) return void (flows[axes.length][0] += flow);
    const edges = axes.flatMap(({ nodes, range }, axis) =>
      [0, 1]
        .filter((side) => generator.indices[axis][node] === side * (nodes.length - 1) && range[side].kind !== 'wall')
        .map((side) => ({ axis, side, ...range[side] })),
    );
    const edge = edges.find(({ kind }) => kind === 'open') ?? edges[0];
    if (edge) flows[edge.axis][edge.side] += flow;
  });
  const all = flows.flat().reduce((sum, flow) => sum + Math.abs(flow), 0);
  return flows.map((pair, axis) =>
    pair.map((flow, side) => ({
      error: flow && (error * Math.abs(flow)) / all,
      edge: axis < axes.length ? { axis, at: axes[axis].range[side].at, widenings: widenings[axis][side] } : undefined,
    })),
  );
}
