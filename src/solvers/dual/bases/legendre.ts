import type { Basis, Factor } from './basis.js';

const n: Factor = [0, 1];
const nPlusOne: Factor = [1, 1];
const overNPlusHalf: Factor = [0.5, -1];

/**
 * Legendre's polynomials, for a dummy variable between -1 and 1. With `u(n) = n (n + 1) / (2n + 1)` they obey
 * `(1 - z²) P_n' = u(n) (P_{n-1} - P_{n+1})`. The bare derivative reaches down to P_0, so it is not offered.
 */
export const legendre: Basis = {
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
