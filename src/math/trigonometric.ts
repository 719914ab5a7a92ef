// The trigonometric part of elementary.ts, which exports it.

import { last, nearest, normalised, product, productError, quotient, squareRoot, sum } from './double-double.js';

/** A right angle is the sum of these, to 160 bits. */
const right = Math.PI / 2;
const rightTail = 6.123233995736766e-17;
const rightRest = -1.4973849048591698e-33;

/** The same in other pieces. The first two have 33 bits, so their products with a count below 2^20 are exact. */
const piece1 = nearest(right * 2 ** 32) * 2 ** -32;
const piece2 = nearest((right - piece1 + rightTail) * 2 ** 65) * 2 ** -65;
const piece3 = right - piece1 - piece2 + rightTail + rightRest;

/** The last angle that was reduced: so many right angles, and what is left, which is at most about π/4. */
const reduced = { quarters: 0, angle: 0.5, tail: 0.5 };

/** Cody and Waite's reduction, where it keeps enough bits. */
function reduce(x: number): void {
  const n = nearest(x * (2 / Math.PI));
  const angle = sum(x - n * piece1, -n * piece2, -n * piece3);
  if (!(Math.abs(n) < 2 ** 20 && Math.abs(angle) >= Math.abs(n) * 2 ** -60)) return reduceExactly(x);
  reduced.quarters = n & 3;
  reduced.angle = angle;
  reduced.tail = last.tail;
}

/** Binary places of π that leave 128 good ones in the remainder of the largest double. */
const places = 1200n;
let exactRight: bigint | undefined;

/** atan(1/n), to so many places. */
function arccotangent(n: bigint): bigint {
  let total = 0n;
  for (let power = (1n << places) / n, k = 1n; power !== 0n; power /= -n * n, k += 2n) total += power / k;
  return total;
}

/** For a finite x that is no less than 1 in size. */
function reduceExactly(x: number): void {
  // Machin's formula.
  exactRight ??= 8n * arccotangent(5n) - 2n * arccotangent(239n);
  const size = Math.abs(x);
  const exact = size < 2 ** 52 ? BigInt(size * 2 ** 52) << (places - 52n) : BigInt(size) << places;
  const quarters = (exact + (exactRight >> 1n)) / exactRight;
  const left = (exact - quarters * exactRight) >> (places - 160n);
  const angle = Number(left);
  reduced.quarters = (Math.sign(x) * Number(quarters & 3n)) & 3;
  reduced.angle = Math.sign(x) * angle * 2 ** -160;
  reduced.tail = Math.sign(x) * Number(left - BigInt(angle)) * 2 ** -160;
}

/** The sine, with its tail, of the reduced angle and so many right angles, by Taylor's series. */
function sineAfter(quarters: number): number {
  const { angle, tail } = reduced;
  const z = angle * angle;
  const z2 = z * z;
  const sign = 1 - (quarters & 2);
  if (quarters & 1) {
    const high = 1 / 479001600 - z * (1 / 87178291200) + z2 * (1 / 20922789888000);
    const series = 1 / 24 - z * (1 / 720) + z2 * (1 / 40320 - z * (1 / 3628800) + z2 * high);
    const head = 1 - z / 2;
    return normalised(sign * head, sign * (1 - head - z / 2 + (z2 * series - angle * tail)));
  }
  const high = 1 / 6227020800 - z * (1 / 1307674368000) + z2 * (1 / 355687428096000);
  const series = 1 / 120 - z * (1 / 5040) + z2 * (1 / 362880 - z * (1 / 39916800) + z2 * high);
  return normalised(sign * angle, sign * (angle * z * (z * series - 1 / 6) + tail * (1 - z / 2)));
}

export function sin(x: number): number {
  if (x === 0 || !Number.isFinite(x)) return x * 0;
  reduce(x);
  return sineAfter(reduced.quarters);
}

export function cos(x: number): number {
  if (!Number.isFinite(x)) return NaN;
  reduce(x);
  return sineAfter(reduced.quarters + 1);
}

export function tan(x: number): number {
  if (x === 0 || !Number.isFinite(x)) return x * 0;
  reduce(x);
  return quotient(sineAfter(reduced.quarters), last.tail, sineAfter(reduced.quarters + 1), last.tail);
}

/** atan(d) - d, for a d of at most 1/32. */
function arctangentExcess(d: number): number {
  const z = d * d;
  return -d * z * (1 / 3 - z * (1 / 5 - z * (1 / 7 - z * (1 / 9 - z * (1 / 11)))));
}

/** atan(j/32) is at 2j, followed by its tail. */
const arctangents = new Float64Array(2 * 33);
for (let j = 0; j < 32; j++) {
  const step = quotient(32, 0, 1024 + j * (j + 1), 0);
  arctangents[2 * j + 2] = sum(arctangents[2 * j], step, arctangents[2 * j + 1] + last.tail + arctangentExcess(step));
  arctangents[2 * j + 3] = last.tail;
}

/** The arctangent, with its tail, of a slope from 0 to 1. */
function arctangent(slope: number, tail: number): number {
  const j = nearest(32 * slope);
  const known = j / 32;
  const cross = product(slope, tail, known, 0);
  const d = quotient(slope - known, tail, sum(1, cross, last.tail), last.tail);
  return sum(arctangents[2 * j], d, arctangents[2 * j + 1] + last.tail + arctangentExcess(d));
}

/** The angle from 0 to π of a point other than the origin, with y ≥ 0 and neither side huge. */
function angleOf(y: number, yTail: number, x: number, xTail: number): number {
  const sign = x < 0 ? -1 : 1;
  if (y > sign * x) {
    const fromUpright = arctangent(quotient(sign * x, sign * xTail, y, yTail), last.tail);
    return sum(right, -sign * fromUpright, rightTail - sign * last.tail);
  }
  const fromLevel = arctangent(quotient(y, yTail, sign * x, sign * xTail), last.tail);
  return x < 0 ? sum(2 * right, -fromLevel, 2 * rightTail - last.tail) : fromLevel;
}

/** √(1 - x²), with its tail. */
const otherSide = (x: number): number => squareRoot(sum(1, -x * x, -productError(x, x)), last.tail);

export function asin(x: number): number {
  if (Math.abs(x) < 2 ** -28) return x;
  return Math.abs(x) <= 1 ? Math.sign(x) * angleOf(Math.abs(x), 0, otherSide(x), last.tail) : NaN;
}

export const acos = (x: number): number => (Math.abs(x) <= 1 ? angleOf(otherSide(x), last.tail, x, 0) : NaN);

export function atan(x: number): number {
  return Math.abs(x) >= 2 ** -28 ? Math.sign(x) * angleOf(Math.min(Math.abs(x), 2 ** 60), 0, 1, 0) : x;
}

export function atan2(y: number, x: number): number {
  if (Number.isNaN(x) || Number.isNaN(y)) return NaN;
  const slope = y === 0 ? 0 : Math.abs(y) === Math.abs(x) ? 1 : Math.min(Math.abs(y / x), 2 ** 60);
  const angle = x < 0 || 1 / x < 0 ? angleOf(slope, 0, -1, 0) : atan(slope);
  return y < 0 || 1 / y < 0 ? -angle : angle;
}
