import { call, constant, sum, usesTime } from '../../math/expression/expression.js';
import type { Equation, Field } from './equation.js';
import { addScaled, indicesAlong, type Lattice } from './lattice.js';
import type { Diagonals, Shape } from './matrix.js';
import { sample } from './sample.js';
import { reach, span, stencilsOf, type Stencils } from './stencils.js';
import { nanoseconds, type Meter } from './work.js';

/** The largest eigenvalues of the first and second differences on cells of width 1, the second with room for a wall's. */
const driftRadius = 1.9;
const diffusionRadius = 6.6;
/** A node at which a formula has no value loses its paths this many times over in the horizon. */
const voidRate = 1e3;

/** The drift and diffusion of each variable, and the mixed terms, at every node. */
interface Coefficients {
  readonly drifts: readonly Float64Array[];
  readonly diffusions: readonly Float64Array[];
  readonly mixed: readonly Float64Array[];
}

/** The rates at which paths would leave the lattice from some nodes, were they not held back. */
export interface Leaks {
  readonly nodes: number[];
  readonly rates: number[];
  /** Twice the axis plus the side of the edge, or after all those, a formula with no value. */
  readonly exits: number[];
}

/** The backward generator on a lattice: a birth-death process whose jump rates may be negative. */
export class Generator {
  readonly shape: Shape;
  readonly stencils: readonly Stencils[];
  /** For each axis, the index along it of every node. */
  readonly indices: readonly Int32Array[];
  /** Marks the nodes at which a formula has no value. */
  readonly voids: Uint8Array;
  private readonly coefficientsAt: (time: number) => Coefficients;

  constructor(
    readonly equation: Equation,
    readonly lattice: Lattice,
    private readonly horizon: number,
    private readonly meter: Meter,
  ) {
    const { axes, size } = lattice;
    this.stencils = axes.map(stencilsOf);
    this.indices = axes.map((axis) => indicesAlong(axis, size));
    this.voids = new Uint8Array(size);
    const shifts = (axis: number, far: number): number[] =>
      Array.from({ length: 2 * far + 1 }, (_, k) => (k - far) * axes[axis].stride);
    const offsets = [
      ...axes.flatMap((_, axis) => shifts(axis, reach)),
      ...equation.mixed.flatMap(({ axes: [i, j] }) =>
        shifts(i, reach - 1).flatMap((a) => shifts(j, reach - 1).map((b) => a + b)),
      ),
    ];
    this.shape = { size, offsets: [...new Set(offsets)] };
    this.coefficientsAt = createCoefficients(equation, lattice, this.voids, meter);
    meter.spend(axes.reduce((nodes, axis) => nodes + axis.nodes.length, 0) * 100 * nanoseconds.operation);
  }

  /** For each axis, about how often paths jump along it from each node: the largest eigenvalue there. */
  jumpRates(time: number): Float64Array[] {
    const { drifts, diffusions } = this.coefficientsAt(time);
    return this.stencils.map(({ cells }, axis) => {
      const [drift, diffusion, indices] = [drifts[axis], diffusions[axis], this.indices[axis]];
      const rates = new Float64Array(drift.length);
      for (let node = 0; node < rates.length; node++) {
        const cell = cells[indices[node]];
        rates[node] = (driftRadius * Math.abs(drift[node]) + (diffusionRadius * diffusion[node]) / cell) / cell;
      }
      return rates;
    });
  }

  /** About the size of the largest eigenvalue. */
  radius(time: number): number {
    const [total, ...others] = this.jumpRates(time);
    for (const rates of others) addScaled(total, 1, rates);
    let largest = 0;
    for (const rate of total) if (rate > largest) largest = rate;
    return largest;
  }

  get assemblyCost(): number {
    return this.shape.size * this.shape.offsets.length * nanoseconds.entry;
  }

  assemble({ diagonals }: Diagonals, time: number): Leaks {
    const { axes, size } = this.lattice;
    const { drifts, diffusions, mixed } = this.coefficientsAt(time);
    const diagonalAt = (offset: number): Float64Array => diagonals.get(offset) as Float64Array;
    this.meter.spend(this.assemblyCost);
    for (const diagonal of diagonals.values()) diagonal.fill(0);

    for (const [axis, { rising, falling, second }] of this.stencils.entries()) {
      const [drift, diffusion, indices] = [drifts[axis], diffusions[axis], this.indices[axis]];
      for (let k = 0; k < span; k++) {
        const diagonal = diagonalAt((k - reach) * axes[axis].stride);
        for (let node = 0; node < size; node++) {
          const entry = indices[node] * span + k;
          diagonal[node] += drift[node] * (drift[node] > 0 ? rising : falling)[entry] + diffusion[node] * second[entry];
        }
      }
    }
    for (const [term, { axes: pair }] of this.equation.mixed.entries()) {
      const [[a, b], [i, j]] = [
        pair.map((axis) => this.stencils[axis].central),
        pair.map((axis) => this.indices[axis]),
      ];
      const factor = mixed[term];
      for (let k = 1; k < span - 1; k++) {
        for (let l = 1; l < span - 1; l++) {
          const diagonal = diagonalAt((k - reach) * axes[pair[0]].stride + (l - reach) * axes[pair[1]].stride);
          for (let node = 0; node < size; node++)
            diagonal[node] += factor[node] * a[i[node] * span + k] * b[j[node] * span + l];
        }
      }
    }
    return this.leaksOf(drifts, diffusions, diagonalAt);
  }

  private leaksOf(
    drifts: readonly Float64Array[],
    diffusions: readonly Float64Array[],
    diagonalAt: (offset: number) => Float64Array,
  ): Leaks {
    const leaks: Leaks = { nodes: [], rates: [], exits: [] };
    const add = (node: number, rate: number, exit: number): void => {
      if (rate === 0) return;
      leaks.nodes.push(node);
      leaks.rates.push(rate);
      leaks.exits.push(exit);
    };
    for (let node = this.voids.indexOf(1); node >= 0; node = this.voids.indexOf(1, node + 1)) {
      add(node, voidRate / this.horizon, 2 * drifts.length);
    }
    for (const [axis, { nodes, range, stride }] of this.lattice.axes.entries()) {
      for (const side of [0, 1].filter((end) => range[end].kind !== 'wall')) {
        const index = side * (nodes.length - 1);
        const cell = this.stencils[axis].cells[index];
        for (let first = index * stride; first < this.lattice.size; first += stride * nodes.length) {
          for (let node = first; node < first + stride; node++) {
            const [push, spread] = [(2 * side - 1) * drifts[axis][node], diffusions[axis][node] / cell];
            if (range[side].kind === 'barrier' || -push > spread) {
              add(node, (Math.max(push, 0) + spread) / cell, 2 * axis + side);
              continue;
            }
            // Paths linger on an edge where nothing sends them back, so there they count as they arrive.
            for (let k = 1, outward = (2 * side - 1) * stride; k <= reach; k++) {
              add(node - k * outward, diagonalAt(k * outward)[node - k * outward], 2 * axis + side);
            }
          }
        }
      }
    }
    return leaks;
  }
}

/** Samples what does not depend on the time only once. Where a formula has no value it gives 0, and marks the node. */
function createCoefficients(
  equation: Equation,
  lattice: Lattice,
  voids: Uint8Array,
  meter: Meter,
): (time: number) => Coefficients {
  type Sampler = (time: number) => Float64Array;
  const point = new Float64Array(equation.slots.size);
  const plain = (field: Field): Sampler => {
    // Averages put a jump where it belongs, to second order, wherever it falls between the nodes.
    const take = (time: number): Float64Array =>
      sample(field, lattice, { point, time, radius: field.jumps ? 1 : 0 }, meter);
    if (field.timed) return take;
    const values = take(0);
    return () => values.slice();
  };
  const byTerms = (field: Field): Sampler => {
    const { expression } = field;
    if (!field.timed || expression.kind !== 'call' || expression.operator !== 'add') return plain(field);
    const [fixed, timed] = [false, true].map((kind) =>
      plain(equation.field(sum(expression.args.filter((term) => usesTime(term) === kind)))),
    );
    return (time) => {
      const values = fixed(time);
      addScaled(values, 1, timed(time));
      return values;
    };
  };

  const samplers = equation.variables.map(({ drift, diffusion }): ((time: number) => Float64Array[]) => {
    const direct = [byTerms(drift), plain(diffusion)];
    if (!diffusion.jumps) return (time) => direct.map((take) => take(time));
    // Across a jump of the diffusion the slope of the solution is continuous, so it is the quotients that average.
    const quotients = [drift.expression, constant(1)].map((top) =>
      plain(equation.field(call('divide', top, diffusion.expression))),
    );
    return (time) => {
      const [push, spread, ratio, inverse] = [...direct, ...quotients].map((take) => take(time));
      for (let node = 0; node < lattice.size; node++) {
        if (Number.isFinite(ratio[node] + inverse[node]))
          [push[node], spread[node]] = [ratio[node] / inverse[node], 1 / inverse[node]];
      }
      return [push, spread];
    };
  });
  const mixedSamplers = equation.mixed.map(({ field }) => plain(field));

  let latest: { time: number; coefficients: Coefficients } | undefined;
  return (time) => {
    if (latest && (latest.time === time || !equation.timed)) return latest.coefficients;
    const pairs = samplers.map((take) => take(time));
    const mixed = mixedSamplers.map((take) => take(time));
    for (const values of [...pairs.flat(), ...mixed]) {
      for (let node = 0; node < values.length; node++)
        if (!Number.isFinite(values[node])) [values[node], voids[node]] = [0, 1];
    }
    latest = {
      time,
      coefficients: {
        drifts: pairs.map(([drift]) => drift),
        diffusions: pairs.map(([, diffusion]) => diffusion),
        mixed,
      },
    };
    return latest.coefficients;
  };
}
