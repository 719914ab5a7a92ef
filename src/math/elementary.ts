// The language lets every engine round `**` and Math's transcendental functions in its own way. These use only
// + - × ÷ and the square root, which it fixes, so they give the same bits everywhere. They are within two units in the
// last place, and monotone where the true functions are, which interval arithmetic relies on.

import { last, nearest, normalised, product, productError, quotient, squareRoot, sum } from './double-double.js';

export { acos, asin, atan, atan2, cos, sin, tan } from './trigonometric.js';

/** What Math's constants leave out. */
const tails = { ln2: 2.3190468138462996e-17, log2e: 2.0355273740931033e-17, log10e: 1.098319650216765e-17 };

/** Rounds to 35 binary places. Such numbers add, and multiply by a whole number below 2^18, without rounding. */
const shortened = (x: number): number => nearest(x * 2 ** 35) * 2 ** -35;
const ln2Head = shortened(Math.LN2);
const ln2Tail = Math.LN2 - ln2Head + tails.ln2;

/** 2^k is at k + 1074. */
const powersOfTwo = new Float64Array(1074 + 1024);
for (let i = 0, power = Number.MIN_VALUE; i < powersOfTwo.length; i++, power *= 2) powersOfTwo[i] = power;
const twoTo = (k: number): number => powersOfTwo[k + 1074];

/** 2^(j/128) is at 2j, followed by its tail. */
const rootsOfTwo = new Float64Array(2 * 128);
{
  let [root, tail] = [2, 0];
  for (let parts = 1; parts < 128; parts *= 2) [root, tail] = [squareRoot(root, tail), last.tail];
  rootsOfTwo[0] = 1;
  for (let at = 2; at < rootsOfTwo.length; at += 2) {
    rootsOfTwo[at] = product(rootsOfTwo[at - 2], rootsOfTwo[at - 1], root, tail);
    rootsOfTwo[at + 1] = last.tail;
  }
}

/** For n from 192 to 384, log(n/256) is at 2n, shortened and followed by its tail. */
const logarithms = new Float64Array(2 * 385);
for (const way of [1, -1]) {
  for (let n = 256; n > 192 && n < 384; n += way) {
    // log((n + way)/n) = 2 atanh(s)
    const s = quotient(way, 0, 2 * n + way, 0);
    const rest = last.tail + s * s * s * (1 / 3 + s * s * (1 / 5 + (s * s) / 7));
    const total = sum(logarithms[2 * n], 2 * s, 2 * rest);
    const head = shortened(total + logarithms[2 * n + 1]);
    logarithms[2 * (n + way)] = head;
    logarithms[2 * (n + way) + 1] = total - head + logarithms[2 * n + 1] + last.tail;
  }
}

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

/** The k for which x / 2^k lies from 0.75 to 1.5, for a normal x > 0. */
function exponentOf(x: number): number {
  double[0] = x;
  return (words[1] - 0x3fe80000) >> 20;
}

export const square = (x: number): number => x * x;

/** The excess of e^(x + tail) over 2^(n/128), as a share of it. */
function excessOverRoot(x: number, tail: number, n: number): number {
  const r = x - n * (ln2Head / 128) + (tail - n * (ln2Tail / 128));
  const r2 = r * r;
  return r + r2 * (1 / 2 + r * (1 / 6) + r2 * (1 / 24 + r * (1 / 120) + r2 * (1 / 720)));
}

/** e^(x + tail) */
function exponential(x: number, tail: number): number {
  if (!(Math.abs(x) < 750)) return x < 0 ? 0 : x * Infinity;
  const n = nearest(x * (128 * Math.LOG2E));
  const at = 2 * (n & 127);
  const mantissa = rootsOfTwo[at] + (rootsOfTwo[at + 1] + rootsOfTwo[at] * excessOverRoot(x, tail, n));
  // 2^k itself may be out of range.
  const k = n >> 7;
  return mantissa * twoTo(k >> 1) * twoTo(k - (k >> 1));
}

export const exp = (x: number): number => exponential(x, 0);

export function expm1(x: number): number {
  if (Math.abs(x) < 1 / 16) {
    const high = 1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880 + x * (1 / 3628800))));
    return x === 0 ? x : x + x * x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * high))));
  }
  if (!(Math.abs(x) < 50)) return exp(x) - 1;
  const n = nearest(x * (128 * Math.LOG2E));
  const at = 2 * (n & 127);
  const scale = twoTo(n >> 7);
  return sum(scale * rootsOfTwo[at], -1, scale * (rootsOfTwo[at + 1] + rootsOfTwo[at] * excessOverRoot(x, 0, n)));
}

/** With x = 2^k c (1 + r) for a c of the table, this is log(1 + r) - r + r²/2. */
function cubicTerms(r: number): number {
  const r2 = r * r;
  return r2 * r * (1 / 3 - r * (1 / 4) + r2 * (1 / 5 - r * (1 / 6) + r2 * (1 / 7 - r * (1 / 8))));
}

export function log(x: number): number {
  if (!(x >= 2 ** -1022 && x < Infinity)) return preciseLog(x);
  const k = exponentOf(x);
  const mantissa = x * twoTo(-k) * 256;
  const n = nearest(mantissa);
  const r = (mantissa - n) / n;
  const at = 2 * (n | 0);
  return k * ln2Head + logarithms[at] + (r + (k * ln2Tail + logarithms[at + 1] - 0.5 * r * r + cubicTerms(r)));
}

/** The logarithm and its tail, to about 68 bits. */
function preciseLog(x: number): number {
  if (!(x > 0 && x < Infinity)) return x === 0 ? -Infinity : x > 0 ? x : NaN;
  const lift = x < 2 ** -1022 ? 54 : 0;
  const normal = x * twoTo(lift);
  const exponent = exponentOf(normal);
  const mantissa = normal * twoTo(-exponent) * 256;
  const n = nearest(mantissa);
  const r = (mantissa - n) / n;
  // With 24 bits, its square and its product with n are exact.
  const head = Math.fround(r);
  const rest = (mantissa - n - head * n) / n;
  const k = exponent - lift;
  const at = 2 * (n | 0);
  const linear = normalised(k * ln2Head + logarithms[at], head);
  const small = last.tail + k * ln2Tail + logarithms[at + 1] + (rest - 0.5 * rest * (head + r) + cubicTerms(r));
  const quadratic = normalised(linear, -0.5 * head * head);
  return normalised(quadratic, last.tail + small);
}

/** log(x + tail) */
const logOfSum = (x: number, tail: number): number => preciseLog(x) + (last.tail + tail / x);

export function log1p(x: number): number {
  if (Math.abs(x) < 2 ** -20) return x - x * x * (1 / 2 - x / 3);
  return x > -1 && x < Infinity ? logOfSum(sum(1, x), last.tail) : log(1 + x);
}

function scaledLog(x: number, factor: number, tail: number): number {
  const natural = preciseLog(x);
  return Number.isFinite(natural) ? product(natural, last.tail, factor, tail) : natural;
}

export const log2 = (x: number): number => scaledLog(x, Math.LOG2E, tails.log2e);
export const log10 = (x: number): number => scaledLog(x, Math.LOG10E, tails.log10e);

/** `x ** y`, with the same special values. It is exact wherever a double can hold the power. */
export function pow(x: number, y: number): number {
  if (y === 2) return x * x;
  if (x > 0 && x < Infinity && Math.abs(y) < 2 ** 900) {
    if (y === 0.5) return Math.sqrt(x);
    // 10^23 lies too near the middle of two doubles to be sure of rounding as 1e23 does.
    if (x === 10 && Number.isInteger(y) && Math.abs(y) < 400) return Number(`1e${y}`);
    const logarithm = preciseLog(x);
    return exponential(y * logarithm, productError(y, logarithm) + y * last.tail);
  }
  return unusualPower(x, y);
}

function unusualPower(x: number, y: number): number {
  if (y === 0) return 1;
  const size = Math.abs(x);
  if (Number.isNaN(x) || Number.isNaN(y) || (size === 1 && !Number.isFinite(y))) return NaN;
  const sign = (x < 0 || 1 / x < 0) && Math.abs(y % 2) === 1 ? -1 : 1;
  if (size === 1 && Number.isInteger(y)) return sign;
  if (size === 0 || size === Infinity || Math.abs(y) >= 2 ** 900)
    return size > 1 === y > 0 ? sign * Infinity : sign * 0;
  return Number.isInteger(y) ? sign * pow(size, y) : NaN;
}

/** e^x / 2, also where e^x overflows. */
const halfExp = (x: number): number => exponential(x - ln2Head, -ln2Tail);

export function sinh(x: number): number {
  return Math.abs(x) > 20 ? Math.sign(x) * halfExp(Math.abs(x)) : (expm1(x) - expm1(-x)) / 2;
}

export function cosh(x: number): number {
  const size = Math.abs(x);
  if (size < 1) return 1 + 2 * square(sinh(size / 2));
  return size > 20 ? halfExp(size) : halfExp(size) + exp(-size) / 2;
}

export function tanh(x: number): number {
  const size = Math.abs(x);
  if (size < 2 ** -28) return x;
  if (size > 20) return Math.sign(x);
  const grown = expm1(2 * size);
  return Math.sign(x) * quotient(grown, 0, sum(grown, 2), last.tail);
}

/** log(x + √(x² + shift)), for a shift of 1 or -1. */
function area(x: number, shift: number): number {
  if (x > 2 ** 40) return x === Infinity ? x : sum(preciseLog(x), Math.LN2, last.tail + tails.ln2);
  const root = squareRoot(sum(x * x, shift, productError(x, x)), last.tail);
  return logOfSum(sum(x, root, last.tail), last.tail);
}

export function asinh(x: number): number {
  return Math.abs(x) < 2 ** -20 ? x * (1 - (x * x) / 6) : Math.sign(x) * area(Math.abs(x), 1);
}

export const acosh = (x: number): number => (x >= 1 ? area(x, -1) : NaN);
export const atanh = (x: number): number => (log1p(x) - log1p(-x)) / 2;

/** The length of a vector, also where its squares would overflow or vanish. */
export function hypot(...sides: number[]): number {
  if (sides.some((side) => Math.abs(side) === Infinity)) return Infinity;
  const longest = sides.reduce((most, side) => Math.max(most, Math.abs(side)), 0);
  const scale = longest > 2 ** 400 ? 2 ** -600 : longest < 2 ** -400 ? 2 ** 600 : 1;
  return Math.sqrt(sides.reduce((total, side) => total + square(side * scale), 0)) / scale;
}
