import type { Range } from './range.js';

/** Starts are read out by a polynomial through this many nodes of each axis. */
const readoutNodes = 8;

export interface Axis {
  readonly nodes: Float64Array;
  readonly range: Range;
  /** How far apart neighbours along this axis are in a vector. */
  readonly stride: number;
}

/** A product of stretched axes. */
export interface Lattice {
  readonly axes: readonly Axis[];
  readonly size: number;
}

export function createLattice(nodes: readonly Float64Array[], ranges: readonly Range[]): Lattice {
  // The longest axis runs slowest, which makes the generator's band narrowest.
  const isFaster = (i: number, j: number): boolean => (nodes[i].length - nodes[j].length || i - j) < 0;
  const strideOf = (axis: number): number =>
    nodes.reduce((n, { length }, i) => (isFaster(i, axis) ? n * length : n), 1);
  return {
    axes: nodes.map((values, axis) => ({ nodes: values, range: ranges[axis], stride: strideOf(axis) })),
    size: nodes.reduce((size, { length }) => size * length, 1),
  };
}

/** By what share of a cell the nodes are rounded. It matters in a narrow range far from 0. */
export const roundingOf = ({ nodes, range: [lower, upper] }: Axis): number =>
  (Number.EPSILON * Math.abs(lower.at) * nodes.length) / (upper.at - lower.at);

/** The index along an axis of every node. */
export function indicesAlong({ nodes, stride }: Axis, size: number): Int32Array {
  const indices = new Int32Array(size);
  for (let node = 0; node < size; node++) indices[node] = Math.floor(node / stride) % nodes.length;
  return indices;
}

/** The weights of values at `places` in the polynomial through them, at `x`. */
export function lagrangeWeights(places: ArrayLike<number>, x: number): number[] {
  const weights: number[] = [];
  for (let i = 0; i < places.length; i++) {
    let weight = 1;
    for (let j = 0; j < places.length; j++) if (j !== i) weight *= (x - places[j]) / (places[i] - places[j]);
    weights.push(weight);
  }
  return weights;
}

/** The value at a place between nodes is the sum of the values at `nodes` times `weights`. */
export interface Readout {
  readonly nodes: readonly number[];
  readonly weights: readonly number[];
}

export function readoutAt({ axes }: Lattice, place: Float64Array): Readout {
  let readout: Readout = { nodes: [0], weights: [1] };
  for (const [axis, { nodes, stride }] of axes.entries()) {
    let [below, above] = [0, nodes.length - 1];
    while (above - below > 1) {
      const middle = (below + above) >> 1;
      if (nodes[middle] <= place[axis]) below = middle;
      else above = middle;
    }
    const first = Math.min(Math.max(above - readoutNodes / 2, 0), nodes.length - readoutNodes);
    const along = lagrangeWeights(nodes.subarray(first, first + readoutNodes), place[axis]);
    const wider = { nodes: [] as number[], weights: [] as number[] };
    for (let i = 0; i < readoutNodes; i++) {
      for (let j = 0; j < readout.nodes.length; j++) {
        wider.nodes.push(readout.nodes[j] + (first + i) * stride);
        wider.weights.push(readout.weights[j] * along[i]);
      }
    }
    readout = wider;
  }
  return readout;
}

export function readOut({ nodes, weights }: Readout, vector: Float64Array): number {
  let value = 0;
  for (let i = 0; i < nodes.length; i++) value += weights[i] * vector[nodes[i]];
  return value;
}

export function addScaled(target: Float64Array, factor: number, vector: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * vector[i];
}

const sixth = [1, -6, 15, -20, 15, -6, 1];

export function sixthDifference(values: Float64Array, centre: number, stride: number): number {
  let total = 0;
  for (let k = 0; k < sixth.length; k++) total += sixth[k] * values[centre + (k - 3) * stride];
  return total;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
