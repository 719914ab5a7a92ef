import { log2, pow } from '../elementary.js';

/**
 * Counts of samples in bins of equal width. Bin i runs from `(first + i) · width` (included) to the next edge. The width
 * is the least power of two at which the samples fit, so the histogram does not depend on their order or grouping.
 */
export interface Histogram {
  /** The most bins that it may have. */
  readonly capacity: number;
  /** Whether every sample was a whole number. If so the width is at least 1, and at 1 nothing is lost. */
  readonly whole: boolean;
  readonly width: number;
  readonly first: number;
  readonly counts: Float64Array;
  readonly least: number;
  readonly greatest: number;
}

/** The bins that each cell may have: 4,096, or fewer where all cells together would then take over 128 MB. */
export function capacityFor(cells: number): number {
  return Math.max(16, Math.min(4096, pow(2, Math.floor(log2(2 ** 24 / cells)))));
}

/** Bins stay this much wider than the spacing of doubles, so that their numbers are exact. */
const finestShare = 2 ** -52;

function emptyHistogram(least: number, greatest: number, whole: boolean, capacity: number): Histogram {
  const range = { capacity, whole, least, greatest };
  if (least > greatest) return { ...range, width: 1, first: 0, counts: new Float64Array(0) };
  const finest = whole ? 1 : Math.max(-least * finestShare, greatest * finestShare, 2 ** -1000);
  let width = pow(2, Math.floor(log2(Math.max(finest, greatest / capacity - least / capacity)) - 1));
  const bins = (): number => Math.floor(greatest / width) - Math.floor(least / width) + 1;
  while (width < finest || bins() > capacity) width *= 2;
  return { ...range, width, first: Math.floor(least / width), counts: new Float64Array(bins()) };
}

/** Samples that are not finite are left out; the mean gives them away. */
export function histogramOf(samples: Float64Array, capacity: number): Histogram {
  let [least, greatest, whole] = [Number.MAX_VALUE, -Number.MAX_VALUE, true];
  for (const sample of samples) {
    if (!Number.isFinite(sample)) continue;
    least = Math.min(least, sample);
    greatest = Math.max(greatest, sample);
    whole &&= Number.isInteger(sample);
  }
  const histogram = emptyHistogram(least, greatest, whole, capacity);
  const { width, first, counts } = histogram;
  for (const sample of samples) if (Number.isFinite(sample)) counts[Math.floor(sample / width) - first]++;
  return histogram;
}

export function mergeHistograms(a: Histogram, b: Histogram): Histogram {
  const [least, greatest] = [Math.min(a.least, b.least), Math.max(a.greatest, b.greatest)];
  return pour(b, pour(a, emptyHistogram(least, greatest, a.whole && b.whole, a.capacity)));
}

/** The same samples in at most so many bins. */
export function coarsen(histogram: Histogram, bins: number): Histogram {
  const { least, greatest, whole, capacity } = histogram;
  return pour(histogram, emptyHistogram(least, greatest, whole, Math.min(bins, capacity)));
}

/** The source's bins are never the wider ones, unless they hold single whole numbers, which are their own left edges. */
function pour({ width, first, counts }: Histogram, target: Histogram): Histogram {
  for (let i = 0; i < counts.length; i++) {
    if (counts[i] > 0) target.counts[Math.floor(((first + i) * width) / target.width) - target.first] += counts[i];
  }
  return target;
}

/**
 * The least value at or below which lies the given share of the samples. It is exact for whole numbers in bins of
 * width 1, and otherwise good to the width of a bin.
 */
export function quantileOf({ whole, width, first, counts, least, greatest }: Histogram, probability: number): number {
  const total = counts.reduce((sum, count) => sum + count, 0);
  if (total === 0) return NaN;
  // 0.07 * 100 is a little over 7.
  const rank = Math.ceil(probability * total * (1 - 2 * Number.EPSILON));
  if (rank <= 1) return least;
  if (rank >= total) return greatest;
  let [bin, below] = [0, 0];
  while (below + counts[bin] < rank) below += counts[bin++];
  const offset = (width * (rank - below - 0.5)) / counts[bin];
  return Math.min(greatest, Math.max(least, (first + bin) * width + (whole ? Math.floor(offset) : offset)));
}
