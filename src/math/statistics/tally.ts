import { mergeExpansions, type Expansion } from './expansion.js';
import { mergeExtremes, type Extremes } from './extremes.js';
import { mergeHistograms, type Histogram } from './histogram.js';
import { mergeMoments, type Moments } from './moments.js';

/** What a batch, or a run of batches, has found. It is plain data, and its size does not grow with the samples. */
export interface Tally {
  /** Reactions fired. */
  readonly events: number;
  /** The problem's cells, over trajectories or replicas. */
  readonly moments: Moments;
  /** Where histograms or quantiles are asked for: one for each cell. */
  readonly histograms?: readonly Histogram[];
  /** Direct simulation: for each cell, the value at the step used less the value at twice that step, over some or all paths. */
  readonly stepChange?: Moments;
  /** Direct simulation, where a sample is the mean of an antithetic pair: the cells over single paths. */
  readonly singles?: Moments;
  /** Direct simulation. Files of format 1 lack it. */
  readonly extremes?: Extremes;
  /** Signed networks, where the solution is to be kept. In a sparse run it grows with the states reached. */
  readonly expansion?: Expansion;
}

/** Joins the tallies of two neighbouring runs of batches, and changes neither. Rounding depends on the order. */
export function mergeTallies(a: Tally, b: Tally): Tally {
  const others = b.histograms;
  return {
    events: a.events + b.events,
    moments: mergeMoments(a.moments, b.moments),
    histograms: others && a.histograms?.map((histogram, cell) => mergeHistograms(histogram, others[cell])),
    stepChange: a.stepChange && b.stepChange && mergeMoments(a.stepChange, b.stepChange),
    singles: a.singles && b.singles && mergeMoments(a.singles, b.singles),
    extremes: a.extremes && b.extremes && mergeExtremes(a.extremes, b.extremes),
    expansion: a.expansion && b.expansion && mergeExpansions(a.expansion, b.expansion),
  };
}
