import { UnreliableError } from './errors.js';

/** Bounds on input, set well above real use. Past one comes a quick refusal; docs/scenarios.md lists them. */
export const limits = {
  /** The size of a scenario file in any format. */
  fileBytes: 100_000_000,
  /** Keys, values, punctuation and runs of spaces in a YAML file. A reaction takes about 20. */
  yamlTokens: 2_000_000,
  /** Numbers, strings, lists and maps in a JSON file. */
  jsonValues: 2_000_000,
  /** Levels of lists and maps in YAML or JSON. */
  documentDepth: 50,
  /** The text that the aliases of a YAML file stand for, in all. */
  aliasedCharacters: 10_000_000,
  /** Levels of brackets, calls and operators inside one formula. */
  formulaDepth: 200,
  /** Terms in all the formulas of an SBML or BioNetGen file, once its functions and rules are written out. */
  importedTerms: 3_000_000,
  /** Levels of elements in an SBML file. */
  xmlDepth: 1_000,
  /** Elements in an SBML file, and lines in a BioNetGen file. */
  xmlElements: 2_000_000,
  netLines: 1_000_000,
  /** Total degree of a drift, a noise covariance or a polynomial observable. */
  polynomialDegree: 64,
  /** Terms of one polynomial, multiplied out. */
  polynomialTerms: 20_000,
  /** States in the box of a master equation. */
  boxStates: 1_000_000,
  /** Pairs of a state and a reaction in the box of a signed network. */
  boxFlows: 5_000_000,
  /** Values of one grid, and points under `at`. */
  gridPoints: 1_000_000,
  /** Combinations of a sweep. */
  sweepPoints: 100_000,
  /** Terms of the formulas that are worked out anew for each point of a sweep, over all points. */
  sweepTerms: 100_000_000,
  /** Rows of a result: times by observables by points, over the whole sweep. */
  rows: 5_000_000,
  /** Numbers held for all points of a sweep and of `at`: starting counts, parameters, coordinates. */
  modelNumbers: 20_000_000,
  /** Characters in one formula or equation, and in all of them. */
  formulaLength: 1_000_000,
  allFormulasLength: 10_000_000,
  /** How many of one species a reaction takes. */
  reactantCount: 1000,
  /** Species and reactions together, where the `simd` method is asked for by name. */
  simdSize: 5_000,
  /** Terms written out, in all, for the parameters that follow one which an event sets. */
  inlinedTerms: 2_000_000,
  /** Walkers in one slice, and slices, of the population estimator. */
  walkers: 100_000_000,
  slices: 1_000_000,
  /** Rows of a variance study, values on one of its axes, and its repeats of one estimate. */
  studyRows: 1_000_000,
  studyAxis: 200,
  studyRepeats: 100_000,
  /** Threads of one pool, and parts of a sharded run. */
  workers: 1024,
  shards: 100_000,
  /** Samples in one batch, and batches in one task of a thread or a queue. */
  batchSize: 2 ** 24,
  taskBatches: 2 ** 16,
  /** What a target error may be expected to cost, at one point of a sweep. A fixed number of samples has no such bound. */
  targetSamples: 1e12,
  targetEvents: 1e14,
} as const;

export class OverBudget extends UnreliableError {}

/** Counts work against a bound. */
export class Budget {
  spent = 0;

  constructor(readonly total = Infinity) {}

  get left(): number {
    return this.total < Infinity ? this.total - this.spent : Infinity;
  }

  /** Called before the work is done, which it stops by throwing if there is not enough left. */
  spend(work: number): void {
    if (!(work <= this.left)) throw new OverBudget('This would take more work than is allowed.');
    this.spent += work;
  }
}
