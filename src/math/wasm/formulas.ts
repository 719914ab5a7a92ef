import { call, constant, isFixed, type Expression } from '../expression/expression.js';
import { operations, type Operator } from '../expression/operators.js';
import { bits, get, real, set, zeros } from './text.js';

/** Turns formulas into instructions on pairs of doubles, and works out nothing twice. */
export interface FormulaWriter {
  /** Writes the instructions that a formula still needs, and returns a reference to its value. */
  readonly write: (expression: Expression) => string;
  /** Gives a value a local, unless it has one. */
  readonly keep: (value: string) => string;
  /** The instructions so far. The caller adds its own between them. */
  readonly lines: string[];
  readonly locals: readonly string[];
  /** The operations that have no instruction and are called instead. */
  readonly called: ReadonlySet<Operator>;
}

export interface Sources {
  /** The value of a name that varies during a run. */
  variable(name: string): string;
  /** The value of a formula that is fixed for a job. */
  fixed(expression: Expression): string;
  /** The caller's own way to write an operation, if it has one. */
  special?(operator: Operator, args: readonly Expression[]): string | undefined;
  /** What the names of the locals begin with, where writers share a function. */
  readonly prefix?: string;
}

/** Writes an operation on its arguments. `one` is called only where a 1 is needed. */
type Inline = (args: readonly string[], one: () => string) => string;

function instruction(name: string): Inline {
  return (args) => real(name, ...args);
}

/** A comparison gives a mask, and formulas want 1 or 0. */
function condition(mask: (...args: string[]) => string): Inline {
  return (args, one) => bits('and', mask(...args), one());
}

const comparison = (name: string): Inline => condition((x, y) => real(name, x, y));
const isTrue = (value: string): string => real('ne', value, zeros);

const inlines: Partial<Record<Operator, Inline>> = {
  add: instruction('add'),
  multiply: instruction('mul'),
  negate: instruction('neg'),
  divide: instruction('div'),
  ...Object.fromEntries(['abs', 'floor', 'ceil', 'sqrt', 'min', 'max'].map((name) => [name, instruction(name)])),
  less: comparison('lt'),
  lessOrEqual: comparison('le'),
  greater: comparison('gt'),
  greaterOrEqual: comparison('ge'),
  equal: comparison('eq'),
  unequal: comparison('ne'),
  and: condition((x, y) => bits('and', isTrue(x), isTrue(y))),
  or: condition((x, y) => bits('or', isTrue(x), isTrue(y))),
  not: condition((x) => real('eq', x, zeros)),
  step: condition((x) => real('ge', x, zeros)),
  if: ([test, then, otherwise]) => bits('bitselect', then, otherwise, isTrue(test)),
  mod: ([x, y]) => real('sub', x, real('mul', y, real('floor', real('div', x, y)))),
};

/** Other operations cost a call for each run. */
export const isInline = (operator: Operator): boolean => operator in inlines;

/** Powers from 1 to this are worked out by multiplying. */
export const largestWholePower = 16;

export function createFormulaWriter(sources: Sources, varies: (name: string) => boolean): FormulaWriter {
  const lines: string[] = [];
  const names: string[] = [];
  const kept = new Map<string, string>();
  const called = new Set<Operator>();

  function keep(value: string): string {
    let name = kept.get(value);
    if (name === undefined) {
      name = `${sources.prefix ?? 'v'}${names.length}`;
      names.push(name);
      kept.set(value, name);
      lines.push(set(name, value));
    }
    return get(name);
  }

  function apply(operator: Operator, ...args: string[]): string {
    const inline = inlines[operator];
    if (inline) return inline(args, () => sources.fixed(constant(1)));
    called.add(operator);
    return `(call $${operator} ${args.join(' ')})`;
  }

  function write(expression: Expression): string {
    if (expression.kind === 'name' && varies(expression.name)) return sources.variable(expression.name);
    if (expression.kind !== 'call' || isFixed(expression, varies)) return sources.fixed(expression);
    const { operator, args } = expression;
    const special = sources.special?.(operator, args);
    if (special) return special;
    const [base, exponent] = args;
    if (operator === 'power' && exponent.kind === 'number' && [2, 3, 4].includes(exponent.value)) {
      return write(call('multiply', ...Array.from({ length: exponent.value }, () => base)));
    }
    if (operations[operator].arity[1] < Infinity) return keep(apply(operator, ...args.map(write)));
    return args.slice(1).reduce((left, right) => keep(apply(operator, left, write(right))), write(base));
  }

  return { write, keep, lines, locals: names, called };
}
