import { UnreliableError } from '../../errors.js';
import { createEvaluator, slotsOf } from '../../math/expression/evaluator.js';
import { call, namesIn, type Expression } from '../../math/expression/expression.js';
import { brief, printExpression } from '../../math/expression/print.js';
import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { mostLatticeVariables } from '../lattice/solver.js';
import { guardRoots, type Equation } from './equation.js';

/** A path that is this far out when a formula fails has run away, whatever its units. */
const runaway = 1e50;

function quote(expression: Expression): string {
  const text = printExpression(expression, { number: brief });
  return text.length > 80 ? `${text.slice(0, 80)}…` : text;
}

/** The time and the first few variables, starting with those that a formula uses. */
function describe({ variables }: LangevinProblem, state: Float64Array, time: number, formula?: Expression): string {
  const used = formula ? namesIn(formula) : new Set();
  const values = variables
    .map(({ name }, i) => ({ name, text: `${name} = ${brief(state[i])}` }))
    .sort((a, b) => +used.has(b.name) - +used.has(a.name));
  const shown = values.slice(0, 5).map(({ text }) => text);
  return `t = ${brief(time < 1e-12 ? 0 : time)}, ${shown.join(', ')}${values.length > 5 ? ', …' : ''}`;
}

interface Titled {
  readonly variable: number;
  readonly title: string;
  /** As the user wrote it, and as it is evaluated. */
  readonly shown: Expression;
  readonly expression: Expression;
}

function formulasOf({ variables }: LangevinProblem): {
  formulas: Titled[];
  evaluate: (expression: Expression, state: Float64Array, time: number) => number;
} {
  const slots = slotsOf(variables.map(({ name }) => name));
  const formulas = variables.flatMap(({ name, drift, noise }, variable) => [
    { variable, title: `The drift of ${name}`, shown: drift.expression, expression: drift.expression },
    ...noise.map(({ factor: { expression } }) => ({
      variable,
      title: `The noise of ${name}`,
      shown: expression,
      expression: guardRoots(expression),
    })),
  ]);
  return { formulas, evaluate: (expression, state, time) => createEvaluator(expression, slots)(state, time) };
}

/** Why a formula fails in some state, and what to try. */
function advise(state: Float64Array, fixed = false): string {
  const shorter = fixed ? ' or a smaller --step' : '';
  return state.some((x) => !(Math.abs(x) < runaway))
    ? `The paths explode${fixed ? ', or the step is unstable' : ', so there is no mean from then on'}. Try a shorter time${shorter}.`
    : `Paths leave the range of this formula. Guard it, as with max, or try a reflecting wall${shorter}.`;
}

/** A step of one path that ended on a value that is not finite. */
export interface Breakdown {
  readonly before: Float64Array;
  readonly after: Float64Array;
  readonly variates: readonly number[];
  readonly time: number;
  readonly h: number;
  /** Whether the user fixed the step. */
  readonly fixed: boolean;
}

/** Looks for the formula that failed: at the start of the step, and else along the way that it took. */
export function brokenStep(problem: LangevinProblem, equation: Equation, step: Breakdown): UnreliableError {
  const { before, after, time, h, fixed } = step;
  const { formulas, evaluate } = formulasOf(problem);

  const ahead = before.map((x, i) => x + h * evaluate(equation.variables[i].drift, before, time));
  equation.processes.forEach(({ radicand, moves }, k) => {
    for (const { variable, factor } of moves) {
      const noise = call('multiply', guardRoots(call('sqrt', guardRoots(radicand))), factor);
      ahead[variable] += evaluate(noise, before, time) * Math.sqrt(h) * step.variates[k];
    }
  });
  const probes = [
    { state: before, at: time },
    { state: ahead, at: time + h },
  ].flatMap((probe) => formulas.map((formula) => ({ ...formula, ...probe })));
  const found = probes.find(({ expression, state, at }) => !Number.isFinite(evaluate(expression, state, at)));
  const variable = after.findIndex((x) => !Number.isFinite(x));
  const { title, shown, state, at } = found ?? probes.find((probe) => probe.variable === variable) ?? probes[0];

  const where = `${found ? 'at' : 'in a step from'} ${describe(problem, state, at, shown)}`;
  return new UnreliableError(`${title}, ${quote(shown)}, stops being finite ${where}. ${advise(state, fixed)}`);
}

export function brokenObservable(
  problem: LangevinProblem,
  index: number,
  state: Float64Array,
  time: number,
): UnreliableError {
  const { name, formula } = problem.observables[index];
  return new UnreliableError(
    `The observable ${name}, ${quote(formula.expression)}, is not finite at ` +
      `${describe(problem, state, time, formula.expression)}. Guard its formula, or choose others with --observe.`,
  );
}

/** The largest formula in any of some states, which is to blame where steps shrink without end. */
function worstOf(
  problem: LangevinProblem,
  states: readonly Float64Array[],
  time: number,
): Titled & { state: Float64Array } {
  const { formulas, evaluate } = formulasOf(problem);
  return states
    .flatMap((state) =>
      formulas.map((each) => ({ ...each, state, size: Math.abs(evaluate(each.expression, state, time)) })),
    )
    .reduce((worst, each) => (each.size > worst.size ? each : worst));
}

/** The steps have shrunk to nothing, and the rate of change has overflowed. */
export function singular(problem: LangevinProblem, states: readonly Float64Array[], time: number): UnreliableError {
  const { title, shown, state } = worstOf(problem, states, time);
  const where = describe(problem, state, time, shown);
  return new UnreliableError(`${title}, ${quote(shown)}, stops being finite at ${where}. ${advise(state)}`);
}

/** The sentence that ends a refusal, where a lattice may answer instead. */
export const orSolve = ({ variables }: LangevinProblem): string =>
  variables.length > mostLatticeVariables ? '' : ' Or use solve, which follows no paths.';

/** A fault that finer steps would not mend. */
class Stall extends UnreliableError {}

export const isStall = (error: UnreliableError): boolean => error instanceof Stall;

export function stalled(
  problem: LangevinProblem,
  states: readonly Float64Array[],
  time: number,
  h: number,
): UnreliableError {
  const { shown, state } = worstOf(problem, states, time);
  // With one variable there is no slower one beside which it could be stiff.
  const advice =
    problem.variables.length > 1
      ? 'The time is too long for that, or the equation too stiff or singular. Try a shorter time, or eliminate any fast variable.'
      : 'The time is too long for that, or the equation is singular there. Try a shorter time.';
  return new Stall(
    `Direct simulation needs too many steps to reach t = ${brief(horizonOf(problem))}: they last ${brief(h)} at ` +
      `${describe(problem, state, time, shown)}. ${advice}${orSolve(problem)}`,
  );
}
