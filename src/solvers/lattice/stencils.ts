import type { Axis } from './lattice.js';

/** A stencil reaches this many nodes to each side. */
export const reach = 4;
export const span = 2 * reach + 1;

/** Finite differences along one axis. Each array holds `span` weights for every node. */
export interface Stencils {
  /**
   * First derivatives that lean with a positive and with a negative drift, which damps what the lattice cannot resolve:
   * two of order 7, then two of order 1.
   */
  readonly first: readonly Float64Array[];
  /** The first and second derivative, of order 6. */
  readonly central: Float64Array;
  readonly second: Float64Array;
  /** The width of each node's cell. */
  readonly cells: Float64Array;
}

/**
 * Differences in the index, divided by the same differences of the nodes: stable on any stretching, and exact on
 * straight lines. The order falls towards an edge. On the edge only inward drift remains, and at a wall diffusion too.
 */
export function stencilsOf({ nodes, range }: Axis): Stencils {
  const count = nodes.length;
  const [rising, falling, up, down, central, second] = Array.from({ length: 6 }, () => new Float64Array(count * span));
  const cells = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const [below, above] = [Math.min(i, reach), Math.min(count - 1 - i, reach)];
    const even = Math.min(below, above, reach - 1);
    const { kind } = range[below < above ? 0 : 1];
    const onNodes = (weights: Float64Array): number => {
      let total = 0;
      for (let k = -below; k <= above; k++) total += weights[reach + k] * (nodes[i + k] - nodes[i]);
      return total;
    };
    const put = (target: Float64Array, factor: number, weights: Float64Array): void => {
      for (let k = 0; k < span; k++) target[i * span + k] += factor * weights[k];
    };
    const putFirst = (target: Float64Array, weights: Float64Array): void => put(target, 1 / onNodes(weights), weights);
    // Little should happen near an open edge, so there a low order does, and is steadier.
    const far = kind === 'open' ? (even < reach - 1 ? 2 : reach) : reach;
    /** The nodes behind and ahead of a first difference, given how many there are. */
    const biased = (behind: number, ahead: number): [number, number] => [
      // Nothing flows back from an open edge, so that the ripples of a coarse lattice do not look like paths that reach it.
      kind === 'open' && behind < reach - 1 ? 0 : Math.min(behind, ahead, reach - 1),
      Math.min(ahead, far),
    ];

    cells[i] = (nodes[i + Math.min(above, 1)] - nodes[i - Math.min(below, 1)]) / (even > 0 ? 2 : 1);
    const [rise, fall] = [biased(below, above), biased(above, below)];
    if (above > 0) putFirst(rising, differences(1, rise[0], rise[1]));
    if (below > 0) putFirst(falling, differences(1, fall[1], fall[0]));
    if (even > 0) {
      putFirst(up, differences(1, 0, 1));
      putFirst(down, differences(1, 1, 0));
      putFirst(central, differences(1, even, even));
      const [left, right] = kind === 'open' || even === reach - 1 ? [even, even] : [below, above];
      const [slope, bend] = [differences(1, left, right), differences(2, left, right)];
      const cell = onNodes(slope);
      put(second, 1 / (cell * cell), bend);
      put(second, -onNodes(bend) / (cell * cell * cell), slope);
    } else if (kind === 'wall') {
      const cell = onNodes(differences(1, below, above));
      put(second, 1 / (cell * cell), below > 0 ? atWall.toReversed() : atWall);
    }
  }
  return { first: [rising, falling, up, down], central, second, cells };
}

/** The second derivative where the first is 0, from that node and the four above it. */
const atWall = Float64Array.of(0, 0, 0, 0, -415 / 72, 8, -3, 8 / 9, -1 / 8);

const known = new Map<number, Float64Array>();

/** The weights of a derivative at 0 from the whole numbers between `-below` and `above`. */
function differences(derivative: 1 | 2, below: number, above: number): Float64Array {
  const key = (derivative * span + below) * span + above;
  let weights = known.get(key);
  if (weights) return weights;
  weights = new Float64Array(span);
  for (let i = -below; i <= above; i++) {
    // The first three Taylor coefficients of Lagrange's polynomial.
    let [c0, c1, c2] = [1, 0, 0];
    for (let j = -below; j <= above; j++) {
      if (j !== i) [c0, c1, c2] = [(-j * c0) / (i - j), (c0 - j * c1) / (i - j), (c1 - j * c2) / (i - j)];
    }
    weights[reach + i] = derivative === 1 ? c1 : 2 * c2;
  }
  known.set(key, weights);
  return weights;
}
