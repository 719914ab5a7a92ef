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

/** What shows, beside its moments, whether a few samples carry each cell. */
export interface Extremes {
  readonly least: Float64Array;
  readonly greatest: Float64Array;
  /** Sums of the distance from each sample to another. Unlike the variance, it is little moved by a heavy tail. */
  readonly gaps: Float64Array;
}

export const emptyExtremes = (cells: number): Extremes => ({
  least: new Float64Array(cells).fill(Infinity),
  greatest: new Float64Array(cells).fill(-Infinity),
  gaps: new Float64Array(cells),
});

const mergeExtremes = (a: Extremes, b: Extremes): Extremes => ({
  least: a.least.map((least, cell) => Math.min(least, b.least[cell])),
  greatest: a.greatest.map((greatest, cell) => Math.max(greatest, b.greatest[cell])),
  gaps: a.gaps.map((gaps, cell) => gaps + b.gaps[cell]),
});

/** Numbers by state of a signed network. A state's key reads `species:count` for each count above 0, as in `1:4 2:1`. */
export interface StateVector {
  readonly states: readonly string[];
  readonly values: Float64Array;
}

/** Named vectors of coefficients, from which a solution is read out at points that were not asked for at first. */
export type Expansion = Readonly<Record<string, StateVector>>;

/** Adds the vectors that have the same name. */
function mergeExpansions(a: Expansion, b: Expansion): Expansion {
  const merged = { ...a };
  for (const [name, vector] of Object.entries(b)) merged[name] = name in a ? addVectors(a[name], vector) : vector;
  return merged;
}

function addVectors(a: StateVector, b: StateVector): StateVector {
  const sums = new Map(a.states.map((state, i) => [state, a.values[i]]));
  b.states.forEach((state, i) => sums.set(state, (sums.get(state) ?? 0) + b.values[i]));
  return { states: [...sums.keys()], values: Float64Array.from(sums.values()) };
}
