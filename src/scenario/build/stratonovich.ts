import { derivative } from '../../math/expression/derivative.js';
import {
  call,
  constant,
  isZero,
  namesIn,
  product,
  substitute,
  sum,
  type Expression,
} from '../../math/expression/expression.js';
import { printExpression } from '../../math/expression/print.js';
import { plain, powersOf, type Power } from '../../math/expression/simplify.js';
import type { LangevinVariable } from '../../model/problem.js';

type Term = readonly Power[];

/**
 * The Itô system with the same paths as a Stratonovich one. The drift of x_i gains ½ Σ b_jk ∂b_ik/∂x_j over the variables
 * j and the processes k. Roots are cancelled on paper, since √x · 1 / (2 √x) has no value at 0.
 */
export function toIto(variables: readonly LangevinVariable[]): LangevinVariable[] {
  const byName = new Map(variables.map((variable) => [variable.name, variable]));

  function correction({ noise }: LangevinVariable): Term[] {
    return noise.flatMap(({ process, factor }) =>
      [...namesIn(factor.expression)].flatMap((name) => {
        const shared = byName.get(name)?.noise.find((other) => other.process === process);
        if (!shared) return [];
        const slopes = termsOf(factor.expression).flatMap((term) => differentiate(term, name));
        return termsOf(shared.factor.expression).flatMap((term) =>
          slopes.map((slope) => merge([plain(constant(0.5)), ...term, ...slope])),
        );
      }),
    );
  }

  function driftOf(variable: LangevinVariable, isCrossed: (radicand: Expression) => boolean): Expression {
    const terms = correction(variable).map((term) => product(term.map((power) => write(power, isCrossed))));
    return substitute(sum([variable.drift.expression, ...terms]), () => undefined);
  }

  /** Paths pass the zero of a radicand if some noise lives on there, or if the drift plainly leads across. */
  function isCrossed(radicand: Expression): boolean {
    const text = printExpression(radicand);
    const dies = (term: Term): boolean => term.some(({ base }) => isZero(base) || printExpression(base) === text);
    const movers = [...namesIn(radicand)].flatMap((name) => byName.get(name) ?? []);
    if (!movers.every(({ noise }) => noise.every(({ factor }) => termsOf(factor.expression).every(dies)))) return true;
    if (radicand.kind !== 'name') return false;
    const drift = driftOf(movers[0], () => false);
    const atEdge = substitute(drift, (name) => (name === radicand.name ? constant(0) : undefined));
    return atEdge.kind === 'number' && atEdge.value < 0;
  }

  return variables.map((variable) => ({
    ...variable,
    drift: { ...variable.drift, expression: driftOf(variable, isCrossed) },
  }));
}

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

/** A whole power stays a polynomial, and so keeps the dual, unless paths go where its root counts as 0. */
function write({ base, exponent, rooted }: Power, isCrossed: (radicand: Expression) => boolean): Expression {
  const power = exponent === 0 ? constant(1) : exponent === 1 ? base : call('power', base, constant(exponent));
  const polynomial = Number.isInteger(exponent) && exponent >= 0;
  if (!rooted || (polynomial && !isCrossed(base))) return power;
  return call('if', call('greater', base, constant(0)), power, constant(0));
}
