import type { Basis, Move } from './basis.js';

const lower: Move = { shift: -1, coefficient: 1, factors: [[0, 0.5]] };
const raise: Move = { shift: 1, coefficient: 1, factors: [[1, 0.5]] };

/**
 * Hermite's polynomials, orthonormal under the standard normal density: `z H_n = √(n+1) H_{n+1} + √n H_{n-1}` and
 * `H_n' = √n H_{n-1}`. They give more reactions than powers, and hold over a wider range and a longer time.
 */
export const hermite: Basis = {
  multiply: [lower, raise],
  differentiate: [lower],
  next: (n, z, current, previous) => (z * current - Math.sqrt(n) * previous) / Math.sqrt(n + 1),
};
