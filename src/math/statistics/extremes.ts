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

export const mergeExtremes = (a: Extremes, b: Extremes): Extremes => ({
  least: a.least.map((least, cell) => Math.min(least, b.least[cell])),
  greatest: a.greatest.map((greatest, cell) => Math.max(greatest, b.greatest[cell])),
  gaps: a.gaps.map((gaps, cell) => gaps + b.gaps[cell]),
});
