import type { Cell } from '../../model/cells.js';
import type { BasisChoice, Verdict } from '../../model/result.js';
import type { Estimator, Settings } from '../../model/settings.js';

/** One estimator with its settings, less the amount that it draws. */
export interface Setup {
  readonly estimator: Estimator;
  readonly cutoff?: readonly number[];
  readonly walkers?: number;
  readonly slices?: number;
  /** Of the population estimator: the jumps in a slice that are summed, and the share of the jumping weight sampled. */
  readonly exactJumps?: number;
  readonly sampledShare?: number;
  /** Of direct simulation. `heun` has weak order 2, and is the one that `run` takes. */
  readonly scheme?: 'heun' | 'euler';
  readonly step?: number;
}

/** What the signed weights w of one estimate's trajectories look like. */
export interface WeightFigures {
  /** `Σw / Σ|w|`. */
  readonly averageSign?: number;
  /** `(Σ|w|)² / Σw²`. */
  readonly effectiveSamples?: number;
  /** `max|w| / Σ|w|`. */
  readonly largestWeight?: number;
}

/**
 * One cell under one setup and sample size. `repeats` independent estimates of that size give `error` and `coverage`;
 * the first of them gives the rest. A standard deviation or a cost that overflows is `Number.MAX_VALUE`, as JSON has no
 * infinity.
 */
export interface StudyRow extends Cell, Setup, WeightFigures {
  /** The size of one estimate: trajectories or paths, or else replicas of the population estimator. */
  readonly samples?: number;
  readonly replicas?: number;
  /** Whether estimates of this size can be trusted. If not, `mean` and `stderr` are withheld. */
  readonly usable: boolean;
  readonly mean?: number;
  readonly stderr?: number;
  /** The standard deviation of one trajectory, path or replica, and the standard error of that figure. */
  readonly sd: number;
  readonly sdStderr: number;
  /** The exact value of `sd`, for the plain estimator in a box. */
  readonly predictedSd?: number;
  /** Whether a sample of this size can show `predictedSd`. If not, `sd` says little. */
  readonly resolved?: boolean;
  readonly reference?: number;
  readonly truncation?: number;
  readonly bias?: number;
  readonly repeats: number;
  /** The root mean square distance of the estimates from `reference`, or without one their standard deviation. */
  readonly error?: number;
  readonly errorStderr?: number;
  /** The share of the estimates whose 95% interval holds `reference`, and a 95% interval for that share. */
  readonly coverage?: number;
  readonly coverageInterval?: readonly [number, number];
  /** What one estimate costs: reactions fired, and all its work in nominal nanoseconds, reckoned from counts. */
  readonly events: number;
  readonly work: number;
}

/** The exponent of a power law, fitted with its standard error. */
export interface Slope {
  readonly value: number;
  readonly stderr: number;
}

/** One setup at one horizon, over all sample sizes. Its cell is the one with the largest standard deviation. */
export interface StudySeries extends Cell, Setup {
  readonly bases?: readonly BasisChoice[];
  readonly rescaling?: readonly number[];
  /** Whether its largest size is usable, and why not. */
  readonly usable: boolean;
  readonly reason?: string;
  /** Of the error against the sample size. */
  readonly slope?: Slope;
  /** Of one replica's standard deviation against the work, as the slices grow from those of this series. */
  readonly sliceSlope?: Slope;
  /** What it would take to bring every cell's standard error down to the target error. */
  readonly workToTarget?: number;
  readonly secondsToTarget?: number;
  /** Entry k counts the trajectories that ended with a sign counter of k. */
  readonly n0?: readonly number[];
  /** The rows of its cell, from the largest size down. */
  readonly rows: readonly StudyRow[];
}

/** How far plain sampling reaches in one box, or without one. */
export interface PlainReach {
  readonly cutoff?: readonly number[];
  /** 0 if it is usable at no horizon that was tried. */
  readonly horizon: number;
  /** The same with the rescaling that `run` falls back on. */
  readonly rescaledHorizon?: number;
  /** Whether it comes from the exact standard deviation. If not, it is one of the study's horizons. */
  readonly exact: boolean;
  /** Set if the search ended there, and found no limit. */
  readonly atLeast?: true;
}

/** The conclusions at one point of the sweep. */
export interface StudyAdvice {
  /** The swept parameters. */
  readonly at: Readonly<Record<string, number>>;
  readonly targetError: number;
  readonly plain: readonly PlainReach[];
  /** The longest horizon at which any setup can reach the target error, and the cheapest settings that do. */
  readonly time?: number;
  readonly settings?: Settings;
}

/** The outcome of `variance`. But for the timings, nothing in it depends on the clock or the number of workers. */
export interface VarianceStudy {
  /** The cross-check of the usable series. An unusable one is a finding, and leaves the verdict as it is. */
  readonly verdict: Verdict;
  readonly reason?: string;
  /** Set when the study was interrupted and these are the series that it had finished. */
  readonly partial?: true;
  /** Reactions fired, pilots not counted. */
  readonly events: number;
  readonly seed: number;
  /** What was left out, and why. */
  readonly notes: readonly string[];
  readonly advice: readonly StudyAdvice[];
  readonly series: readonly StudySeries[];
  readonly rows: readonly StudyRow[];
}
