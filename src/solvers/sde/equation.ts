import { derivative } from '../../math/expression/derivative.js';
import { createEvaluator, slotsOf } from '../../math/expression/evaluator.js';
import {
  call,
  constant,
  isZero,
  named,
  namesIn,
  substitute,
  usesTime,
  type Expression,
} from '../../math/expression/expression.js';
import { stepwise, type Operator } from '../../math/expression/operators.js';
import { zerosOf } from '../../math/expression/polynomial.js';
import { printExpression } from '../../math/expression/print.js';
import {
  fixing,
  operandsOf,
  plain,
  powersOf,
  productOf,
  simplify,
  type Power,
} from '../../math/expression/simplify.js';
import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem, LangevinVariable, Points } from '../../model/problem.js';
import { polesOf } from './zeros.js';

/** A linear decay is stepped implicitly if the run is longer than so many of its time constants. Below, little is gained. */
const stiffness = 200;

/** What the schemes need to know of a Langevin equation. Variables are known by their index. */
export interface Equation {
  readonly names: readonly string[];
  readonly variables: readonly Variable[];
  readonly processes: readonly Process[];
}

export interface Variable {
  readonly drift: Expression;
  readonly below?: number;
  readonly above?: number;
  /** The values at which a root in its noise is 0. That noise cannot carry it past them. */
  readonly edges: readonly number[];
  /** The poles of its drift that have been given a wall. */
  readonly poles: readonly number[];
  /** The rate of a stiff linear decay in its drift, or else 0. */
  readonly damping: number;
}

/** A Wiener process moves each of its variables by `√radicand · factor · dW`. */
export interface Process {
  /** 1 unless all of its factors share a root. */
  readonly radicand: Expression;
  /** What stands under each of those roots. The noise is 0 unless all are above 0. */
  readonly bases: readonly Expression[];
  readonly moves: readonly { readonly variable: number; readonly factor: Expression; readonly edges: number[] }[];
}

export function equationOf(problem: LangevinProblem): Equation {
  const names = problem.variables.map(({ name }) => name);
  const driven = new Map<number, { variable: number; powers: readonly Power[] }[]>();
  problem.variables.forEach((own, variable) => {
    for (const { process, factor } of own.noise) {
      const simple = exposeRoot(simplify(factor.expression), own, problem.at);
      if (isZero(simple)) continue;
      driven.set(process, [...(driven.get(process) ?? []), { variable, powers: powersOf(simple).flatMap(bareRoot) }]);
    }
  });
  const processes = Array.from(driven.values(), (moved) => processOf(moved, names));
  const moves = processes.flatMap(({ moves }) => moves);

  // Noise and edges are evaluated halfway through a step, where an implicit variable is far from its true value.
  const hasRoots = processes.some(({ bases }) => bases.length > 0);
  const inNoise = new Set(moves.flatMap(({ factor }) => [...namesIn(factor)]));
  const variables = problem.variables.map((variable, i): Variable => {
    const { name, drift } = variable;
    const poles = polesOf(problem, variable);
    const reflect = poles.reduce(
      (walls, { at, wall }) =>
        wall > at
          ? { ...walls, below: Math.max(wall, walls?.below ?? wall) }
          : { ...walls, above: Math.min(wall, walls?.above ?? wall) },
      variable.reflect,
    );
    const [slope] = operandsOf('add', simplify(derivative(drift.expression, name)));
    const decay = slope.kind === 'number' && !hasRoots && !reflect && !inNoise.has(name) ? -slope.value : 0;
    return {
      drift: simplify(drift.expression),
      ...reflect,
      edges: [...new Set(moves.flatMap((move) => (move.variable === i ? move.edges : [])))],
      poles: poles.map(({ at }) => at),
      damping: decay * horizonOf(problem) > stiffness ? decay : 0,
    };
  });
  return { names, variables, processes };
}

const isRoot = ({ base, exponent, rooted }: Power): boolean => rooted && exponent > 0 && namesIn(base).size > 0;

/**
 * Writes a noise such as `sqrt(x) + x` or `if(x > 0, sqrt(x), 0)` as √x times a factor, so that its edge is known. That makes
 * it 0 below the edge, so it is done only where that holds anyway or paths cannot get there.
 */
function exposeRoot(noise: Expression, { name, drift, noise: all }: LangevinVariable, at: Points): Expression {
  const holdsRoot = (part: Expression): boolean =>
    part.kind === 'call' && ((isSteep(part) && zerosOf(part.args[0], name).includes(0)) || part.args.some(holdsRoot));
  if (powersOf(noise).some(isRoot) || !holdsRoot(noise) || !isZero(fixing(noise, name, 0))) return noise;
  const atEdge = fixing(drift.expression, name, 0);
  const place = at.names.indexOf(name);
  const confined =
    at.values.every((point) => point[place] >= 0) && all.length === 1 && atEdge.kind === 'number' && atEdge.value >= 0;
  const vanishes = [-1e-9, -1, -1e9].every((x) => isZero(fixing(guardRoots(noise), name, x)));
  if (!(confined || vanishes)) return noise;
  const inside = call('max', named(name), constant(1e-100));
  const factor = substitute(call('divide', noise, call('sqrt', named(name))), (other) =>
    other === name ? inside : undefined,
  );
  // The factor must stay in one piece, or its own roots would be taken out.
  return call('multiply', call('sqrt', named(name)), call('add', factor));
}

/** Takes from under a root what hides its likeness to others: a positive number, and a `max` with 0, which is implied. */
function bareRoot(power: Power): Power[] {
  if (!isRoot(power)) return [power];
  const { base, exponent } = power;
  if (base.kind === 'call' && base.operator === 'max' && base.args.length === 2 && base.args.some(isZero)) {
    return bareRoot({ ...power, base: base.args[isZero(base.args[0]) ? 1 : 0] });
  }
  const [first, ...rest] = operandsOf('multiply', base);
  if (first.kind !== 'number' || first.value < 0) return [power];
  return [{ ...plain(first), exponent }, ...bareRoot({ ...power, base: simplify(call('multiply', ...rest)) })];
}

function processOf(moved: readonly { variable: number; powers: readonly Power[] }[], names: string[]): Process {
  const keyOf = (power: Power): string => `${printExpression(power.base)} ${power.exponent % 1}`;
  const isShared = (root: Power): boolean =>
    moved.every(({ powers }) => powers.filter((power) => isRoot(power) && keyOf(power) === keyOf(root)).length === 1);
  const roots = moved[0].powers.filter((power) => isRoot(power) && isShared(power));
  const keys = new Set(roots.map(keyOf));
  const bases = roots.map(({ base }) => base);
  const outside = (power: Power): Power =>
    isRoot(power) && keys.has(keyOf(power)) ? { ...power, exponent: Math.floor(power.exponent) } : power;
  return {
    radicand: productOf(roots.map(({ base, exponent }) => ({ base, exponent: 2 * (exponent % 1) }))),
    bases,
    moves: moved.map(({ variable, powers }) => ({
      variable,
      factor: guardRoots(productOf(powers.map(outside))),
      edges: [...new Set(bases.flatMap((base) => zerosOf(base, names[variable])))],
    })),
  };
}

/** In a noise, the root of a negative value counts as 0. */
export function guardRoots(expression: Expression): Expression {
  if (expression.kind !== 'call') return expression;
  const args = expression.args.map(guardRoots);
  const [base, exponent] = args;
  const fractional = expression.operator === 'power' && exponent.kind === 'number' && exponent.value % 1 !== 0;
  const rooted = expression.operator === 'sqrt' || fractional;
  return { ...expression, args: rooted ? args.with(0, call('max', base, constant(0))) : args };
}

/** Whether a part of a formula may have an infinite slope where its value is finite. */
export function isSteep(part: Expression): boolean {
  if (part.kind !== 'call') return false;
  const exponent = part.args[1];
  const root = part.operator === 'power' && exponent.kind === 'number' && exponent.value > 0 && exponent.value < 1;
  return root || part.operator === 'sqrt';
}

const kinked = new Set<Operator>([...stepwise, 'mod', 'abs', 'min', 'max']);

function isSmooth(part: Expression, names: ReadonlySet<string>): boolean {
  if (part.kind !== 'call') return true;
  const isRough = kinked.has(part.operator) || isSteep(part);
  if (isRough && [...namesIn(part)].some((name) => names.has(name))) return false;
  return part.args.every((argument) => isSmooth(argument, names));
}

function jumps(part: Expression, names: ReadonlySet<string>): boolean {
  if (part.kind !== 'call') return false;
  const isStep = stepwise.has(part.operator) || part.operator === 'mod';
  if (isStep && [...namesIn(part)].some((name) => names.has(name))) return true;
  return part.args.some((argument) => jumps(argument, names));
}

/** Whether any drift, and any noise, may jump as the state changes. */
export function jumpsOf({ variables }: LangevinProblem): { inDrift: boolean; inNoise: boolean } {
  const names = new Set(variables.map(({ name }) => name));
  return {
    inDrift: variables.some(({ drift }) => jumps(drift.expression, names)),
    inNoise: variables.some(({ noise }) => noise.some(({ factor }) => jumps(factor.expression, names))),
  };
}

/** Tells whether a path stays in a state for good, as one that has been absorbed does. */
export function restTest({ variables }: LangevinProblem): (state: Float64Array) => boolean {
  const formulas = variables.flatMap(({ drift, noise }) => [
    drift.expression,
    ...noise.map(({ factor }) => guardRoots(factor.expression)),
  ]);
  if (formulas.some(usesTime)) return () => false;
  const slots = slotsOf(variables.map(({ name }) => name));
  const evaluators = formulas.map((formula) => createEvaluator(formula, slots));
  return (state) => evaluators.every((evaluate) => evaluate(state, 0) === 0);
}

/** For each observable, whether the scheme has its full order: no wall, root, kink or jump in the state is involved. */
export function smoothness({ variables, observables }: LangevinProblem): boolean[] {
  const names = new Set(variables.map(({ name }) => name));
  const smooth = variables.every(
    ({ drift, noise, reflect }) =>
      !reflect && [drift, ...noise.map(({ factor }) => factor)].every(({ expression }) => isSmooth(expression, names)),
  );
  return observables.map(({ formula }) => smooth && isSmooth(formula.expression, names));
}
