/**
 * What the steps of the signed solvers cost, in nominal nanoseconds: about their time on one core of a 3 GHz machine.
 * Choices are made from these and from counts, so that none depends on a clock.
 */
export const costs = {
  /** One term of a product of polynomials or operators. */
  term: 2000,
  /** A product with a generator: to start it, and for each entry. */
  product: 50,
  entry: 0.5,
  /** Working out one flow of a state, and finding the state that it leads to. */
  flow: 750,
  /** One reaction of a Gillespie walk. */
  event: 60,
  /** Starting one plain trajectory and entering its weight. */
  trajectory: 120,
  /** One walker in a box, launched with two jumps, and one launched with a single jump. */
  walker: 75,
  oneJumpWalker: 45,
  /** A walker's launch and its share of a table, where there is no box. */
  sparseWalker: 300,
  /** Summing the series in one cell. */
  cell: 2500,
} as const;
