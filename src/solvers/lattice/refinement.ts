import { OverBudget } from '../../limits.js';
import { pow } from '../../math/elementary.js';
import { largest } from '../../math/statistics/max-norm.js';
import { Assessor, leastError, watchedEnough, type Assessment, type Estimate } from './assessment.js';
import { Edges, type Leak } from './edges.js';
import { wantedLevels } from './error.js';
import { createLattice, roundingOf, type Lattice } from './lattice.js';
import { Level, type Solved, type Survey, type Task } from './level.js';
import { runPilot } from './pilot.js';
import { findThinBarrier } from './range.js';
import { errorsAlong, pausesFor } from './residuals.js';
import { adaptNodes, firstNodes } from './spacing.js';

/** By the number of variables: nodes of an axis at first, and their growth a level on the axis that errs most. */
const firstCount = [32, 20, 14];
const usualGrowth = [1.4, 1.35, 1.28];
/** Every axis and the time steps grow at least so much, so that a change of level shows the error of each. */
const leastGrowth = 1.13;
/** The growth while the range is still moving, and of a last level that must fit the budget. */
const slowGrowth = 1.2;
const firstSteps = 5;
/** Once the error is below this share, further digits get no more than this share of the budget in several variables. */
const plentyAccurate = 3e-5;
const digitsShare = 0.3;
/** A level costs at least this many times the one before. After a change this large, it takes two more to have an answer. */
const leastCost = 1.6;
const unresolvedChange = 0.2;
/** What ripples leak varies about this much from level to level. */
const rippleScatter = 5;
/** Refinement ends after so many levels in a row that rounding, or a formula with no value, keeps from doing better. */
const mostStalls = 3;
/** It also ends once a range far from 0 has its nodes rounded by this share of a cell, as finer levels would be worse. */
export const mostRounding = 1e-3;

export interface Goal {
  /** The error to reach, as a share of each observable's size. */
  readonly relativeError: number;
  /** An absolute error to reach instead. */
  readonly targetError?: number;
  readonly keep?: boolean;
}

export interface Outcome {
  best?: Estimate;
  /** The last lattice that was solved, and its worst leak. */
  lattice?: Lattice;
  leak?: Leak;
  /** A barrier within the range, which a lattice cannot hold. */
  barrier?: { readonly axis: number; readonly at: number };
}

/** Solves on ever finer lattices, each shaped by the errors of the one before, until the goal or the budget is reached. */
export function refine(task: Task, goal: Goal): Outcome {
  const outcome: Outcome = {};
  try {
    refineInto(outcome, task, goal);
  } catch (error) {
    if (!(error instanceof OverBudget)) throw error;
  }
  return outcome;
}

function refineInto(outcome: Outcome, task: Task, { relativeError, targetError, keep = false }: Goal): void {
  const { equation, question, budget } = task;
  const dimension = equation.variables.length;
  const pilot = runPilot(task);
  const assessor = new Assessor(task, pilot);
  const edges = new Edges(equation, question.times[question.times.length - 1], pilot.states);
  const nodes = pilot.ranges.map((range, axis) => firstNodes(range, pilot.visited[axis], firstCount[dimension - 1]));
  let level = new Level(task, createLattice(nodes, pilot.ranges), firstSteps, assessor.times, keep);

  for (let [stalls, voids] = [0, 0]; ;) {
    for (const [axis, { range }] of level.lattice.axes.entries()) {
      const at = findThinBarrier(equation, axis, range, pilot.states);
      if (at !== undefined) return void Object.assign(outcome, { best: undefined, barrier: { axis, at } });
    }
    const spentBefore = budget.spent;
    const surveyed = (rough: boolean): Survey => level.survey(pausesFor(level.times), assessor.lateTimes, rough);
    const rough = level.stepper.explicit ? undefined : surveyed(true).means;
    const survey = surveyed(false);
    const solved = level.solve(survey);
    const assessment = assessor.assess(survey, rough, solved);
    const { estimate, magnitudes, change, edgeError } = assessment;
    const leak = edges.measure(level, survey, survey.stable ? edgeError : 0);
    const stands = outcome.best !== undefined && (!estimate || standsAgainst(outcome.best, estimate, solved));
    Object.assign(outcome, { best: stands ? outcome.best : estimate, lattice: level.lattice, leak });

    const wanted = Math.max(leastError, targetError === undefined ? relativeError : targetError / largest(magnitudes));
    const error = outcome.best?.relative ?? Infinity;
    stalls = stands && error < plentyAccurate ? stalls + 1 : 0;
    const isFinest = level.lattice.axes.some((axis) => roundingOf(axis) > mostRounding);
    const settled =
      (error <= wanted || (isFinest && error < unresolvedChange)) &&
      outcome.best?.levels.length === wantedLevels[dimension - 1];
    if (settled || stalls >= mostStalls || leak.edge?.endless) return;
    voids = !leak.edge && leak.error > 1 && (change < 0.1 || leak.error === Infinity) ? voids + 1 : 0;
    if (voids >= mostStalls) return;
    const luxury = dimension > 1 && error < plentyAccurate && targetError === undefined;
    const allowed = (luxury ? digitsShare : 1) * budget.total;
    const leastToCome = change > unresolvedChange ? leastCost * (1 + leastCost) : leastCost;
    if (budget.spent + leastToCome * (budget.spent - spentBefore) > allowed) return;

    const ranges = edges.widen(level, survey, Math.max(0.1 * wanted, Math.min(0.03 * change, 0.01)));
    const { axes } = level.lattice;
    const moves = ranges.some((range, i) => range.some((edge, side) => edge !== axes[i].range[side]));
    const errors = errorsAlong(level, survey, magnitudes, !moves);
    const totals = errors.map((own) => own.reduce((a, b) => a + b));
    const steps = level.steps * (rough ? stepGrowth(assessment, wanted) : slowGrowth);
    const grown = (growth: number): Level => {
      const finer = axes.map((axis, i) => {
        const own = Math.max(leastGrowth, growth * pow(totals[i] / largest(totals) || 1, 1 / 8));
        return adaptNodes(axis.nodes, errors[i], own, dimension === 1, ranges[i], pilot.visited[i]);
      });
      return new Level(task, createLattice(finer, ranges), steps, assessor.times, keep);
    };
    // The last level needs no residuals, which leaves room for a prediction that is too low.
    const overhead = (budget.spent - spentBefore) / level.stepper.cost;
    const fits = (next: Level): boolean => budget.spent + 0.8 * overhead * next.stepper.cost < allowed;
    const moving = moves && edgeError > change;
    level = grown(moving ? slowGrowth : usualGrowth[dimension - 1]);
    if (!moving && !fits(level)) level = grown(slowGrowth);
    if (!fits(level)) return;
  }
}

/** A coarser level that claims less error stands only while the finer ones bear it out. */
function standsAgainst(best: Estimate, finer: Estimate, { values, edgeErrors }: Solved): boolean {
  const claimed = best.levels[best.levels.length - 1].values;
  const doubt = finer.hidden * largest(finer.magnitudes);
  return (
    best.levels.length >= finer.levels.length &&
    best.relative <= finer.relative &&
    best.truncation.every(
      (error, cell) =>
        Math.abs(claimed[cell] - values[cell]) <= error / 2 + doubt && edgeErrors[cell] <= rippleScatter * error,
    )
  );
}

/** The error of the steps is kept well below what the next level is likely to leave. */
function stepGrowth({ change, stepError, earlierStepError }: Assessment, wanted: number): number {
  const goal = Math.max(0.2 * wanted, 0.03 * Math.min(change, 0.1));
  const excess = Math.max(stepError / goal, earlierStepError / Math.max(goal, watchedEnough / 4)) || 0;
  return Math.min(Math.max(pow(excess, 1 / 5), leastGrowth), 2.5);
}
