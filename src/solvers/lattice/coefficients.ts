import type { Budget } from '../../limits.js';
import { call, constant, sum, usesTime } from '../../math/expression/expression.js';
import type { Equation, Field } from './equation.js';
import { addScaled, type Lattice } from './lattice.js';
import { sample } from './sample.js';

/** The drift and diffusion of one variable, at every node. */
export interface Motion {
  readonly drift: Float64Array;
  readonly diffusion: Float64Array;
}

export interface Coefficients {
  /** One that does not depend on the time is the same object at all times. */
  readonly motions: readonly Motion[];
  readonly mixed: readonly Float64Array[];
}

/** A formula that has no finite value at a node. */
export interface Void {
  readonly part: 'drift' | 'noise' | 'observable';
  /** Of the variable or the observable. */
  readonly index: number;
  readonly time: number;
  readonly value: number;
}

/** Sets to 0 what is not finite, and notes those nodes in `voids`. */
export function clearVoids(values: Float64Array, voids: Map<number, Void>, source: Omit<Void, 'value'>): Float64Array {
  for (let node = 0; node < values.length; node++) {
    if (Number.isFinite(values[node])) continue;
    if (!voids.has(node)) voids.set(node, { ...source, value: values[node] });
    values[node] = 0;
  }
  return values;
}

type Sampler<T = Float64Array> = (time: number) => T;

function cached<T>(timed: boolean, take: Sampler<T>): Sampler<T> {
  let latest: { readonly time: number; readonly value: T } | undefined;
  return (time) => (latest && (latest.time === time || !timed) ? latest : (latest = { time, value: take(time) })).value;
}

/** The equation's coefficients on a lattice. Where a formula has no value it gives 0, and marks the node in `voids`. */
export function createCoefficients(
  equation: Equation,
  lattice: Lattice,
  voids: Map<number, Void>,
  budget: Budget,
): Sampler<Coefficients> {
  const point = new Float64Array(equation.slots.size);
  // Averages put a jump where it belongs, wherever it falls between the nodes, and show a bump that none of them hits.
  const sampler = (field: Field, signed: boolean): Sampler => {
    const radius = signed && !field.jumps && !field.timed ? 3 : 1;
    const peaksOnly = radius === 1 && !field.jumps;
    return cached(field.timed, (time) => sample(field, lattice, { point, time, radius, peaksOnly }, budget));
  };

  /** Forcing is mostly a small term of a sum, and only that need be sampled again and again. */
  function driftSampler(drift: Field): Sampler {
    const { expression } = drift;
    if (!drift.timed || expression.kind !== 'call' || expression.operator !== 'add') return sampler(drift, true);
    const [fixed, timed] = [false, true].map((kind) =>
      sampler(equation.field(sum(expression.args.filter((term) => usesTime(term) === kind))), true),
    );
    return (time) => {
      const values = timed(time);
      addScaled(values, 1, fixed(time));
      return values;
    };
  }

  const motions = equation.variables.map((variable, index): Sampler<Motion> => {
    const [drift, diffusion] = [driftSampler(variable.drift), sampler(variable.diffusion, false)];
    // Across a jump or a peak of the diffusion the slope of the solution is continuous, so it is the quotients that average.
    const quotients = (variable.diffusion.switches.length > 0 ? [variable.drift.expression, constant(1)] : []).map(
      (top) => sampler(equation.field(call('divide', top, variable.diffusion.expression)), false),
    );
    return cached(variable.drift.timed || variable.diffusion.timed, (time) => {
      const finite = (part: Void['part'], values: Float64Array): Float64Array =>
        clearVoids(values, voids, { part, index, time });
      const motion = { drift: finite('drift', drift(time)), diffusion: finite('noise', diffusion(time)) };
      if (quotients.length === 0) return motion;
      const { jumps } = variable.diffusion;
      const atNodes = jumps
        ? []
        : finite('noise', sample(variable.diffusion, lattice, { point, time, radius: 0 }, budget));
      const isAveraged = (node: number): boolean => jumps || motion.diffusion[node] !== atNodes[node];
      if (!motion.diffusion.some((_, node) => isAveraged(node))) return motion;
      const [ratio, inverse] = quotients.map((take) => take(time));
      // Where the noise is off, as on an absorbing edge, the quotients are those of a place nearby.
      const holds = (node: number): boolean =>
        isAveraged(node) && motion.diffusion[node] > 0 && Number.isFinite(ratio[node] + inverse[node]);
      return {
        drift: motion.drift.map((plain, node) => (holds(node) ? ratio[node] / inverse[node] : plain)),
        diffusion: motion.diffusion.map((plain, node) => (holds(node) ? 1 / inverse[node] : plain)),
      };
    });
  });
  const mixed = equation.mixed.map(({ field }) => sampler(field, false));
  return (time) => ({
    motions: motions.map((take) => take(time)),
    mixed: mixed.map((take, term) =>
      clearVoids(take(time), voids, { part: 'noise', index: equation.mixed[term].axes[0], time }),
    ),
  });
}
