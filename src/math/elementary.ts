// The language lets every engine round `**` and Math's transcendental functions in its own way. These use only
// + - × ÷ and the square root, which it fixes, so they give the same bits everywhere. They are within two units in the
// last place, and monotone where the true functions are, which interval arithmetic relies on.

import { last, nearest, normalised, product, productError, quotient, squareRoot, sum } from './double-double.js';

export { acos, asin, atan, atan2, cos, sin, tan } from './trigonometric.js';

/** What Math's constants leave out. */
const tails = { ln2: 2.3190468138462996e-17, log2e: 2.0355273740931033e-17, log10e: 1.098319650216765e-17 };

/** Rounds to 35 binary places. Such numbers add, and multiply by a whole number below 2^18, without rounding. */
const shortened = (x: number): number => nearest(x * 2 ** 35) * 2 ** -35;
const ln2 = [shortened(Math.LN2), Math.LN2 - shortened(Math.LN2) + tails.ln2] as const;

/** 2^k is at k + 1074. */
function tabulatePowers(): Float64Array {
  const powers = new Float64Array(1074 + 1024);
  for (let i = 0, power = Number.MIN_VALUE; i < powers.length; i++, power *= 2) powers[i] = power;
  return powers;
}

/** 2^(j/128) is at 2j, followed by its tail. */
function tabulateRoots(): Float64Array {
  let [root, tail] = [2, 0];
  for (let parts = 1; parts < 128; parts *= 2) [root, tail] = [squareRoot(root, tail), last.tail];
  const roots = new Float64Array(2 * 128);
  roots[0] = 1;
  for (let at = 2; at < roots.length; at += 2) {
    roots[at] = product(roots[at - 2], roots[at - 1], root, tail);
    roots[at + 1] = last.tail;
  }
  return roots;
}

/**
 * For each c of nine bits from 0.75 to 1.5: c, 1/c, and log c, shortened and followed by its tail. The last eight bits
 * of c number its row.
 */
function tabulateLogarithms(): Float64Array {
  const rows = new Float64Array(4 * 256);
  for (const way of [1, -1]) {
    const one = way > 0 ? 256 : 512;
    let [total, tail] = [0, 0];
    for (let n = one; way > 0 ? n < 384 : n >= 384; n += way) {
      rows.set([n / one, one / n, shortened(total), total - shortened(total) + tail], 4 * (n & 255));
      // log((n + way)/n) = 2 atanh(s)
      const s = quotient(way, 0, 2 * n + way, 0);
      total = sum(total, 2 * s, tail + 2 * (last.tail + s * s * s * (1 / 3 + s * s * (1 / 5 + (s * s) / 7))));
      tail = last.tail;
    }
  }
  return rows;
}

/**
 * What reads the tables. V8 builds a closure's constants into the machine code, but a bundler turns those of a module
 * into variables, which would cost these functions half their speed.
 */
function createKernels(): Record<'expm1' | 'log' | 'preciseLog', (x: number) => number> & {
  exponential: (x: number, tail: number) => number;
} {
  const [powers, roots, logarithms] = [tabulatePowers(), tabulateRoots(), tabulateLogarithms()];
  const [ln2Head, ln2Tail] = ln2;
  const double = new Float64Array(1);
  const words = new Int32Array(double.buffer);

  const twoTo = (k: number): number => powers[k + 1074];

  /** e^(x + tail) less the head of 2^(n/128), both without the factor 2^(n >> 7). */
  const beyondRoot = (x: number, tail: number, n: number): number => {
    const r = x - n * (ln2Head / 128) + (tail - n * (ln2Tail / 128));
    const r2 = r * r;
    const at = 2 * (n & 127);
    return (
      roots[at + 1] + roots[at] * (r + r2 * (1 / 2 + r * (1 / 6) + r2 * (1 / 24 + r * (1 / 120) + r2 * (1 / 720))))
    );
  };

  /** e^(x + tail) */
  const exponential = (x: number, tail: number): number => {
    if (!(Math.abs(x) < 750)) return x < 0 ? 0 : x * Infinity;
    const n = nearest(x * (128 * Math.LOG2E));
    // 2^k itself may be out of range.
    const k = n >> 7;
    return (roots[2 * (n & 127)] + beyondRoot(x, tail, n)) * twoTo(k >> 1) * twoTo(k - (k >> 1));
  };

  const expm1 = (x: number): number => {
    if (Math.abs(x) < 1 / 16) {
      const high = 1 / 720 + x * (1 / 5040 + x * (1 / 40320 + x * (1 / 362880 + x * (1 / 3628800))));
      return x === 0 ? x : x + x * x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * high))));
    }
    if (!(Math.abs(x) < 50)) return exponential(x, 0) - 1;
    const n = nearest(x * (128 * Math.LOG2E));
    const scale = twoTo(n >> 7);
    return sum(scale * roots[2 * (n & 127)], -1, scale * beyondRoot(x, 0, n));
  };

  /** For a normal x = 2^k c (1 + r), with the nearest c of the table: k times 2^8, plus the row of c, plus 128. */
  const locate = (x: number): number => {
    double[0] = x;
    return (words[1] - 0x3fe7f800) >> 12;
  };

  const log = (x: number): number => {
    if (!(x >= 2 ** -1022 && x < Infinity)) return preciseLog(x);
    const place = locate(x);
    const k = place >> 8;
    const at = 4 * ((place - 128) & 255);
    const r = (x * twoTo(-k) - logarithms[at]) * logarithms[at + 1];
    const r2 = r * r;
    const series = r2 * (r * (1 / 3) - 1 / 2 + r2 * (r * (1 / 5) - 1 / 4 - r2 * (1 / 6)));
    return k * ln2Head + logarithms[at + 2] + (r + (k * ln2Tail + logarithms[at + 3] + series));
  };

  /** The logarithm and its tail, to about 68 bits. */
  const preciseLog = (x: number): number => {
    if (!(x > 0 && x < Infinity)) return x === 0 ? -Infinity : x > 0 ? x : NaN;
    const lift = x < 2 ** -1022 ? 54 : 0;
    const place = locate(x * twoTo(lift));
    const k = (place >> 8) - lift;
    const at = 4 * ((place - 128) & 255);
    const excess = x * twoTo(lift) * twoTo(-k - lift) - logarithms[at];
    const r = excess * logarithms[at + 1];
    // With 24 bits, its square and its product with c are exact.
    const head = Math.fround(r);
    const rest = (excess - head * logarithms[at]) * logarithms[at + 1];
    const r2 = r * r;
    const cubic = r2 * r * (1 / 3 - r * (1 / 4) + r2 * (1 / 5 - r * (1 / 6) + r2 * (1 / 7 - r * (1 / 8))));
    const linear = normalised(k * ln2Head + logarithms[at + 2], head);
    const small = last.tail + k * ln2Tail + logarithms[at + 3] + (rest - 0.5 * rest * (head + r) + cubic);
    return normalised(normalised(linear, -0.5 * head * head), last.tail + small);
  };

  return { exponential, expm1, log, preciseLog };
}

const { exponential, expm1, log, preciseLog } = createKernels();

export { expm1, log };
export const exp = (x: number): number => exponential(x, 0);
export const square = (x: number): number => x * x;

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
const halfExp = (x: number): number => exponential(x - ln2[0], -ln2[1]);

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
