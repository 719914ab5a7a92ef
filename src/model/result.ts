import type { Cell } from './cells.js';
import type { BasisName, Estimator, MethodName } from './settings.js';

export type Verdict = 'agrees' | 'unchecked' | 'unreliable';

export interface Row extends Cell {
  readonly mean: number;
  /** The sampling error of `mean`. Absent where nothing was sampled, or only one sample. */
  readonly stderr?: number;
  /** The standard deviation of one trajectory. Absent for the population estimator. */
  readonly sd?: number;
  /** RK4 on the same box. */
  readonly reference?: number;
  /** An estimate of the error that the box or the lattice causes. */
  readonly truncation?: number;
  /** The probability that had left the box of an ordinary network's master equation by this time. */
  readonly lostProbability?: number;
  /** An estimate of the error that the time step of direct simulation causes. */
  readonly bias?: number;
  /** Direct simulation of the Langevin equation, under `check: direct`. */
  readonly direct?: { readonly mean: number; readonly stderr: number; readonly bias: number };
  /** A Langevin problem's value by a method that shares neither derivation nor box with `mean`, and that value's error. */
  readonly independent?: {
    readonly method: 'lattice' | 'direct' | 'series';
    readonly mean: number;
    readonly error: number;
  };
  readonly quantiles?: readonly { readonly probability: number; readonly value: number }[];
  /** Bin i holds the samples from `from + i · width` (included) to the next edge (excluded). */
  readonly histogram?: { readonly from: number; readonly width: number; readonly counts: readonly number[] };
}

/** The polynomials in `(variable - centre) / scale` that one variable was expanded in. */
export interface BasisChoice {
  readonly variable: string;
  readonly basis: BasisName;
  readonly scale: number;
  readonly centre: number;
}

/** One axis of a lattice. Its points need not be evenly spaced. */
export interface LatticeAxis {
  readonly variable: string;
  readonly from: number;
  readonly to: number;
  readonly points: number;
}

/** The settings in force at one point of the sweep, whether given or chosen. */
export interface Choices {
  /** The swept parameters. */
  readonly at: Readonly<Record<string, number>>;
  readonly estimator?: Estimator;
  readonly method?: MethodName;
  readonly samples?: number;
  readonly replicas?: number;
  readonly walkers?: number;
  readonly slices?: number;
  /** The population estimator sums paths of up to so many jumps in a slice exactly. */
  readonly exactJumps?: number;
  /** Of the weight that jumps, the share that is sampled and not summed. */
  readonly sampledShare?: number;
  readonly bases?: readonly BasisChoice[];
  readonly cutoff?: readonly number[];
  /** For each species, the ratio r by which the sampler multiplied rates per unit of change. */
  readonly rescaling?: readonly number[];
  readonly lattice?: readonly LatticeAxis[];
  readonly step?: number;
}

/** Part `index` of `count`, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** The outcome of `run`, `solve`, `eval` or `merge`. Nothing in it depends on the clock or the number of workers. */
export interface Result {
  readonly verdict: Verdict;
  /** Unless the verdict is `agrees`: the cause, and what to try. */
  readonly reason?: string;
  /** Set when the run was interrupted and these are the estimates so far. */
  readonly partial?: true;
  /** Set when these are the estimates of one part of a run. */
  readonly shard?: Shard;
  /** What a user should know of how the answer came about, such as the method that `auto` took and why. */
  readonly notes?: readonly string[];
  /** Reactions fired, pilots not counted. */
  readonly events: number;
  readonly seed?: number;
  readonly choices: readonly Choices[];
  /** Empty where the numbers would be noise. */
  readonly rows: readonly Row[];
}
