import { InputError } from '../../errors.js';
import { limits } from '../../limits.js';
import { derivative } from './derivative.js';
import { isZero, namesIn, type Expression } from './expression.js';
import { fixing, powersOf, simplify } from './simplify.js';

/** A coefficient times a product of symbols. Symbols are numbers, sorted, and repeated for a power. */
export interface Monomial {
  readonly coefficient: number;
  readonly symbols: readonly number[];
}

/** Unlike monomials, none of them zero. */
export type Polynomial = readonly Monomial[];

export const constantPolynomial = (value: number): Polynomial =>
  value === 0 ? [] : [{ coefficient: value, symbols: [] }];

export const symbolPolynomial = (symbol: number): Polynomial => [{ coefficient: 1, symbols: [symbol] }];

let onTerm: (() => void) | undefined;

/** Calls `count` for each term that `work` collects, which is a measure of its cost. To stop the work, throw. */
export function countingTerms<T>(count: () => void, work: () => T): T {
  const outer = onTerm;
  onTerm = count;
  try {
    return work();
  } finally {
    onTerm = outer;
  }
}

/**
 * Adds up the terms that have the same key. A sum that cancels to rounding error is dropped, or it would become a
 * reaction of rate 1e-17.
 */
export function collect<T extends { readonly coefficient: number }>(terms: Iterable<T>, key: (term: T) => string): T[] {
  const sums = new Map<string, { term: T; sum: number; size: number }>();
  for (const term of terms) {
    onTerm?.();
    const name = key(term);
    const entry = sums.get(name) ?? { term, sum: 0, size: 0 };
    entry.sum += term.coefficient;
    entry.size += Math.abs(term.coefficient);
    if (sums.set(name, entry).size > limits.polynomialTerms) throw tooManyTerms();
  }
  return [...sums.values()]
    .filter(({ sum, size }) => !(Number.isFinite(sum) && Math.abs(sum) <= 4 * Number.EPSILON * size))
    .map(({ term, sum }) => ({ ...term, coefficient: sum }));
}

/** Every product of a term of `a` and a term of `b`, not yet collected. */
export function* pairwise<T>(a: readonly T[], b: readonly T[], times: (x: T, y: T) => T): Iterable<T> {
  if (a.length * b.length > 25 * limits.polynomialTerms) throw tooManyTerms();
  for (const x of a) for (const y of b) yield times(x, y);
}

function tooManyTerms(): InputError {
  return new InputError(`multiplied out, this has more than ${limits.polynomialTerms} terms. Lower its degree.`);
}

const keyOf = ({ symbols }: Monomial): string => symbols.join();

export const addPolynomials = (terms: readonly Polynomial[]): Polynomial => collect(terms.flat(), keyOf);

export function multiplyPolynomials(a: Polynomial, b: Polynomial): Polynomial {
  const products = pairwise(a, b, (x, y) => ({
    coefficient: x.coefficient * y.coefficient,
    symbols: [...x.symbols, ...y.symbols].sort((i, j) => i - j),
  }));
  return collect(products, keyOf);
}

export const scalePolynomial = (a: Polynomial, factor: number): Polynomial =>
  multiplyPolynomials(a, constantPolynomial(factor));

export function raisePolynomial(base: Polynomial, exponent: number): Polynomial {
  return exponent === 0 ? constantPolynomial(1) : multiplyPolynomials(raisePolynomial(base, exponent - 1), base);
}

export function differentiate(polynomial: Polynomial, symbol: number): Polynomial {
  return polynomial
    .filter(({ symbols }) => symbols.includes(symbol))
    .map(({ coefficient, symbols }) => ({
      coefficient: coefficient * symbols.filter((other) => other === symbol).length,
      symbols: symbols.toSpliced(symbols.indexOf(symbol), 1),
    }));
}

export const degreeOf = (polynomial: Polynomial): number =>
  polynomial.reduce((degree, { symbols }) => Math.max(degree, symbols.length), 0);

/** The same text for equal polynomials, however they were written. */
export const fingerprint = (polynomial: Polynomial): string =>
  polynomial
    .map((monomial) => `${keyOf(monomial)}*${monomial.coefficient.toPrecision(14)}`)
    .sort()
    .join(' ');

/** The real roots of a x² + b x + c, where a may be 0. A double root comes twice. */
export function quadraticRoots(a: number, b: number, c: number): number[] {
  if (a === 0) return [-c / b].filter(Number.isFinite);
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return (q === 0 ? [0, 0] : [c / q, q / a]).filter(Number.isFinite);
}

/** Values of a variable that make a formula 0 whatever the others are: 0 itself, and zeros of quadratic factors. */
export function zerosOf(expression: Expression, name: string): number[] {
  if (!namesIn(expression).has(name)) return [];
  const at = (part: Expression, x: number): Expression => fixing(part, name, x);
  const zeros = powersOf(expression).flatMap(({ base, exponent }) => {
    const slope = derivative(base, name);
    const terms = [at(base, 0), at(slope, 0), simplify(derivative(slope, name))];
    const [c, b, a] = terms.map((term) => (term.kind === 'number' ? term.value : NaN));
    return exponent > 0 ? quadraticRoots(a / 2, b, c) : [];
  });
  // An edge such as 0.3 should be the very number that the user wrote.
  const rounded = zeros.map((zero) => Number(zero.toPrecision(15)) + 0);
  return isZero(at(expression, 0)) ? [0, ...rounded] : rounded;
}
