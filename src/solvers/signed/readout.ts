import { pow } from '../../math/elementary.js';
import { createEvaluator, slotsOf } from '../../math/expression/evaluator.js';
import { observableOf } from '../../model/cells.js';
import type { SignedProblem } from '../../model/problem.js';
import { bases } from '../dual/bases.js';
import type { Counts } from './counts.js';

/**
 * How large each observable is, as a yardstick for errors: its largest value. So that a mean of 0 by symmetry asks for
 * no infinite precision, it is at least a tenth of what the observable's terms come to over their coordinates' reach.
 */
export function magnitudesOf(problem: SignedProblem, rescaling: readonly number[], values: Float64Array): number[] {
  const ratios = rescaling.toSpliced(problem.network.weighting.counter, 0, 1);
  const magnitudes = problem.observables.map(({ starts }) => {
    const terms = starts.map(({ weight, counts }) =>
      counts.reduce((size, { species, count }) => size * pow(ratios[species], count), Math.abs(weight)),
    );
    return terms.reduce((total, term) => total + term / 10, 1e-300);
  });
  values.forEach((value, cell) => {
    const observable = observableOf(problem, cell);
    if (Number.isFinite(value)) magnitudes[observable] = Math.max(magnitudes[observable], Math.abs(value));
  });
  return magnitudes;
}

/** The value of each state's product of basis polynomials at one point. The vector is reused by the next call. */
export type BasisValues = (point: Float64Array) => Float64Array;

/** Prepares the read-out of some states, at points whose values come in the order of `problem.at.names`. */
export function createBasisValues({ readouts, at }: SignedProblem, states: readonly Counts[]): BasisValues {
  const highest: number[] = [];
  for (const counts of states) {
    for (const { species, count } of counts) highest[species] = Math.max(highest[species] ?? 0, count);
  }

  // One table holds φ_0, φ_1, … of each species in use, and each state is a list of places in it.
  const slots = slotsOf(at.names);
  const used = readouts.filter(({ species }) => highest[species] > 0);
  const argumentOf = used.map(({ argument }) => createEvaluator(argument, slots));
  const offsets: number[] = [];
  let size = 0;
  for (const { species } of used) {
    offsets[species] = size;
    size += highest[species] + 1;
  }
  const places: number[] = [];
  const ends = Int32Array.from(states, (counts) => {
    for (const { species, count } of counts) if (species in offsets) places.push(offsets[species] + count);
    return places.length;
  });

  const table = new Float64Array(size);
  const values = new Float64Array(states.length);
  return (point) => {
    used.forEach(({ species, basis, centre, scale }, i) => {
      const z = (argumentOf[i](point, 0) - centre) / scale;
      const base = offsets[species];
      table[base] = 1;
      for (let n = 0; n < highest[species]; n++) {
        table[base + n + 1] = bases[basis].next(n, z, table[base + n], n > 0 ? table[base + n - 1] : 0);
      }
    });
    for (let state = 0, place = 0; state < values.length; state++) {
      let value = 1;
      for (; place < ends[state]; place++) value *= table[places[place]];
      values[state] = value;
    }
    return values;
  };
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
