import { UnreliableError } from '../../errors.js';
import { Budget } from '../../limits.js';
import { usesTime } from '../../math/expression/expression.js';
import { brief, printExpression } from '../../math/expression/print.js';
import { largest } from '../../math/statistics/max-norm.js';
import { observableOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { timeMesh } from '../../model/time-mesh.js';
import type { Leak } from './edges.js';
import { equationOf, type Equation, type Field } from './equation.js';
import { truncationOf } from './error.js';
import { keepEstimate, KeptLevels, type Kept } from './kept.js';
import { roundingOf, type Lattice } from './lattice.js';
import { questionOf, valueAtStart, type Question } from './question.js';
import { mostRounding, refine, type Goal, type Outcome } from './refinement.js';

export type { Kept };

export const mostLatticeVariables = 3;
/** Levels that differ by more than this share of an observable's size are too coarse to tell their own error. */
const widestError = 0.05;

/** The pass that keeps a solution gets so many times the budget, to reach the same level. */
const keepingWork = 2;

export interface LatticeOptions extends Goal {
  /** The budget, in nominal nanoseconds. */
  readonly work: number;
}

export interface LatticeAnswer {
  /** In the order of the cells. */
  readonly values: Float64Array;
  readonly truncation: Float64Array;
  /** The size of each observable: the largest mean of its absolute value. */
  readonly magnitudes: Float64Array;
  /** The finest lattice. There is none if every output is at time 0. */
  readonly axes: readonly {
    readonly variable: string;
    readonly from: number;
    readonly to: number;
    readonly points: number;
  }[];
  readonly kept?: Kept;
}

export interface LatticeFailure {
  /** A sentence or two with the cause and a way out. */
  readonly failure: string;
  /** The mean does not exist, or rests on the edge however far that moves. */
  readonly diverges?: true;
}

export type LatticeResult = LatticeAnswer | LatticeFailure;

/**
 * Solves the backward equation by finite differences. It refines until the error is within `targetError`, or without
 * one within `relativeError` of each observable's size, or until the next level would pass the budget.
 */
export function solveLattice(problem: LangevinProblem, options: LatticeOptions): LatticeResult {
  // Keeping solves backward where forward is cheaper. It is a pass of its own, so that it changes no answer.
  const answer = solveOnce(problem, { ...options, keep: false });
  if (!options.keep || 'failure' in answer) return answer;
  const again = solveOnce(problem, { ...options, work: keepingWork * options.work });
  return 'failure' in again ? answer : { ...answer, kept: again.kept };
}

function solveOnce(problem: LangevinProblem, options: LatticeOptions): LatticeResult {
  const count = problem.variables.length;
  if (count > mostLatticeVariables) {
    return {
      failure: `A lattice takes at most ${mostLatticeVariables} variables, and this equation has ${count}. Simulate it instead.`,
    };
  }
  const equation = equationOf(problem);
  const question = questionOf(problem, equation, fieldsOf(problem, equation));
  if (question.times.length === 0) return { ...atStartOnly(problem, question), ...(options.keep && { kept: {} }) };
  let mesh: readonly number[];
  try {
    mesh = equation.timed ? timeMesh(problem) : [];
  } catch (error) {
    if (error instanceof UnreliableError) return { failure: error.message };
    throw error;
  }

  const outcome = refine({ equation, question, mesh, budget: new Budget(options.work) }, options);
  const { best } = outcome;
  if (!best || !(best.relative <= widestError)) return explain(outcome, problem);
  const { values, lattice } = best.levels[best.levels.length - 1];
  const answer = withStart(problem, question, {
    values,
    truncation: best.truncation,
    magnitudes: best.magnitudes,
    axes: axesOf(lattice, equation),
  });
  return options.keep && 'values' in answer ? { ...answer, kept: keepEstimate(best, question, mesh) } : answer;
}

/**
 * Answers problems that differ from a solved one in `at` alone. New starts are read from the kept solutions, and new
 * values of free symbols are solved for on the kept lattices, once each.
 */
export function readLattice(solved: LangevinProblem, kept: Kept): (problem: LangevinProblem) => LatticeResult {
  const equation = equationOf(solved);
  const fields = fieldsOf(solved, equation);
  const original = questionOf(solved, equation, fields);
  if (original.times.length === 0) return (problem) => atStartOnly(problem, questionOf(problem, equation, fields));
  const levels = new KeptLevels(equation, original, kept);
  const axes = axesOf(levels.finest, equation);
  const advice = 'Solve again with this point under "at".';

  return (problem) => {
    const question = questionOf(problem, equation, fields);
    for (const [axis, { variable, from, to }] of axes.entries()) {
      const outside = question.starts.find((start) => !(start[axis] >= from && start[axis] <= to));
      if (outside)
        return {
          failure: `${variable} = ${outside[axis]} lies outside the saved lattice, which runs from ${brief(from)} to ${brief(to)}. ${advice}`,
        };
    }
    const cells = levels.read(question);
    const { values } = cells[cells.length - 1];
    const group = problem.at.values.length;
    const magnitudes = levels.magnitudes.slice();
    values.forEach((value, cell) => {
      const observable = observableOf(problem, cell);
      magnitudes[observable] = largest([magnitudes[observable], value]);
    });
    const truncation = truncationOf(cells, group, magnitudes, levels.hidden);
    const worst = truncation.findIndex(
      (error, cell) => !(error <= widestError * magnitudes[observableOf(problem, cell)]),
    );
    if (worst < 0) return withStart(problem, question, { values, truncation, magnitudes, axes });
    const point = problem.at.names.map((name, i) => `${name} = ${problem.at.values[worst % group][i]}`).join(', ');
    return { failure: `The saved lattice is too coarse or too narrow for ${point}. ${advice}` };
  };
}

const fieldsOf = ({ observables }: LangevinProblem, equation: Equation): Field[] =>
  observables.map(({ formula }) => equation.field(formula.expression));

function axesOf({ axes }: Lattice, { variables }: Equation): LatticeAnswer['axes'] {
  return axes.map(({ nodes, range }, i) => ({
    variable: variables[i].name,
    from: range[0].at,
    to: range[1].at,
    points: nodes.length,
  }));
}

function atStartOnly(problem: LangevinProblem, question: Question): LatticeResult {
  const none = new Float64Array(0);
  return withStart(problem, question, {
    values: none,
    truncation: none,
    magnitudes: new Float64Array(problem.observables.length),
    axes: [],
  });
}

/** Puts the cells of time 0 in front, if the problem has that time. They are exact. */
function withStart(
  problem: LangevinProblem,
  { starts, targets, pairs }: Question,
  answer: LatticeAnswer,
): LatticeResult {
  if (problem.times[0] > 0) return answer;
  const [values, truncation] = [answer.values, answer.truncation].map((later) => {
    const all = new Float64Array(pairs.length + later.length);
    all.set(later, pairs.length);
    return all;
  });
  const magnitudes = answer.magnitudes.slice();
  for (const [cell, { start, target }] of pairs.entries()) {
    const { observable } = targets[target];
    values[cell] = valueAtStart(targets[target], starts[start]);
    if (!Number.isFinite(values[cell])) {
      return {
        failure: `"${problem.observables[observable].name}" has no finite value at the start ${stateText(problem, starts[start])}. Change the start, or leave out time 0.`,
      };
    }
    magnitudes[observable] = largest([magnitudes[observable], values[cell]]);
  }
  return { ...answer, values, truncation, magnitudes };
}

const stateText = ({ variables }: LangevinProblem, state: ArrayLike<number>): string =>
  variables.map(({ name }, axis) => `${name} = ${brief(state[axis])}`).join(', ');

function explainVoid(
  { part, index, time, value, state }: NonNullable<Leak['formula']>,
  problem: LangevinProblem,
): string {
  const [observable, variable] = [problem.observables[index], problem.variables[index]];
  const name = part === 'observable' ? `The observable "${observable.name}"` : `The ${part} of ${variable.name}`;
  const formulas =
    part === 'noise'
      ? variable.noise.map(({ factor }) => factor)
      : [part === 'drift' ? variable.drift : observable.formula];
  const expressions = formulas.map(({ expression }) => expression);
  const place = stateText(problem, state) + (expressions.some(usesTime) ? `, t = ${brief(time)}` : '');
  const fault = `${name}, ${expressions.map((each) => printExpression(each)).join(' and ')}, is not a finite number near ${place}`;
  return Number.isNaN(value)
    ? `${fault}, which paths reach. Guard the formula, as in sqrt(max(x, 0)), or add a reflecting wall.`
    : `${fault}. It overflows, and the lattice cannot rule out that paths which go there matter. Cap the formula, as in min(..., 1e12), or add a reflecting wall.`;
}

function explain({ best, lattice, leak, barrier }: Outcome, problem: LangevinProblem): LatticeFailure {
  const { variables } = problem;
  const simulate = 'Simulate the equation instead';
  if (barrier) {
    return {
      failure: `The drift jumps at ${variables[barrier.axis].name} = ${brief(barrier.at)}, where the noise vanishes, and a lattice that spans this value cannot turn paths back there. ${simulate}, or solve for the starts on each side apart.`,
    };
  }
  if (leak?.formula && leak.error > widestError) return { failure: explainVoid(leak.formula, problem) };
  if (leak?.edge?.endless && !(leak.error <= widestError)) {
    const { axis, at } = leak.edge;
    return {
      failure: `The mean rests on paths that reach the edge of the lattice, even with that at ${variables[axis].name} = ${brief(at)}, so paths may reach infinity or the mean may not exist. Try a shorter time or a bounded observable, and check the signs of the drift.`,
      diverges: true,
    };
  }
  if (!lattice)
    return {
      failure: `Even the coarsest lattice would take too long. ${simulate}, or ask for fewer times and points.`,
    };
  const rounded = lattice.axes.findIndex((axis) => roundingOf(axis) > mostRounding);
  if (rounded >= 0) {
    return {
      failure: `${variables[rounded].name} varies too little about ${brief(lattice.axes[rounded].range[0].at)} for the digits of a lattice. Write the equation for its distance from that value.`,
    };
  }
  const size = lattice.axes.map(({ nodes }) => nodes.length).join(' × ');
  const state =
    best && best.relative < 1 ? `is still uncertain by ${Math.ceil(100 * best.relative)}%` : 'has not settled';
  return {
    failure: `The answer ${state} on a lattice of ${size} points, and a finer one would take too long. ${simulate}, or try a shorter time.`,
  };
}
