/** Nominal nanoseconds, each measured on the machine of the benchmarks. */
export const nanoseconds = {
  /** One operation of a formula. */
  operation: 9,
  /** One pass over a node in JavaScript. */
  pass: 2,
  /** Placing a node of an axis, and finding its stencils. */
  axisNode: 4000,
  /** Assembling the generator however small it is, and one entry with its share of sampling the formulas. */
  assembly: 8000,
  entry: 6,
  /** A multiply-add of a product, of a factorisation and of a substitution. */
  product: 0.35,
  factor: 0.25,
  substitution: 0.55,
  /** What a row of a factorisation or substitution costs however narrow the band is. */
  row: 20,
};

export class OutOfWork extends Error {}

/** Counts work, and ends whatever passes the budget. */
export class Meter {
  spent = 0;

  constructor(readonly budget: number) {}

  get left(): number {
    return this.budget - this.spent;
  }

  spend(work: number): void {
    this.spent += work;
    if (!(this.spent <= this.budget)) throw new OutOfWork();
  }
}
