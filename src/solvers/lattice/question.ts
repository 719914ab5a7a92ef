import type { Budget } from '../../limits.js';
import { namesIn } from '../../math/expression/expression.js';
import { createEnclosure } from '../../math/expression/interval.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { LangevinProblem } from '../../model/problem.js';
import { clearVoids, type Void } from './coefficients.js';
import type { Equation, Field } from './equation.js';
import { type Lattice } from './lattice.js';
import type { Range } from './range.js';
import { sample } from './sample.js';

/** An observable with values for its free symbols: one function on the lattice. */
export interface Target {
  readonly observable: number;
  readonly field: Field;
  /** The free symbols that it uses are in their slots, and all else is 0. */
  readonly point: Float64Array;
  /** Tells it from every other target of the equation. */
  readonly key: string;
}

/** The cells of a problem, as expectations of distinct targets from distinct starts. */
export interface Question {
  /** The output times after 0. */
  readonly times: readonly number[];
  readonly starts: readonly Float64Array[];
  readonly targets: readonly Target[];
  /** For each cell of one time, in order. */
  readonly pairs: readonly { readonly start: number; readonly target: number }[];
}

export function questionOf(problem: LangevinProblem, equation: Equation, fields: readonly Field[]): Question {
  const { names, values } = problem.at;
  const columns = problem.variables.map(({ name }) => names.indexOf(name));
  const starts = new Distinct<Float64Array>();
  const startOf = values.map((row) => {
    const start = Float64Array.from(columns, (column) => row[column]);
    return starts.indexOf(start.join(), () => start);
  });
  const targets = new Distinct<Target>();
  const pairs = fields.flatMap((field, observable) => {
    const free = [...namesIn(field.expression)]
      .map((name) => [equation.slots.get(name) as number, names.indexOf(name)])
      .filter(([slot]) => slot >= columns.length);
    return values.map((row, i) => {
      const key = [observable, ...free.map(([, column]) => row[column])].join();
      const target = targets.indexOf(key, () => {
        const point = new Float64Array(equation.slots.size);
        for (const [slot, column] of free) point[slot] = row[column];
        return { observable, field, point, key };
      });
      return { start: startOf[i], target };
    });
  });
  return { times: problem.times.filter((time) => time > 0), starts: starts.items, targets: targets.items, pairs };
}

class Distinct<T> {
  readonly items: T[] = [];
  private readonly indices = new Map<string, number>();

  indexOf(key: string, create: () => T): number {
    if (!this.indices.has(key)) this.indices.set(key, this.items.push(create()) - 1);
    return this.indices.get(key) as number;
  }
}

/** A target's value at a start, at time 0. */
export function valueAtStart({ field, point }: Target, start: Float64Array): number {
  const values = point.slice();
  values.set(start);
  return field.evaluate(values, 0);
}

/** How many ranges beyond its own a target is looked at, if it is 0 all over the lattice. */
export const farReach = 100;

/** A bound on a target's size over the `ranges` and `reach` times as much on each side, or 0 if none is found. */
export function boundOf(
  { field, point }: Target,
  { slots, variables }: Equation,
  to: number,
  ranges: readonly Range[],
  reach: number,
): number {
  const [lower, upper] = [point.slice(), point.slice()];
  for (const [axis, [{ at: low }, { at: high }]] of ranges.entries()) {
    [lower[axis], upper[axis]] = [low - reach * (high - low), high + reach * (high - low)];
  }
  const varies = (name: string): boolean => variables.some((variable) => variable.name === name);
  const { low, high } = createEnclosure(field.expression, slots, varies)({ lower, upper, from: 0, to });
  return Number.isFinite(low - high) ? largest([low, high]) : 0;
}

/** A target on a lattice. */
export interface Sampled {
  readonly values: Float64Array;
  /** What a path that leaves the lattice may be worth. */
  readonly worth: number;
}

/** Where the target has no value it counts as 0, and the node is marked in `voids`. */
export function sampleTarget(
  target: Target,
  equation: Equation,
  lattice: Lattice,
  time: number,
  voids: Map<number, Void>,
  budget: Budget,
): Sampled {
  const values = sample(target.field, lattice, { point: target.point, time, radius: 3 }, budget);
  clearVoids(values, voids, { part: 'observable', index: target.observable, time });
  const ranges = lattice.axes.map(({ range }) => range);
  const within = (reach: number): number => boundOf(target, equation, time, ranges, reach);
  return { values, worth: Math.max(largest(values), within(Infinity)) || within(farReach) };
}
