import type { BasisName } from '../../model/settings.js';

/** `(n + offset)^power`. Both are whole or half numbers. */
export type Factor = readonly [offset: number, power: number];

/** Takes the polynomial of degree n to that of degree `n + shift`, times the coefficient and the factors. */
export interface Move {
  readonly shift: number;
  readonly coefficient: number;
  readonly factors: readonly Factor[];
}

/**
 * A family of polynomials φ_n(z) with φ_0 = 1, given by what a few operators do to them. Each operator must move n by a
 * bounded amount, or the network would have no end of reactions.
 */
export interface Basis {
  /** z φ_n */
  readonly multiply: readonly Move[];
  /** φ_n' */
  readonly differentiate?: readonly Move[];
  /** (1 - z²) φ_n', the derivative along z = tanh(x). Where it is absent it follows from the two above. */
  readonly saturate?: readonly Move[];
  /** φ_{n+1}(z), from φ_n(z) and φ_{n-1}(z). */
  next(n: number, z: number, current: number, previous: number): number;
}

/** The powers z^n. They give the fewest reactions, and a series that holds only near the centre and for a short time. */
const power: Basis = {
  multiply: [{ shift: 1, coefficient: 1, factors: [] }],
  differentiate: [{ shift: -1, coefficient: 1, factors: [[0, 1]] }],
  next: (_, z, current) => z * current,
};

const n: Factor = [0, 1];
const nPlusOne: Factor = [1, 1];
const overNPlusHalf: Factor = [0.5, -1];

/**
 * Legendre's polynomials, for a dummy variable between -1 and 1. With `u(n) = n (n + 1) / (2n + 1)` they obey
 * `(1 - z²) P_n' = u(n) (P_{n-1} - P_{n+1})`. The bare derivative reaches down to P_0, so it is not offered.
 */
const legendre: Basis = {
  multiply: [
    { shift: -1, coefficient: 0.5, factors: [n, overNPlusHalf] },
    { shift: 1, coefficient: 0.5, factors: [overNPlusHalf, nPlusOne] },
  ],
  saturate: [
    { shift: -1, coefficient: 0.5, factors: [n, overNPlusHalf, nPlusOne] },
    { shift: 1, coefficient: -0.5, factors: [n, overNPlusHalf, nPlusOne] },
  ],
  next: (degree, z, current, previous) => ((2 * degree + 1) * z * current - degree * previous) / (degree + 1),
};

const lower: Move = { shift: -1, coefficient: 1, factors: [[0, 0.5]] };
const raise: Move = { shift: 1, coefficient: 1, factors: [[1, 0.5]] };

/**
 * Hermite's polynomials, orthonormal under the standard normal density: `z H_n = √(n+1) H_{n+1} + √n H_{n-1}` and
 * `H_n' = √n H_{n-1}`. They give more reactions than powers, and hold over a wider range and a longer time.
 */
const hermite: Basis = {
  multiply: [lower, raise],
  differentiate: [lower],
  next: (n, z, current, previous) => (z * current - Math.sqrt(n) * previous) / Math.sqrt(n + 1),
};

export const bases: Readonly<Record<BasisName, Basis>> = { power, legendre, hermite };
