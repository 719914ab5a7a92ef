import { bits, int, real, word } from './text.js';

// Elementary functions of a pair of doubles, written inline from IEEE 754's own operations. So they give the same bytes on
// every engine, good to about 1e-14, at a tenth of the cost of two calls.

export interface Workspace {
  /** Gives a value a local. */
  readonly keep: (value: string) => string;
  /** A number in both lanes. */
  readonly number: (value: number) => string;
}

type Elementary = (x: string, workspace: Workspace) => string;

/** Adding this rounds a number to a whole one, and leaves that in the last bits of the sum. */
const rounder = 1.5 * 2 ** 52;

/** Constants in two parts, of which the first has so few bits that its product with a whole number is exact. */
const ln2 = [0.6931471803691238, 1.9082149292705877e-10];
const pi = [3.1415926534682512, 1.2154201013012384e-10];

export const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
export const series = (terms: number, term: (k: number) => number): number[] =>
  Array.from({ length: terms }, (_, k) => term(k));

/** Pairing the terms halves the chain of operations that wait for each other. */
function polynomial(coefficients: readonly number[], x: string, { keep, number }: Workspace): string {
  const horner = (terms: string[], x: string): string =>
    terms.reduceRight((higher, term) => real('add', real('mul', higher, x), term));
  const pairs = coefficients.flatMap((_, i) => (i % 2 ? [] : [horner(coefficients.slice(i, i + 2).map(number), x)]));
  return horner(pairs, keep(real('mul', x, x)));
}

const reduce = (x: string, turns: string, period: number[], { keep, number }: Workspace): string =>
  keep(period.reduce((rest, part) => real('sub', rest, real('mul', turns, number(part))), x));

/** e^x as `scale · (1 + excess)`. The scale is a power of two, which at the ends of its range is 0 and infinity. */
function exponential(x: string, most: number, workspace: Workspace): { scale: string; excess: string } {
  const { keep, number } = workspace;
  const bounded = keep(real('pmin', real('pmax', x, number(-709)), number(most)));
  const biased = keep(real('add', real('mul', bounded, number(Math.LOG2E)), number(rounder + 1023)));
  const r = reduce(bounded, keep(real('sub', biased, number(rounder + 1023))), ln2, workspace);
  const taylor = series(11, (k) => 1 / factorial(k + 1));
  return { scale: keep(word('shl', biased, int(52))), excess: real('mul', r, polynomial(taylor, r, workspace)) };
}

const exp: Elementary = (x, workspace) => {
  const { scale, excess } = exponential(x, 710, workspace);
  return real('mul', scale, real('add', excess, workspace.number(1)));
};

const sigmoid: Elementary = (x, workspace) =>
  real('div', workspace.number(1), real('add', exp(real('neg', x), workspace), workspace.number(1)));

/** From e^2x - 1, which keeps its digits for small x. */
const tanh: Elementary = (x, workspace) => {
  const { keep, number } = workspace;
  const { scale, excess } = exponential(real('add', x, x), 40, workspace);
  const rise = keep(real('add', real('mul', scale, excess), real('sub', scale, number(1))));
  return real('div', rise, real('add', rise, number(2)));
};

/** With x = 2^k m and m near 1, log m = 2 atanh(s) for s = (m - 1) / (m + 1). */
const log: Elementary = (x, workspace) => {
  const { keep, number } = workspace;
  // The bits of minus infinity are the mask of sign and exponent.
  const exponent = keep(bits('and', word('sub', x, number(Math.SQRT1_2)), number(-Infinity)));
  const m = keep(word('sub', x, exponent));
  const shifted = number(2 ** 52 + 2048);
  const k = real('sub', bits('xor', word('shr_u', exponent, int(52)), shifted), shifted);
  const s = keep(real('div', real('sub', m, number(1)), real('add', m, number(1))));
  const taylor = series(9, (j) => 2 / (2 * j + 1));
  const atanh = real('mul', s, polynomial(taylor, keep(real('mul', s, s)), workspace));
  const ordinary = bits('and', real('gt', x, number(0)), real('lt', x, number(Infinity)));
  const negative = real('lt', x, number(0));
  // A mask of ones is a NaN.
  const other = bits('or', bits('bitselect', number(-Infinity), x, real('eq', x, number(0))), negative);
  return bits('bitselect', real('add', real('mul', k, number(Math.LN2)), atanh), other, ordinary);
};

/** sin(x + phase · π), from the nearest zero of that wave. */
const wave =
  (phase: number): Elementary =>
  (x, workspace) => {
    const { keep, number } = workspace;
    const shift = (value: string, by: number): string => (by ? real('add', value, number(by)) : value);
    const rounded = keep(shift(shift(real('mul', x, number(1 / Math.PI)), phase), rounder));
    const r = reduce(x, keep(shift(shift(rounded, -rounder), -phase)), pi, workspace);
    const taylor = series(10, (k) => (k % 2 ? -1 : 1) / factorial(2 * k + 1));
    const sine = real('mul', r, polynomial(taylor, keep(real('mul', r, r)), workspace));
    return bits('xor', sine, word('shl', rounded, int(63)));
  };

export const elementary = { exp, sigmoid, tanh, log, sin: wave(0), cos: wave(0.5) };
