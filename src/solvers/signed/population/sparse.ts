import { exp } from '../../../math/elementary.js';
import type { Uniforms } from '../../../math/random/uniforms.js';
import { flowAt, type State } from '../graph.js';
import type { Walker } from '../walker.js';

/** Signed weights on the states that hold any, in their order of arrival. */
export type Population = Map<State, number>;

/**
 * One slice of the population estimator where no box fits in memory. The paths with no jump are summed exactly.
 * Walkers stand for the rest: they are distributed over (state, first jump) by systematic sampling, take that jump at a
 * random time, and run on by Gillespie's method. Weights that end on one state add up, and that is where signs cancel.
 */
export function advanceSparse(now: Population, slice: number, walkers: number, walker: Walker): Population {
  const next: Population = new Map();
  let mass = 0;
  for (const [state, weight] of now) {
    next.set(state, weight * exp(state.diagonal * slice));
    mass += Math.abs(weight) * state.exitRate;
  }
  if (!(mass > 0 && mass < Infinity)) return next;

  const spacing = mass / walkers;
  let position = walker.uniforms.next() * spacing;
  for (const [state, weight] of now) {
    const own = Math.abs(weight) * state.exitRate;
    for (; position < own; position += spacing) {
      const end = walker.jump(state, flowAt(state, position / Math.abs(weight)), slice);
      next.set(end, (next.get(end) ?? 0) + Math.sign(weight) * spacing * slice * walker.weight());
    }
    position -= own;
  }
  return thin(next, walkers, walker.uniforms);
}

/**
 * Brings a population down to about `most` states. Each weight below a threshold is raised to it or dropped, by
 * systematic resampling, so that its expectation stays as it is.
 */
export function thin(population: Population, most: number, uniforms: Uniforms): Population {
  if (population.size <= most) return population;
  const threshold = massOf(population) / most;
  if (!Number.isFinite(threshold)) return population;
  let position = uniforms.next() * threshold;
  for (const [state, weight] of population) {
    if (Math.abs(weight) >= threshold) continue;
    position -= Math.abs(weight);
    if (position >= 0) {
      population.delete(state);
    } else {
      population.set(state, Math.sign(weight) * threshold);
      position += threshold;
    }
  }
  return population;
}

export function massOf(population: Population): number {
  let mass = 0;
  for (const weight of population.values()) mass += Math.abs(weight);
  return mass;
}
