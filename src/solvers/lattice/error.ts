import { largest } from './lattice.js';
import type { Solved } from './level.js';

/** The levels that an estimate needs, and the most that it uses. */
export const fewestLevels = 3;
export const mostLevels = 4;
/** However fast the changes fall, the one before the last counts at this share, as two levels can agree by chance. */
const fastestFall = 4;
/** If the changes hardly fall, those still to come are taken to add up to this many times the last. */
const mostToCome = 5;
/** The least error of a cell, as a share of the largest among those of its observable and time. */
const neighbourShare = 0.1;

/**
 * The error of the finest of some levels, coarsest first: that of its spacing, of its edges, and the `hidden` share of
 * the magnitudes. Cells come in groups of one observable and time.
 */
export function truncationOf(
  levels: readonly Solved[],
  group: number,
  magnitudes: Float64Array,
  hidden: number,
): Float64Array {
  const [coarser, finest] = levels.slice(-2);
  const growth = largest(
    finest.lattice.axes.map(({ nodes }, i) => nodes.length / coarser.lattice.axes[i].nodes.length),
  );
  // A small change of the spacing shows only a part of an error of second order.
  const leastToCome = Math.max(1, 0.8 / (growth * growth - 1));
  return spacingErrors(
    levels.map(({ values }) => values),
    group,
    leastToCome,
  ).map(
    (error, cell) =>
      error + finest.edgeErrors[cell] + hidden * magnitudes[Math.floor(cell / group) % magnitudes.length],
  );
}

/** From how the values change. The cells of a group converge at one rate. */
function spacingErrors(levels: readonly Float64Array[], group: number, leastToCome: number): Float64Array {
  const changes = levels
    .slice(1)
    .map((values, i) => values.map((value, cell) => Math.abs(value - levels[i][cell])))
    .reverse();
  const errors = new Float64Array(levels[0].length);
  for (let first = 0; first < errors.length; first += group) {
    const [last, before, earlier] = changes.map((change) => largest(change.subarray(first, first + group)));
    if (last + before === 0) continue;
    // One change can be small by chance, so the rate is the slowest that any two show.
    const fall = Math.min(
      before / last,
      earlier === undefined ? Infinity : Math.max(earlier / before, Math.sqrt(Math.sqrt(earlier / last))) || 1,
    );
    const toCome = Math.min(Math.max(1 / Math.max(fall - 1, 0), leastToCome), mostToCome);
    const discount = Math.min(Math.max(fall, 1), fastestFall);
    for (let cell = first; cell < first + group; cell++) {
      errors[cell] = toCome * Math.max(changes[0][cell], changes[1][cell] / discount, neighbourShare * last);
    }
  }
  return errors;
}
