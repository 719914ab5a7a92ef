import { pow } from '../../math/elementary.js';
import { derivative } from '../../math/expression/derivative.js';
import { slotsOf } from '../../math/expression/evaluator.js';
import {
  call,
  callsIn,
  constant,
  isZero,
  namesIn,
  product,
  substitute,
  sum,
  usesTime,
  type Call,
  type Expression,
} from '../../math/expression/expression.js';
import { createEnclosure } from '../../math/expression/interval.js';
import type { Interval } from '../../math/expression/interval-rules.js';
import { applyOperator, type Operator } from '../../math/expression/operators.js';
import { zerosOf } from '../../math/expression/polynomial.js';
import { printExpression } from '../../math/expression/print.js';
import { fixing, plain, powersOf, simplify, type Power } from '../../math/expression/simplify.js';
import type { Formula, LangevinVariable, Points } from '../../model/problem.js';
import { refuse } from '../field.js';

/** Stands for infinity in interval arithmetic, where 0 times infinity would have no value. */
const far = 1e30;
/** The two sides of a switch meet if they differ by no more than this share, which is rounding. */
const meeting = 1e-12;

type Term = readonly Power[];

const zero = constant(0);

/**
 * The Itô system with the same paths as a Stratonovich one. The drift of x_i gains ½ Σ b_jk ∂b_ik/∂x_j over the variables
 * j and the processes k. Roots are cancelled on paper, since √x · 1 / (2 √x) has no value at 0.
 */
export function toIto(variables: readonly LangevinVariable[], starts: Points): LangevinVariable[] {
  const byName = new Map(variables.map((variable) => [variable.name, variable]));

  function correction({ noise }: LangevinVariable): Term[] {
    return noise.flatMap(({ process, factor }) =>
      [...namesIn(factor.expression)].flatMap((name) => {
        const shared = byName.get(name)?.noise.find((other) => other.process === process);
        if (!shared) return [];
        refuseJumps(factor, name);
        const slopes = termsOf(factor.expression).flatMap((term) => differentiate(term, name));
        return termsOf(shared.factor.expression).flatMap((term) =>
          slopes.map((slope) => merge([plain(constant(0.5)), ...term, ...slope])),
        );
      }),
    );
  }

  /** Where a root counts. On its zero it does so unless the drift leads out, as then a smoothed noise lets paths through. */
  function isInside(radicand: Expression): Expression {
    const flows = [...namesIn(radicand)].map((name) =>
      product([derivative(radicand, name), byName.get(name)?.drift.expression ?? zero]),
    );
    const held = call('greaterOrEqual', simplify(sum(flows)), zero);
    return simplify(call('if', held, call('greaterOrEqual', radicand, zero), call('greater', radicand, zero)));
  }

  const unguarded = (variable: LangevinVariable): Expression =>
    sum(correction(variable).map((term) => product(term.map(raised))));

  let box: Box | undefined;
  /** A whole power stays a polynomial, and so keeps the dual, if no path can go where its root counts as 0. */
  function write({ base, exponent, rooted }: Power): Expression {
    const power = raised({ base, exponent, rooted });
    if (!rooted) return power;
    const whole = Number.isInteger(exponent) && exponent >= 0;
    if (whole && staysInside(base, (box ??= invariantBox(variables, starts, unguarded)))) return power;
    return call('if', exponent === 0 ? isInside(base) : call('greater', base, zero), power, zero);
  }

  return variables.map((variable) => {
    const terms = correction(variable).map((term) => product(term.map(write)));
    const expression = substitute(sum([variable.drift.expression, ...terms]), () => undefined);
    return { ...variable, drift: { ...variable.drift, expression } };
  });
}

const raised = ({ base, exponent }: Power): Expression =>
  exponent === 0 ? constant(1) : exponent === 1 ? base : call('power', base, constant(exponent));

function termsOf(expression: Expression): Term[] {
  const isSum = expression.kind === 'call' && expression.operator === 'add';
  return isSum ? expression.args.flatMap(termsOf) : [powersOf(expression)];
}

function differentiate(term: Term, name: string): Term[] {
  return term.flatMap((power, i) => {
    const inner = derivative(power.base, name);
    if (isZero(inner)) return [];
    const lowered = term.with(i, { ...power, exponent: power.exponent - 1 });
    return [[...lowered, plain(constant(power.exponent)), plain(inner)]];
  });
}

/** Adds the exponents of equal bases. */
function merge(term: Term): Term {
  const powers = new Map<string, Power>();
  for (const { base, exponent, rooted } of term) {
    const key = printExpression(base);
    const known = powers.get(key);
    powers.set(key, { base, exponent: exponent + (known?.exponent ?? 0), rooted: rooted || known?.rooted === true });
  }
  return [...powers.values()];
}

/** Whether a formula is a polynomial of degree 2 or less in one name alone, so that all its zeros are known. */
function isQuadratic(expression: Expression, name: string): boolean {
  const curvature = simplify(derivative(derivative(expression, name), name));
  const alone = namesIn(expression).size === 1 && !usesTime(expression);
  return alone && isArithmetic(expression) && curvature.kind === 'number';
}

const arithmetic = new Set<Operator>(['add', 'multiply', 'negate', 'divide', 'power']);
const isArithmetic = (expression: Expression): boolean =>
  callsIn(expression).every(({ operator }) => arithmetic.has(operator));

/** The range of each variable. */
type Box = ReadonlyMap<string, Interval>;

function boundsIn(box: Box, expression: Expression): Readonly<Interval> {
  const names = [...namesIn(expression)];
  const ranges = names.map((name) => box.get(name) as Interval);
  const [lower, upper] = [Float64Array.from(ranges, ({ low }) => low), Float64Array.from(ranges, ({ high }) => high)];
  return createEnclosure(expression, slotsOf(names), () => true)({ lower, upper, from: 0, to: far });
}

/**
 * A box that no path leaves. A variable cannot cross a value at which its noise vanishes and neither form of its drift
 * points across. Of the zeros of its noise that have all the starts on one side, those that fail are dropped in turn.
 */
function invariantBox(
  variables: readonly LangevinVariable[],
  starts: Points,
  correctionOf: (variable: LangevinVariable) => Expression,
): Box {
  let barriers = variables.flatMap((variable) => {
    const { name, drift, noise } = variable;
    const drifts = [drift.expression, sum([drift.expression, correctionOf(variable)])];
    const factors = noise.map(({ factor }) => factor.expression);
    const bases = factors.flatMap(termsOf).flatMap((term) => term.map(({ base }) => base));
    const place = starts.names.indexOf(name);
    return [...new Set([0, ...bases.flatMap((base) => zerosOf(base, name))])]
      .filter((at) => factors.every((factor) => isZero(fixing(factor, name, at))))
      .flatMap((at) =>
        [1, -1].map((side) => ({ name, at, side, pushes: drifts.map((each) => fixing(each, name, at)) })),
      )
      .filter(({ at, side }) => starts.values.every((start) => side * (start[place] - at) >= 0));
  });
  for (;;) {
    const box = new Map(variables.map(({ name }) => [name, { low: -far, high: far }]));
    for (const { name, at, side } of barriers) {
      const { low, high } = box.get(name) as Interval;
      box.set(name, side > 0 ? { low: Math.max(low, at), high } : { low, high: Math.min(high, at) });
    }
    const holding = barriers.filter(({ side, pushes }) =>
      pushes.map((push) => boundsIn(box, push)).every(({ low, high }) => (side > 0 ? low >= 0 : high <= 0)),
    );
    if (holding.length === barriers.length) return box;
    barriers = holding;
  }
}

/** Whether a radicand is proved to stay above 0 in a box, or to reach 0 only as a polynomial does, without passing it. */
function staysInside(radicand: Expression, box: Box): boolean {
  const signOf = ({ base, exponent }: Power): number => {
    const [name] = namesIn(base);
    const range = box.get(name);
    // Between its zeros a quadratic has the sign of any one value. Interval arithmetic could not tell that of x - x^2.
    const level = range && isQuadratic(base, name) && !zerosOf(base, name).some((x) => range.low < x && x < range.high);
    const { low, high } = boundsIn(box, level ? fixing(base, name, (range.low + range.high) / 2) : base);
    const touches = isArithmetic(base);
    if (low > 0 || (touches && (low === 0 || exponent % 2 === 0))) return 1;
    return high < 0 || (touches && high === 0) ? pow(-1, exponent) : NaN;
  };
  return powersOf(radicand).reduce((sign, power) => sign * signOf(power), 1) > 0;
}

const comparisons = new Set<Operator>(['less', 'lessOrEqual', 'greater', 'greaterOrEqual']);
const staircases = new Set<Operator>(['floor', 'ceil', 'round', 'mod']);

/** At a jump the correction would be infinite, and what it amounts to depends on how the jump is smoothed. */
function refuseJumps(factor: Formula, name: string): void {
  const jumps = (part: Call): boolean => {
    const { operator, args } = part;
    if (!namesIn(part).has(name)) return false;
    if (!comparisons.has(operator) && operator !== 'step' && operator !== 'sign') return staircases.has(operator);
    const gap = args.length > 1 ? sum([args[0], call('negate', args[1])]) : args[0];
    if (!isQuadratic(gap, name)) return true;
    const sides = [-1, 1].map((side) => replacing(factor.expression, part, applyOperator(operator, [side, 0])));
    return zerosOf(gap, name).some((at) => !meet(fixing(sides[0], name, at), fixing(sides[1], name, at)));
  };
  const jump = callsIn(factor.expression).find(jumps);
  if (!jump) return;
  refuse(
    factor,
    `this noise may jump with ${name}, at ${printExpression(jump)}, and Stratonovich's calculus gives a jump no meaning. ` +
      `Smooth it, as tanh(${name} / 0.01) does sign(${name}). For a kink, use abs, min or max.`,
  );
}

/** A formula with a number wherever it has a certain part. */
function replacing(expression: Expression, part: Call, value: number): Expression {
  if (expression.kind !== 'call') return expression;
  if (expression.operator === part.operator && printExpression(expression) === printExpression(part))
    return constant(value);
  return { ...expression, args: expression.args.map((argument) => replacing(argument, part, value)) };
}

function meet(a: Expression, b: Expression): boolean {
  if (a.kind !== 'number' || b.kind !== 'number') return printExpression(a) === printExpression(b);
  return Math.abs(a.value - b.value) <= meeting * Math.abs(a.value);
}
