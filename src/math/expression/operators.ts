import * as elementary from '../elementary.js';

/** What an operator or function of the formula language computes. Truth is 1 and falsehood 0. */
export interface Operation {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  readonly apply: (...args: number[]) => number;
}

const unary = (apply: (x: number) => number): Operation => ({ arity: [1, 1], apply });
const binary = (apply: (x: number, y: number) => number): Operation => ({ arity: [2, 2], apply });
/** Takes any number of arguments, folded from the left, so that a long sum is not a deep tree. */
const chain = (apply: (x: number, y: number) => number): Operation => ({ arity: [1, Infinity], apply });

function factorial(n: number): number {
  if (!Number.isInteger(n) || n < 0) return NaN;
  let product = 1;
  for (let k = 2; k <= n && product < Infinity; k++) product *= k;
  return product;
}

/** Operations written with a symbol. */
const symbolic = {
  add: chain((x, y) => x + y),
  multiply: chain((x, y) => x * y),
  negate: unary((x) => -x),
  divide: binary((x, y) => x / y),
  power: binary(elementary.pow),
  less: binary((x, y) => +(x < y)),
  lessOrEqual: binary((x, y) => +(x <= y)),
  greater: binary((x, y) => +(x > y)),
  greaterOrEqual: binary((x, y) => +(x >= y)),
  equal: binary((x, y) => +(x === y)),
  unequal: binary((x, y) => +(x !== y)),
  and: chain((x, y) => +(x !== 0 && y !== 0)),
  or: chain((x, y) => +(x !== 0 || y !== 0)),
  not: unary((x) => +(x === 0)),
};

/** Operations written as `name(arguments)`. */
export const functions = {
  abs: unary(Math.abs),
  sign: unary(Math.sign),
  floor: unary(Math.floor),
  ceil: unary(Math.ceil),
  round: unary(Math.round),
  sqrt: unary(Math.sqrt),
  exp: unary(elementary.exp),
  log: unary(elementary.log),
  log2: unary(elementary.log2),
  log10: unary(elementary.log10),
  sin: unary(elementary.sin),
  cos: unary(elementary.cos),
  tan: unary(elementary.tan),
  asin: unary(elementary.asin),
  acos: unary(elementary.acos),
  atan: unary(elementary.atan),
  sinh: unary(elementary.sinh),
  cosh: unary(elementary.cosh),
  tanh: unary(elementary.tanh),
  asinh: unary(elementary.asinh),
  acosh: unary(elementary.acosh),
  atanh: unary(elementary.atanh),
  sigmoid: unary((x) => 1 / (1 + elementary.exp(-x))),
  step: unary((x) => +(x >= 0)),
  factorial: unary(factorial),
  /** The remainder with the sign of the divisor, so that `mod(t, 24)` is a clock. */
  mod: binary((x, y) => x - y * Math.floor(x / y)),
  min: chain(Math.min),
  max: chain(Math.max),
  if: { arity: [3, 3], apply: (condition, then, otherwise) => (condition !== 0 ? then : otherwise) } as Operation,
};

export type Operator = keyof typeof symbolic | keyof typeof functions;

export const operations: Readonly<Record<Operator, Operation>> = { ...symbolic, ...functions };

/** Operators whose value stays put between jumps. */
export const stepwise: ReadonlySet<Operator> = new Set<Operator>([
  ...(['less', 'lessOrEqual', 'greater', 'greaterOrEqual', 'equal', 'unequal', 'and', 'or', 'not'] as const),
  ...(['step', 'sign', 'floor', 'ceil', 'round'] as const),
]);

/** Applies an operator to numbers. */
export function applyOperator(operator: Operator, args: readonly number[]): number {
  const { arity, apply } = operations[operator];
  return arity[1] === Infinity ? args.reduce((x, y) => apply(x, y)) : apply(...args);
}

/** How tightly each kind of operator binds. A power binds tighter than a sign, so `-x^2` is `-(x^2)`. */
export const precedence = { or: 1, and: 2, comparison: 3, sum: 4, product: 5, sign: 6, power: 7, atom: 8 } as const;

export interface Infix {
  readonly symbol: string;
  readonly operator: Operator;
  readonly level: number;
}

export const infixes: readonly Infix[] = [
  { symbol: '||', operator: 'or', level: precedence.or },
  { symbol: '&&', operator: 'and', level: precedence.and },
  { symbol: '<', operator: 'less', level: precedence.comparison },
  { symbol: '<=', operator: 'lessOrEqual', level: precedence.comparison },
  { symbol: '>', operator: 'greater', level: precedence.comparison },
  { symbol: '>=', operator: 'greaterOrEqual', level: precedence.comparison },
  { symbol: '==', operator: 'equal', level: precedence.comparison },
  { symbol: '!=', operator: 'unequal', level: precedence.comparison },
  { symbol: '+', operator: 'add', level: precedence.sum },
  { symbol: '-', operator: 'add', level: precedence.sum },
  { symbol: '*', operator: 'multiply', level: precedence.product },
  { symbol: '/', operator: 'divide', level: precedence.product },
  { symbol: '^', operator: 'power', level: precedence.power },
];
