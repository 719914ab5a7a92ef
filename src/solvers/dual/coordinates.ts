import { InputError } from '../../errors.js';
import { expand } from '../../math/expression/expand.js';
import {
  call,
  constant,
  named,
  namesIn,
  substitute,
  time,
  usesTime,
  type Expression,
} from '../../math/expression/expression.js';
import type { Operator } from '../../math/expression/operators.js';
import {
  addPolynomials,
  constantPolynomial,
  fingerprint,
  scalePolynomial,
  symbolPolynomial,
  type Polynomial,
} from '../../math/expression/polynomial.js';
import { printExpression } from '../../math/expression/print.js';

type DummyKind = 'tanh' | 'exp' | 'sin' | 'cos';

/** A quantity that g is expanded in. `formula` gives it in terms of the variables, the time and the free symbols. */
export type Coordinate = { readonly formula: Expression } & (
  | { readonly kind: 'variable' | 'clock' }
  /** A function of free symbols alone, which the dynamics leave as it is. */
  | { readonly kind: 'constant' }
  /** A dummy variable: a function of a polynomial in the other kinds. A cosine comes right after its sine. */
  | { readonly kind: DummyKind; readonly inner: Polynomial }
);

/** The coordinates of one problem: its variables in their order, and then whatever its formulas turn out to need. */
export class Coordinates {
  readonly list: Coordinate[] = [];
  private readonly byKey = new Map<string, number>();
  private readonly variables: ReadonlySet<string>;

  constructor(variables: readonly string[]) {
    this.variables = new Set(variables);
    for (const name of variables) this.symbol(name, { kind: 'variable', formula: named(name) });
  }

  /** A variable, a free symbol or the time, as a polynomial. */
  leaf(part: Expression): Polynomial {
    const kind = part.kind === 'time' ? 'clock' : 'constant';
    return this.symbol(printExpression(part), { kind, formula: part });
  }

  /** Writes an observable as a polynomial, with a dummy variable for each function in it. */
  observable(expression: Expression): Polynomial {
    return expand(expression, (part) => {
      if (part.kind !== 'call' || !this.moves(part)) return this.leaf(part);
      const [argument, exponent] = part.args;
      const half = (...terms: Polynomial[]): Polynomial => scalePolynomial(addPolynomials(terms), 0.5);
      switch (part.operator) {
        case 'tanh':
        case 'exp':
          return this.dummy(part.operator, argument);
        case 'sin':
        case 'cos':
          this.dummy('sin', argument);
          this.dummy('cos', argument);
          return this.dummy(part.operator, argument);
        case 'sigmoid':
          return half(constantPolynomial(1), this.dummy('tanh', call('divide', argument, constant(2))));
        case 'sinh':
        case 'cosh': {
          const [rising, falling] = [this.dummy('exp', argument), this.dummy('exp', call('negate', argument))];
          return half(rising, scalePolynomial(falling, part.operator === 'sinh' ? -1 : 1));
        }
        case 'power':
          if (this.moves(argument)) break;
          return this.dummy('exp', fold(call('multiply', call('log', argument), exponent)));
      }
      throw new InputError(`the dual cannot express ${printExpression(part)}. ${nearestObservable(part)}`);
    });
  }

  private moves(expression: Expression): boolean {
    return usesTime(expression) || [...namesIn(expression)].some((name) => this.variables.has(name));
  }

  private dummy(kind: DummyKind, argument: Expression): Polynomial {
    const inner = this.observable(argument);
    if (inner.some(({ symbols }) => symbols.some((symbol) => 'inner' in this.list[symbol]))) {
      throw new InputError(
        `the dual cannot express ${printExpression(call(kind, argument))}, as its argument is not a polynomial. ` +
          `Take the inner function out, or ${simulateDirectly}.`,
      );
    }
    return this.symbol(`${kind} ${fingerprint(inner)}`, { kind, inner, formula: call(kind, argument) });
  }

  private symbol(key: string, coordinate: Coordinate): Polynomial {
    const index = this.byKey.get(key) ?? this.list.push(coordinate) - 1;
    this.byKey.set(key, index);
    return symbolPolynomial(index);
  }
}

const fold = (expression: Expression): Expression => substitute(expression, () => undefined);

/** A coordinate's value where the process starts, which is at time 0. */
export function atStart(formula: Expression): Expression {
  if (formula.kind === time.kind) return constant(0);
  return formula.kind === 'call' ? { ...formula, args: formula.args.map(atStart) } : formula;
}

const jumps: readonly Operator[] = ['step', 'sign', 'if', 'less', 'lessOrEqual', 'greater', 'greaterOrEqual'];
const kinks: readonly Operator[] = ['abs', 'min', 'max'];

export const simulateDirectly = 'simulate the equation itself with --estimator direct';

/** Why a part of an observable has no dual, and the nearest thing that has. */
function nearestObservable({ operator }: Extract<Expression, { kind: 'call' }>): string {
  const reason = jumps.includes(operator)
    ? 'A step has no derivative. Smooth it as sigmoid(h * (x - alpha)) with a large h'
    : kinks.includes(operator)
      ? 'A kink has no derivative. Smooth it, with x * tanh(h * x) for abs(x) or x * sigmoid(h * x) for max(x, 0)'
      : operator === 'divide'
        ? 'It cannot divide by a variable. Write 1 / (1 + exp(-u)) as sigmoid(u) and 1 / exp(u) as exp(-u)'
        : 'Use sums and products of polynomials, sigmoid, tanh, exp, sin and cos';
  return `${reason}, or ${simulateDirectly}.`;
}
