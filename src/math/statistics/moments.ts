import { square } from '../elementary.js';

/** The running mean and spread of a vector of cells, over `count` independent samples. */
export interface Moments {
  count: number;
  readonly mean: Float64Array;
  /** Sums of squared distances from the mean. */
  readonly squares: Float64Array;
}

export function emptyMoments(cells: number): Moments {
  return { count: 0, mean: new Float64Array(cells), squares: new Float64Array(cells) };
}

/** Takes in one sample of every cell (Welford's update). */
export function addSample(moments: Moments, sample: Float64Array): void {
  const { mean, squares } = moments;
  const share = 1 / ++moments.count;
  for (let cell = 0; cell < mean.length; cell++) {
    const distance = sample[cell] - mean[cell];
    mean[cell] += distance * share;
    squares[cell] += distance * (sample[cell] - mean[cell]);
  }
}

/** The moments of both sets of samples together (Chan, Golub and LeVeque's update). */
export function mergeMoments(a: Moments, b: Moments): Moments {
  const count = a.count + b.count;
  const share = count === 0 ? 0 : b.count / count;
  return {
    count,
    mean: a.mean.map((mean, cell) => mean + (b.mean[cell] - mean) * share),
    squares: a.squares.map(
      (squares, cell) => squares + b.squares[cell] + square(b.mean[cell] - a.mean[cell]) * a.count * share,
    ),
  };
}

/** The standard deviation of one sample. It is NaN with fewer than two samples. */
export function standardDeviation({ count, squares }: Moments, cell: number): number {
  return count < 2 ? NaN : Math.sqrt(squares[cell] / (count - 1));
}

export function standardError(moments: Moments, cell: number): number {
  return standardDeviation(moments, cell) / Math.sqrt(moments.count);
}

export function worstStandardError(moments: Moments): number {
  return moments.mean.reduce((worst, _, cell) => Math.max(worst, standardError(moments, cell)), 0);
}
