import { largest } from './lattice.js';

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
 * The error of the finest of some levels, coarsest first, from how their values change. Cells come in groups of one
 * observable and time, which converge at one rate.
 */
export function spacingErrors(levels: readonly Float64Array[], group: number): Float64Array {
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
    const toCome = Math.min(Math.max(1 / Math.max(fall - 1, 0), 1), mostToCome);
    const discount = Math.min(Math.max(fall, 1), fastestFall);
    for (let cell = first; cell < first + group; cell++) {
      errors[cell] = toCome * Math.max(changes[0][cell], changes[1][cell] / discount, neighbourShare * last);
    }
  }
  return errors;
}
