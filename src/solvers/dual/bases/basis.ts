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
