import { derivative } from '../../math/expression/derivative.js';
import { createEvaluator, slotsOf, type Evaluator, type Slots } from '../../math/expression/evaluator.js';
import {
  call,
  constant,
  namesIn,
  product,
  substitute,
  sum,
  usesTime,
  type Call,
  type Expression,
} from '../../math/expression/expression.js';
import { createEnclosure, type Region } from '../../math/expression/interval.js';
import { stepwise, type Operator } from '../../math/expression/operators.js';
import { printExpression } from '../../math/expression/print.js';
import { fixing, operandsOf, simplify } from '../../math/expression/simplify.js';
import type { LangevinProblem, LangevinVariable } from '../../model/problem.js';

/** A formula over the lattice. Its values are read from a point: the variables in order, then the free symbols. */
export interface Field {
  readonly expression: Expression;
  readonly evaluate: Evaluator;
  /** The variables that it uses, rising. */
  readonly axes: readonly number[];
  readonly timed: boolean;
  readonly operations: number;
  /** Whether it can jump as the variables change. */
  readonly jumps: boolean;
  /** Whether it can jump or have a kink. */
  readonly breaks: boolean;
  /** Whether it may repeat as they change. */
  readonly periodic: boolean;
  /** Formulas whose value changes wherever this one may jump, have a kink or peak sharply. */
  readonly switches: readonly Switch[];
}

export interface Switch {
  readonly evaluate: Evaluator;
  readonly axes: readonly number[];
  /** Whether it may change and change back along its first axis within a region. One that never does has none. */
  readonly mayTurn?: (region: Region) => boolean;
}

/** The backward equation `∂u/∂τ = Σ drift_i ∂_i u + Σ diffusion_i ∂_i² u + Σ mixed_ij ∂_i ∂_j u`, as formulas. */
export interface Equation {
  readonly slots: Slots;
  readonly variables: readonly Variable[];
  readonly mixed: readonly { readonly axes: readonly [number, number]; readonly field: Field }[];
  readonly timed: boolean;
  readonly field: (expression: Expression) => Field;
}

export interface Variable extends Pick<LangevinVariable, 'name' | 'reflect'> {
  readonly drift: Field;
  /** Half the variance of the noise. */
  readonly diffusion: Field;
  /** Switches of this variable alone, at which there may be a value that paths cannot cross. */
  readonly barriers: readonly Switch[];
  /** The factor of each Wiener process. */
  readonly noise: readonly { readonly process: number; readonly evaluate: Evaluator }[];
}

export function equationOf(problem: LangevinProblem): Equation {
  const names = problem.variables.map(({ name }) => name);
  const slots = slotsOf([...names, ...problem.at.names.filter((name) => !names.includes(name))]);
  const axesOf = (expression: Expression): number[] =>
    names.flatMap((name, axis) => (namesIn(expression).has(name) ? [axis] : []));
  const compile = (switches: readonly Expression[]): Switch[] =>
    [...new Map(switches.map((part) => [printExpression(part), part])).values()]
      .map((part) => ({ part, axes: axesOf(part) }))
      .filter(({ axes }) => axes.length > 0)
      .map(({ part, axes }) => ({
        evaluate: createEvaluator(part, slots),
        axes,
        mayTurn: turnTest(part, names[axes[0]], slots),
      }));
  const uses = (expression: Expression, operators: ReadonlySet<Operator>): boolean =>
    partsOf(expression).some((part) => part.kind === 'call' && operators.has(part.operator) && axesOf(part).length > 0);
  const field = (expression: Expression): Field => ({
    expression,
    evaluate: createEvaluator(expression, slots),
    axes: axesOf(expression),
    timed: usesTime(expression),
    operations: partsOf(expression).length,
    jumps: uses(expression, jumping),
    breaks: uses(expression, breaking),
    periodic: uses(expression, repeating),
    switches: compile(switchesOf(expression, false).flatMap((part) => withRidges(part, names))),
  });

  const noises = problem.variables.map(({ noise }) =>
    noise
      .map(({ process, factor }) => ({ process, factor: withRealRoots(factor.expression) }))
      .filter(({ factor }) => factor.kind !== 'number' || factor.value !== 0),
  );
  const shared = (i: number, j: number): Expression[] =>
    noises[i].flatMap((a) =>
      noises[j].filter((b) => b.process === a.process).map((b) => product([a.factor, b.factor])),
    );
  const variables = problem.variables.map(({ name, drift, reflect }, axis): Variable => {
    const formulas = [drift.expression, ...noises[axis].map(({ factor }) => factor)];
    return {
      name,
      reflect,
      drift: field(drift.expression),
      diffusion: field(noises[axis].length > 0 ? product([constant(0.5), sum(shared(axis, axis))]) : constant(0)),
      barriers: compile(formulas.flatMap((formula) => [signOf(formula), ...switchesOf(formula, true)])).filter(
        ({ axes }) => axes.length === 1 && axes[0] === axis,
      ),
      noise: noises[axis].map(({ process, factor }) => ({ process, evaluate: createEvaluator(factor, slots) })),
    };
  });
  const mixed = names
    .flatMap((_, j) => names.slice(0, j).map((_, i) => [i, j] as const))
    .filter(([i, j]) => shared(i, j).length > 0)
    .map((axes) => ({ axes, field: field(sum(shared(...axes))) }));
  const timed = variables.some(({ drift, diffusion }) => drift.timed || diffusion.timed);
  return { slots, variables, mixed, timed, field };
}

const partsOf = (expression: Expression): Expression[] =>
  expression.kind === 'call' ? [expression, ...expression.args.flatMap(partsOf)] : [expression];

const jumping = new Set<Operator>([...stepwise, 'mod']);
const breaking = new Set<Operator>([...jumping, 'abs', 'min', 'max']);
const repeating = new Set<Operator>(['sin', 'cos', 'tan', 'mod', 'floor']);

/** A whole power above this can make a narrow peak, as in `sin(x)^1000`. */
const highPower = 16;

const isCount = (exponent: Expression): boolean =>
  exponent.kind === 'number' && Number.isInteger(exponent.value) && exponent.value >= 0 && exponent.value <= highPower;

/** In a noise formula, a root of a negative value counts as 0. */
function withRealRoots(expression: Expression): Expression {
  if (expression.kind !== 'call') return expression;
  const args = expression.args.map(withRealRoots);
  const [base, exponent] = args;
  const fractional = expression.operator === 'power' && exponent.kind === 'number' && !Number.isInteger(exponent.value);
  if (expression.operator === 'sqrt' || fractional) args[0] = call('max', base, constant(0));
  return { ...expression, args };
}

const signOf = (expression: Expression): Expression => call('step', expression);
const comparisons = new Set<Operator>(['less', 'lessOrEqual', 'greater', 'greaterOrEqual', 'min', 'max']);
const staircases = new Set<Operator>(['floor', 'ceil', 'round']);
const gentle = new Set<Operator>(['add', 'multiply', 'negate', 'sin', 'cos', 'if']);

/**
 * Inner ones first. Besides jumps and kinks, a narrow peak or front nearly always sits where a sum inside a function
 * passes zero, as `x - 2` does in `exp(-(x - 2)^2 / w)`, or where the argument turns, as in `exp(k * cos(x))`.
 */
function switchesOf(expression: Expression, inside: boolean): Expression[] {
  if (expression.kind !== 'call') return inside ? [signOf(expression)] : [];
  const { operator, args } = expression;
  const sharp = (i: number): boolean =>
    operator === 'power' ? !isCount(args[1]) : operator === 'divide' ? i === 1 : !gentle.has(operator);
  const inner = args.flatMap((argument, i) => [
    ...switchesOf(argument, inside || sharp(i)),
    ...(sharp(i) ? turnsOf(argument) : []),
  ]);
  if (comparisons.has(operator))
    return [...inner, ...args.flatMap((a, i) => args.slice(0, i).map((b) => call('less', a, b)))];
  if (staircases.has(operator)) return [...inner, expression];
  if (operator === 'mod') return [...inner, call('floor', call('divide', ...args))];
  const own = inside && operator === 'add' ? [expression] : args.filter((_, i) => sharp(i));
  return [...inner, ...own.map(signOf)];
}

/** Switches that change where a formula turns along one of its variables: the factors of its slope in that one alone. */
const turnsOf = (expression: Expression): Expression[] =>
  [...namesIn(expression)].flatMap((name) =>
    operandsOf('multiply', simplify(derivative(expression, name)))
      .filter((factor) => namesIn(factor).has(name) && namesIn(factor).size === 1)
      .map(signOf),
  );

/** The formula of which a switch is a monotone function. */
function argumentOf(part: Expression): Expression {
  const [u, v] = (part as Call).args;
  return v ? sum([u, call('negate', v)]) : u;
}

/**
 * An island such as a small ellipse may lie between two rows of nodes. Where a switch is a parabola in its first variable, the
 * same switch along the parabola's vertex tells the other axes where to look.
 */
function withRidges(part: Expression, names: readonly string[]): Expression[] {
  const [first, ...others] = names.filter((name) => namesIn(part).has(name));
  if (others.length === 0) return [part];
  const slope = simplify(derivative(argumentOf(part), first));
  const curvature = simplify(derivative(slope, first));
  if (curvature.kind !== 'number' || curvature.value === 0) return [part];
  const vertex = product([constant(-1 / curvature.value), fixing(slope, first, 0)]);
  const ridge = substitute(part, (name) => (name === first ? vertex : undefined));
  if (ridge.kind !== 'call') return [part];
  return [signOf(slope), part, ...turnsOf(argumentOf(ridge)), ...withRidges(ridge, names)];
}

/** A switch changes at most once, or steadily, where its argument is monotone. Interval arithmetic on the slope tells that. */
function turnTest(part: Expression, name: string, slots: Slots): Switch['mayTurn'] {
  const slope = simplify(derivative(argumentOf(part), name));
  if (!namesIn(slope).has(name)) return undefined;
  const [values, slopes] = [part, slope].map((each) => createEnclosure(each, slots, (other) => other === name));
  const slopeAt = createEvaluator(slope, slots);
  return (region) => {
    const value = values(region);
    if (value.low === value.high) return false;
    const { low, high } = slopes(region);
    const isVoid = [region.lower, region.upper].every((end) => Number.isNaN(slopeAt(end, region.from)));
    return !(low >= 0 || high <= 0 || isVoid);
  };
}

/** The places between two numbers at which a stepwise function changes, in order from the first. */
export function changesOf(value: (x: number) => number, from: number, to: number): number[] {
  const changes: number[] = [];
  const differ = (a: number, b: number): boolean => a !== b && !Number.isNaN(a - b);
  const last = value(to);
  // A staircase has many, and the bound keeps one that is far finer than the lattice from taking for ever.
  for (let near = from, first = value(from); differ(first, last) && changes.length < 8; first = value(near)) {
    let far = to;
    for (let halvings = 0; halvings < 64; halvings++) {
      const middle = near * far < 0 ? 0 : (near + far) / 2;
      if (middle === near || middle === far) break;
      if (value(middle) === first) near = middle;
      else far = middle;
    }
    // Of the two sides, the one with the shorter decimal is the number that the formula names.
    changes.push(String(near).length < String(far).length ? near : far);
    near = far;
  }
  return changes;
}
