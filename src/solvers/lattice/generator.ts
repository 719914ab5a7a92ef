import type { Budget } from '../../limits.js';
import { createCoefficients, type Coefficients, type Motion, type Void } from './coefficients.js';
import type { Equation } from './equation.js';
import { indicesAlong, type Lattice } from './lattice.js';
import type { Diagonals, Shape } from './matrix.js';
import { reach, span, stencilsOf, type Stencils } from './stencils.js';
import { nanoseconds } from './work.js';

/** The largest eigenvalues of the first and second differences on cells of width 1, the second with room for a wall's. */
const driftRadius = 1.9;
const diffusionRadius = 6.6;
/** The cells do not resolve a drift whose fourth difference passes this multiple of the drift and diffusion nearby. */
const unresolved = 1.5;
/** A node at which a formula has no value loses its paths this many times over in the horizon. */
const voidRate = 1e3;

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
  /** For each axis, the index along it of every node. */
  readonly indices: readonly Int32Array[];
  /** The nodes at which a formula has no value. */
  readonly voids = new Map<number, Void>();
  private readonly stencils: readonly Stencils[];
  private readonly coefficientsAt: (time: number) => Coefficients;
  /** What was last worked out for each axis, to be used again while its motion stays the same. */
  private readonly rates: { readonly motion: Motion; readonly values: Float64Array }[] = [];
  private readonly written: { readonly motion: Motion; readonly matrix: Diagonals }[] = [];
  /** Each axis's part of the main diagonal. */
  private readonly centres: readonly Float64Array[];

  constructor(
    readonly equation: Equation,
    readonly lattice: Lattice,
    private readonly horizon: number,
    private readonly budget: Budget,
  ) {
    const { axes, size } = lattice;
    budget.spend(axes.reduce((nodes, axis) => nodes + axis.nodes.length, 0) * nanoseconds.axisNode);
    this.stencils = axes.map(stencilsOf);
    this.indices = axes.map((axis) => indicesAlong(axis, size));
    this.centres = axes.map(() => new Float64Array(size));
    const shifts = (axis: number, far: number): number[] =>
      Array.from({ length: 2 * far + 1 }, (_, k) => (k - far) * axes[axis].stride);
    const offsets = [
      ...axes.flatMap((_, axis) => shifts(axis, reach)),
      ...equation.mixed.flatMap(({ axes: [i, j] }) =>
        shifts(i, reach - 1).flatMap((a) => shifts(j, reach - 1).map((b) => a + b)),
      ),
    ];
    this.shape = { size, offsets: [...new Set(offsets)] };
    this.coefficientsAt = createCoefficients(equation, lattice, this.voids, budget);
  }

  /** For each axis, about how often paths jump along it from each node: the largest eigenvalue there. */
  jumpRates(time: number): Float64Array[] {
    return this.coefficientsAt(time).motions.map((motion, axis) => {
      if (this.rates[axis]?.motion === motion) return this.rates[axis].values;
      const [{ drift, diffusion }, { cells }, indices] = [motion, this.stencils[axis], this.indices[axis]];
      const values = new Float64Array(drift.length);
      for (let node = 0; node < values.length; node++) {
        const perCell = 1 / cells[indices[node]];
        values[node] = (driftRadius * Math.abs(drift[node]) + diffusionRadius * diffusion[node] * perCell) * perCell;
      }
      this.rates[axis] = { motion, values };
      return values;
    });
  }

  /** About the size of the largest eigenvalue. */
  radius(time: number): number {
    const rates = this.jumpRates(time);
    let largest = 0;
    for (let node = 0; node < this.lattice.size; node++) {
      let total = 0;
      for (let axis = 0; axis < rates.length; axis++) total += rates[axis][node];
      if (total > largest) largest = total;
    }
    return largest;
  }

  /** Nominal nanoseconds to assemble the matrix at another time. */
  get assemblyCost(): number {
    const {
      equation: { variables, mixed },
      shape: { size, offsets },
    } = this;
    const timed = variables.filter(({ drift, diffusion }) => drift.timed || diffusion.timed).length;
    return nanoseconds.assembly + size * (mixed.length > 0 ? offsets.length : timed * span) * nanoseconds.entry;
  }

  assemble(matrix: Diagonals, time: number): Leaks {
    const { motions, mixed } = this.coefficientsAt(time);
    this.budget.spend(this.assemblyCost);
    // Mixed terms add to the diagonals of both their axes, so then everything is written afresh.
    if (mixed.length > 0) for (const diagonal of matrix.diagonals.values()) diagonal.fill(0);
    const centre = matrix.diagonal(0).fill(0);
    for (const [axis, motion] of motions.entries()) {
      const last = this.written[axis] as (typeof this.written)[number] | undefined;
      if (mixed.length > 0 || last?.motion !== motion || last.matrix !== matrix) this.writeAxis(matrix, axis, motion);
      this.written[axis] = { motion, matrix };
      for (let node = 0, own = this.centres[axis]; node < own.length; node++) centre[node] += own[node];
    }
    mixed.forEach((factor, term) => this.addMixed(matrix, this.equation.mixed[term].axes, factor));
    return this.leaksOf(matrix, motions);
  }

  private writeAxis(matrix: Diagonals, axis: number, { drift, diffusion }: Motion): void {
    const { first, second, cells } = this.stencils[axis];
    const [{ stride }, indices, { size }] = [this.lattice.axes[axis], this.indices[axis], this.lattice];
    const rows = Array.from({ length: span }, (_, k) =>
      k === reach ? this.centres[axis] : matrix.diagonal((k - reach) * stride),
    );
    for (let node = 0; node < size; node++) {
      const index = indices[node];
      const push = drift[node];
      const spread = diffusion[node];
      // High orders are unstable on a drift that turns from cell to cell, and the first order never is.
      let order = 0;
      if (index >= 2 && index < cells.length - 2) {
        const near = drift[node - stride] + drift[node + stride];
        const bend = drift[node - 2 * stride] + drift[node + 2 * stride] - 4 * near + 6 * push;
        const level = Math.abs(drift[node - stride]) + Math.abs(drift[node + stride]) + spread / cells[index];
        if (Math.abs(bend) > unresolved * level) order = 2;
      }
      const weights = first[order + (push > 0 ? 0 : 1)];
      for (let k = 0, entry = index * span; k < span; k++, entry++)
        rows[k][node] = push * weights[entry] + spread * second[entry];
    }
  }

  private addMixed(matrix: Diagonals, pair: readonly number[], factor: Float64Array): void {
    const [a, b] = pair.map((axis) => this.stencils[axis].central);
    const [i, j] = pair.map((axis) => this.indices[axis]);
    const [across, along] = pair.map((axis) => this.lattice.axes[axis].stride);
    for (let k = 1; k < span - 1; k++) {
      for (let l = 1; l < span - 1; l++) {
        const diagonal = matrix.diagonal((k - reach) * across + (l - reach) * along);
        for (let node = 0; node < factor.length; node++)
          diagonal[node] += factor[node] * a[i[node] * span + k] * b[j[node] * span + l];
      }
    }
  }

  private leaksOf(matrix: Diagonals, motions: readonly Motion[]): Leaks {
    const leaks: Leaks = { nodes: [], rates: [], exits: [] };
    const add = (node: number, rate: number, exit: number): void => {
      if (rate === 0) return;
      leaks.nodes.push(node);
      leaks.rates.push(rate);
      leaks.exits.push(exit);
    };
    for (const node of this.voids.keys()) add(node, voidRate / this.horizon, 2 * motions.length);
    for (let exit = 0; exit < 2 * motions.length; exit++) {
      const [axis, side] = [exit >> 1, exit & 1];
      const [{ nodes, range, stride }, { drift, diffusion }] = [this.lattice.axes[axis], motions[axis]];
      if (range[side].kind === 'wall') continue;
      const [index, outward] = [side * (nodes.length - 1), 2 * side - 1];
      const cell = this.stencils[axis].cells[index];
      const arrivals = Array.from({ length: reach }, (_, k) => matrix.diagonal((k + 1) * outward * stride));
      for (let first = index * stride; first < this.lattice.size; first += stride * nodes.length) {
        for (let node = first; node < first + stride; node++) {
          const push = outward * drift[node];
          const spread = diffusion[node] / cell;
          if (range[side].kind === 'barrier' || -push > spread) {
            add(node, (Math.max(push, 0) + spread) / cell, exit);
            continue;
          }
          // Paths linger on an edge where nothing sends them back, so there they count as they arrive.
          for (let k = 0, from = node; k < reach; k++) add((from -= outward * stride), arrivals[k][from], exit);
        }
      }
    }
    return leaks;
  }
}
