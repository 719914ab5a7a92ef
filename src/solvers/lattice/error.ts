import { largest } from '../../math/statistics/max-norm.js';
import { roundingOf, sixthDifference, type Lattice } from './lattice.js';

/** The levels that an estimate needs, and by the number of variables those that it wants. */
export const fewestLevels = 3;
export const wantedLevels = [5, 4, 4];
/** However fast the changes fall, the one before the last counts at one part in this many. */
const fastestFall = 4;
const slowFall = 2.5;
/** If the changes hardly fall, or rise and rise, those still to come are taken to add up to this many times the last. */
const toComeIfSlow = 5;
const toComeIfRising = 30;
/** The least error of a cell, as a share of the largest among those of its observable and time. */
const neighbourShare = 0.25;
/**
 * Each level has its own spacing, so small errors have erratic signs, and three levels agreed by chance in 3% of random
 * equations. Earlier changes are therefore remembered, fading by so much a level and times a factor, up to these limits: a multiple of what
 * the last ones say, and a share of the magnitude. One variable can afford the longer memory.
 */
const fading = [1.8, 3, 3];
const caution = [3, 2, 2];
const mostDoubt = 50;
const erraticBelow = 2e-4;
/** A wave that is wiped out leaves about 0.15 of negative probability, on which its sixth difference averages 13 amplitudes. */
const lostPerRipple = 0.5;
/** Nodes that are rounded by less than this share of a cell count as exact. */
const slightRounding = 1e-9;

/**
 * The error of the finest of some levels, coarsest first: that of its spacing, of its edges, and the `hidden` share of
 * the magnitudes. Cells come in groups of one observable and time, which converge at one rate.
 */
export function truncationOf(
  levels: readonly { readonly lattice: Lattice; readonly values: Float64Array; readonly edgeErrors: Float64Array }[],
  group: number,
  magnitudes: Float64Array,
  hidden: number,
): Float64Array {
  const [coarser, finest] = levels.slice(-2);
  const { axes } = finest.lattice;
  const growths = axes.map(({ nodes }, i) => nodes.length / coarser.lattice.axes[i].nodes.length);
  const changes = levels
    .slice(1)
    .map(({ values }, i) => values.map((value, cell) => Math.abs(value - levels[i].values[cell])))
    .reverse();
  const truncation = new Float64Array(finest.values.length);
  for (let first = 0; first < truncation.length; first += group) {
    const magnitude = magnitudes[(first / group) % magnitudes.length];
    const sizes = changes.map((change) => largest(change.subarray(first, first + group)));
    const { fall, toCome } = convergenceOf(sizes, growths);
    for (let cell = first; cell < first + group; cell++) {
      const changeAt = (back: number): number => Math.max(changes[back][cell], neighbourShare * sizes[back]);
      const recent = toCome * Math.max(changeAt(0), changeAt(1) / fall);
      let remembered = 0;
      for (let back = changes.length - 1; back >= 0; back--)
        remembered = Math.max(remembered / fading[axes.length - 1], caution[axes.length - 1] * changeAt(back));
      const doubt = Math.min(remembered, mostDoubt * recent, erraticBelow * magnitude);
      truncation[cell] = Math.max(recent, doubt) + finest.edgeErrors[cell] + hidden * magnitude;
    }
  }
  return truncation;
}

/** From the sizes of the changes, latest first: how much they fall a level, and what all later ones are to the last. */
function convergenceOf(
  [last, before, earlier]: readonly (number | undefined)[],
  growths: readonly number[],
): { fall: number; toCome: number } {
  const ratio = (a = Infinity, b = 0): number => a / b || 1;
  if (ratio(last, before) > 1.2 && earlier !== undefined && ratio(before, earlier) > 1.2)
    return { fall: 1, toCome: toComeIfRising };
  // One change can be small by chance, so the rate is the slowest that any two show.
  const fall = Math.min(ratio(before, last), Math.max(ratio(earlier, before), Math.sqrt(ratio(earlier, last))));
  // A small change of the spacing shows only a part of an error of second order. A slow fall may be one of first order,
  // on the axis that grew least.
  const [slowest, fastest] = [Math.min(...growths), Math.max(...growths)];
  const unseen = fall < slowFall ? 0.6 / (slowest - 1) : 0.8 / (fastest * fastest - 1);
  const least = Math.max(earlier === undefined ? 2 : 1, unseen);
  return {
    fall: Math.min(Math.max(fall, 1), fastestFall),
    toCome: Math.min(Math.max(1 / Math.max(fall - 1, 0), least), toComeIfSlow),
  };
}

/**
 * How much of an oscillation in `values` numerical damping may have wiped out, which it can do on every level alike.
 * Cells or steps that cut off the short waves of a distribution leave negative lobes, each half as wide as the shortest wave
 * that survives. The equation's own noise leaves none. So the mean is in doubt as far as the values vary within such lobes.
 */
export function lostToDamping({ axes, size }: Lattice, probabilities: Float64Array, values: Float64Array): number {
  let lost = 0;
  for (const { nodes, stride } of axes) {
    const last = nodes.length - 1;
    for (let node = 0; node < size; node++) {
      const first = Math.floor(node / stride) % nodes.length;
      const isNegative = (index: number): boolean =>
        index >= 0 && index <= last && probabilities[node + (index - first) * stride] < 0;
      if (!isNegative(first) || isNegative(first - 1)) continue;
      let end = first;
      while (isNegative(end)) end++;
      const gap = Math.min(Math.ceil((end - first) / 2), Math.floor(last / 6));
      for (let index = first; index < end; index++) {
        const centre = node + (Math.min(Math.max(index, 3 * gap), last - 3 * gap) - first) * stride;
        const rough = Math.abs(sixthDifference(values, centre, gap * stride));
        if (rough < Infinity) lost -= probabilities[node + (index - first) * stride] * rough;
      }
    }
  }
  return lostPerRipple * lost;
}

/** How far the mean of `values` moves with the last digit of the variables. All levels round a formula's constants alike. */
export function lostToRounding({ axes, size }: Lattice, probabilities: Float64Array, values: Float64Array): number {
  let lost = 0;
  for (const { nodes, stride } of axes.filter((axis) => roundingOf(axis) > slightRounding)) {
    for (let node = 0; node < size; node++) {
      const index = Math.floor(node / stride) % nodes.length;
      const slope = (values[node + stride] - values[node]) / (nodes[index + 1] - nodes[index]);
      if (Number.isFinite(slope)) lost += Math.abs(probabilities[node] * slope * nodes[index]);
    }
  }
  return (Number.EPSILON / 2) * lost;
}
