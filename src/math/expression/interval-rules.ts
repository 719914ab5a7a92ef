import { cos, cosh, pow, sin, tan } from '../elementary.js';
import { operations, type Operator } from './operators.js';

export interface Interval {
  low: number;
  high: number;
}

/**
 * Bounds an operation on x from `a` to `b` and, if it has a second argument, y from `c` to `d`. A NaN in either bound
 * means that the value may be NaN. Rounding is monotone, and so are our elementary functions, so these bound the
 * rounded values with no outward step.
 */
type Rule = (result: Interval, a: number, b: number, c: number, d: number) => void;

function set(result: Interval, low: number, high: number): void {
  result.low = low;
  result.high = high;
}

const span = (result: Interval, p: number, q: number, r = p, s = q): void =>
  set(result, Math.min(p, q, r, s), Math.max(p, q, r, s));

const truth = (result: Interval, always: boolean, never: boolean): void => set(result, +always, +!never);
const holdsZero = (a: number, b: number): boolean => a <= 0 && b >= 0;
const bounded = (a: number, b: number): boolean => a > -Infinity && b < Infinity;
const isZero = (a: number, b: number): boolean => a === 0 && b === 0;
const notZero = (a: number, b: number): boolean => a > 0 || b < 0;

/** Whether `phase` plus some multiple of `period` lies from a to b, or so near that rounding could hide it. */
function passes(phase: number, period: number, a: number, b: number): boolean {
  const slack = 4 * Number.EPSILON * Math.max(Math.abs(a), Math.abs(b), 1);
  return Math.floor((b + slack - phase) / period) >= Math.ceil((a - slack - phase) / period);
}

function monotone(operator: Operator): Rule {
  const { apply } = operations[operator];
  return (result, a, b) => span(result, apply(a), apply(b));
}

/** For a function that falls until 0 and then rises. */
function valley(apply: (x: number) => number): Rule {
  return (result, a, b) => span(result, apply(a), apply(b), apply(holdsZero(a, b) ? 0 : a));
}

function wave(apply: (x: number) => number, crest: number): Rule {
  return (result, a, b) => {
    span(result, apply(a), apply(b));
    if (Number.isNaN(result.low)) return;
    if (passes(crest, 2 * Math.PI, a, b)) result.high = 1;
    if (passes(crest + Math.PI, 2 * Math.PI, a, b)) result.low = -1;
  };
}

const multiply: Rule = (result, a, b, c, d) => {
  if ((holdsZero(a, b) && !bounded(c, d)) || (holdsZero(c, d) && !bounded(a, b))) set(result, NaN, NaN);
  else span(result, a * c, a * d, b * c, b * d);
};

const divide: Rule = (result, a, b, c, d) => {
  if (notZero(c, d)) span(result, a / c, a / d, b / c, b / d);
  else if (notZero(a, b) && c <= d) set(result, -Infinity, Infinity);
  else set(result, NaN, NaN);
};

const power: Rule = (result, a, b, c, d) => {
  if (!bounded(c, d) || (a < 0 && !(c === d && Number.isInteger(c)))) set(result, NaN, NaN);
  else if (!holdsZero(a, b)) span(result, pow(a, c), pow(a, d), pow(b, c), pow(b, d));
  else if (c < 0) set(result, -Infinity, Infinity);
  else if (a === 0) span(result, pow(a, c), pow(a, d), pow(b, c), pow(b, d));
  else span(result, pow(a, c), pow(b, c), pow(0, c));
};

const tangent: Rule = (result, a, b) => {
  if (bounded(a, b) && passes(Math.PI / 2, Math.PI, a, b)) set(result, -Infinity, Infinity);
  else span(result, tan(a), tan(b));
};

const mod: Rule = (result, a, b, c, d) => {
  const turns = Math.floor(a / c);
  if (!notZero(c, d) || !bounded(a, b) || !bounded(c, d)) set(result, NaN, NaN);
  else if (c === d && turns === Math.floor(b / c)) set(result, a - c * turns, b - c * turns);
  else span(result, 0, c, d);
};

const rising = ['sign', 'floor', 'ceil', 'round', 'sqrt', 'exp', 'log', 'log2', 'log10', 'asin', 'atan'] as const;
const alsoMonotone = ['negate', 'acos', 'sinh', 'tanh', 'asinh', 'acosh', 'atanh', 'sigmoid'] as const;
type Monotone = (typeof rising)[number] | (typeof alsoMonotone)[number];
const monotoneRules = Object.fromEntries([...rising, ...alsoMonotone].map((name) => [name, monotone(name)]));

export const intervalRules: Readonly<Record<Exclude<Operator, 'if'>, Rule>> = {
  ...(monotoneRules as Record<Monotone, Rule>),
  add: (result, a, b, c, d) => span(result, a + c, b + d, a + d, b + c),
  multiply,
  divide,
  power,
  mod,
  min: (result, a, b, c, d) => set(result, Math.min(a, c), Math.min(b, d)),
  max: (result, a, b, c, d) => set(result, Math.max(a, c), Math.max(b, d)),
  abs: valley(Math.abs),
  cosh: valley(cosh),
  sin: wave(sin, Math.PI / 2),
  cos: wave(cos, 0),
  tan: tangent,
  // It is NaN between whole numbers.
  factorial: (result) => set(result, NaN, NaN),
  step: (result, a, b) => truth(result, a >= 0, b < 0),
  less: (result, a, b, c, d) => truth(result, b < c, a >= d),
  lessOrEqual: (result, a, b, c, d) => truth(result, b <= c, a > d),
  greater: (result, a, b, c, d) => truth(result, a > d, b <= c),
  greaterOrEqual: (result, a, b, c, d) => truth(result, a >= d, b < c),
  equal: (result, a, b, c, d) => truth(result, false, b < c || a > d),
  unequal: (result, a, b, c, d) => truth(result, b < c || a > d, false),
  and: (result, a, b, c, d) => truth(result, notZero(a, b) && notZero(c, d), isZero(a, b) || isZero(c, d)),
  or: (result, a, b, c, d) => truth(result, notZero(a, b) || notZero(c, d), isZero(a, b) && isZero(c, d)),
  not: (result, a, b) => truth(result, isZero(a, b), notZero(a, b)),
};
