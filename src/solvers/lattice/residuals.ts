import { addScaled, sixthDifference } from './lattice.js';
import type { Level, Survey } from './level.js';
import { typicalTimes } from './stepping.js';
import { nanoseconds } from './work.js';

/** The time up to an output is cut into this many slabs, and at most so many outputs guide the spacing. */
const slabs = 4;
const guidingOutputs = 4;
/** The factors of the sixth difference in the error of a jump and of reading out a start. */
const perJump = 1 / 200;
const perReadout = 1 / 200;

/** The ends of the slabs of each output that guides the spacing. */
function slabsOf(times: readonly number[]): number[][] {
  const chosen = Array.from(
    { length: guidingOutputs },
    (_, i) => times[Math.round((i * (times.length - 1)) / (guidingOutputs - 1))],
  );
  return [...new Set(chosen)].map((time) => Array.from({ length: slabs }, (_, i) => (time * (i + 1)) / slabs));
}

/** The times at which `errorsAlong` needs the occupation of the nodes. */
export const pausesFor = (times: readonly number[]): number[] =>
  [...new Set(slabsOf(times).flat())].sort((a, b) => a - b);

/**
 * For each axis, the error that each of its nodes adds to the answer, roughly: the dual-weighted residual. It is the
 * time that paths spend at a node, times how often they jump there, times how rough the backward solution is there.
 * With `leaking` it includes the error of what leaks, which on a range that is wide enough is all ripples.
 * It only steers the spacing. What is reported comes from comparing levels.
 */
export function errorsAlong(
  level: Level,
  { occupations, stable }: Survey,
  magnitudes: Float64Array,
  leaking: boolean,
): Float64Array[] {
  const { times, lattice, generator, steps, task } = level;
  const { size, axes } = lattice;
  const errors = axes.map(({ nodes }) => new Float64Array(nodes.length));
  if (!stable) return errors;
  const [stops, from] = [pausesFor(times), times[times.length - 1]];
  const [vectors, integrals]: Float64Array[][] = [[], []];
  level.stepper.sweep({
    columns: [{ vector: level.blend(from, magnitudes), integral: new Float64Array(size), fed: leaking }],
    from,
    outputs: times,
    stops,
    steps,
    visit(_, [{ vector, integral }]) {
      vectors.push(vector.slice());
      integrals.push((integral as Float64Array).slice());
    },
  });

  const rates = axes.map(() => new Float64Array(size));
  for (const { time, weight } of typicalTimes(task.mesh, from)) {
    generator.jumpRates(time).forEach((own, axis) => addScaled(rates[axis], weight, own));
  }
  const add = (probabilities: Float64Array, solution: Float64Array, factor: number, byRate: boolean): void => {
    task.budget.spend(8 * axes.length * size * nanoseconds.pass);
    for (const [axis, { nodes, stride }] of axes.entries()) {
      const [indices, rate, own] = [generator.indices[axis], rates[axis], errors[axis]];
      // The stencils are exact on straight lines, however rough the spacing.
      const straight = nodes.map((_, i) => sixthDifference(nodes, i, 1) / (nodes[i + 1] - nodes[i - 1]));
      for (let node = 0; node < size; node++) {
        const index = Math.min(Math.max(indices[node], 3), nodes.length - 4);
        const centre = node + (index - indices[node]) * stride;
        const rough =
          sixthDifference(solution, centre, stride) -
          straight[index] * (solution[centre + stride] - solution[centre - stride]);
        own[indices[node]] += Math.abs(probabilities[node] * rough) * factor * (byRate ? rate[node] : 1);
      }
    }
  };
  const within = (totals: readonly Float64Array[], ends: readonly number[], slab: number): Float64Array => {
    const [before, after] = [slab - 1, slab].map((i) => totals[stops.indexOf(ends[i])]);
    return slab > 0 ? after.map((total, node) => total - before[node]) : after;
  };
  for (const ends of slabsOf(times)) {
    for (let slab = 0; slab < slabs; slab++) {
      add(within(occupations, ends, slab), within(integrals, ends, slabs - 1 - slab), perJump / ends[0], true);
    }
    add(level.mixture(), vectors[stops.indexOf(ends[slabs - 1])], perReadout, false);
  }
  return errors.map((own) => own.map((error) => (Number.isFinite(error) ? error : 0)));
}
