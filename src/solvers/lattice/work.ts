/** Nominal nanoseconds, each measured on the machine of the benchmarks. */
export const nanoseconds = {
  /** One operation of a formula. */
  operation: 9,
  /** Finding a place between nodes, and using the value there. */
  between: 350,
  /** One pass over a node in JavaScript. */
  pass: 2,
  /** Placing a node of an axis, and finding its stencils. */
  axisNode: 4000,
  /** Assembling the generator however small it is, and one entry with its share of sampling the formulas. */
  assembly: 8000,
  entry: 6,
  /** A multiply-add of a product, of a factorisation and of a substitution. */
  product: 0.42,
  factor: 0.18,
  substitution: 0.35,
  /** The same, where the band is too large for the cache. */
  uncached: 1.1,
  /** What a row of a factorisation or substitution costs however narrow the band is. */
  row: 20,
};
