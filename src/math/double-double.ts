// Numbers of twice the precision, as a rounded double and the tail that the rounding left out (Dekker, 1971).

/** The tail of the last result. Returning it as part of a pair would allocate in the hot loops. */
export const last = { tail: 0.5 };

/** a + b, where the small `tail` joins what the sum leaves out. */
export function sum(a: number, b: number, tail = 0): number {
  const rounded = a + b;
  const share = rounded - a;
  return normalised(rounded, a - (rounded - share) + (b - share) + tail);
}

/** The sum of a number and a smaller one. */
export function normalised(large: number, small: number): number {
  const rounded = large + small;
  last.tail = small - (rounded - large);
  return rounded;
}

/** The first 26 bits, so that the product of two such halves is exact. */
function upperHalf(x: number): number {
  const shifted = x * (2 ** 27 + 1);
  return shifted - (shifted - x);
}

/** What rounding leaves out of a × b. Both must be below 2^996. */
export function productError(a: number, b: number): number {
  const a1 = upperHalf(a);
  const b1 = upperHalf(b);
  return a1 * b1 - a * b + a1 * (b - b1) + (a - a1) * b1 + (a - a1) * (b - b1);
}

export function product(a: number, aTail: number, b: number, bTail: number): number {
  return normalised(a * b, productError(a, b) + (a * bTail + aTail * b));
}

export function quotient(a: number, aTail: number, b: number, bTail: number): number {
  const rough = a / b;
  return normalised(rough, (a - rough * b - productError(rough, b) + (aTail - rough * bTail)) / b);
}

export function squareRoot(a: number, aTail: number): number {
  const rough = Math.sqrt(a);
  return normalised(rough, rough === 0 ? 0 : (a - rough * rough - productError(rough, rough) + aTail) / (2 * rough));
}

/** The nearest whole number to an x below 2^51, without the branches of `Math.round`. */
export const nearest = (x: number): number => x + 1.5 * 2 ** 52 - 1.5 * 2 ** 52;
