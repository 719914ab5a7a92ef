import { changesOf, type Field } from './equation.js';
import { addScaled, lagrangeWeights, type Lattice } from './lattice.js';
import { nanoseconds, type Meter } from './work.js';

/** A formula with no value at a node, such as x log x at 0, is tried this share of a cell further in. */
const nudge = 1e-4;
/** Pieces of the quadrature halve this many times towards a switch, to follow a peak far narrower than a cell. */
const halvings = 20;
/** Gauss's rule of four points on [0, 1], as place and weight. */
const gauss = [
  [0.06943184420297371, 0.17392742256872692],
  [0.33000947820757187, 0.32607257743127305],
  [0.6699905217924281, 0.32607257743127305],
  [0.9305681557970262, 0.17392742256872692],
];

/** Where and how a formula is sampled. */
export interface Sampling {
  /** The values of the free symbols, in their slots. */
  readonly point: Float64Array;
  readonly time: number;
  /**
   * Near a switch, a node takes an average over this many cells to each side. 3 keeps the order of the lattice across a
   * step, 1 keeps a positive formula positive, and 0 takes the value at the node.
   */
  readonly radius: 0 | 1 | 3;
}

/** The values of a formula at every node. */
export function sample(
  field: Field,
  lattice: Lattice,
  { point: given, time, radius }: Sampling,
  meter: Meter,
): Float64Array {
  const point = given.slice();
  let evaluations = 0;

  /** The values over the first `depth` of the formula's axes, with the others where `point` has them. */
  function over(depth: number): Float64Array {
    if (depth === 0) return Float64Array.of(field.evaluate(point, time));
    const axis = field.axes[depth - 1];
    const { nodes } = lattice.axes[axis];
    const block = field.axes.slice(0, depth - 1).reduce((size, inner) => size * lattice.axes[inner].nodes.length, 1);
    const single = new Float64Array(1);
    const at = (x: number): Float64Array => {
      point[axis] = x;
      if (depth > 1) return over(depth - 1);
      evaluations++;
      single[0] = field.evaluate(point, time);
      return single;
    };
    const values = new Float64Array(nodes.length * block);
    for (let i = 0; i < nodes.length; i++) {
      let beside: Float64Array | undefined;
      const here = at(nodes[i]);
      for (let j = 0; j < block; j++) {
        values[i * block + j] = here[j];
        if (Number.isFinite(here[j])) continue;
        beside ??= at(nodes[i] + nudge * (nodes[i + (2 * i < nodes.length ? 1 : -1)] - nodes[i]));
        values[i * block + j] = beside[j];
      }
    }
    if (radius === 0) return values;

    const switches = field.switches.filter(({ axes }) => axes.includes(axis));
    const cuts: number[] = [];
    for (const { evaluate } of switches.filter(({ axes }) => axes[0] === axis)) {
      const value = (index: number): number => ((point[axis] = placeOf(nodes, index)), evaluate(point, time));
      const ends = [...nodes.keys(), ...cuts].sort((a, b) => a - b);
      const found = ends.slice(1).flatMap((end, i) => changesOf(value, ends[i], end));
      cuts.push(...found.filter((cut) => cut > 1e-9 && cut < nodes.length - 1 - 1e-9));
      evaluations += 3 * ends.length + 60 * found.length;
    }
    // A switch that also depends on an inner axis crosses this one obliquely, anywhere.
    const oblique = field.breaks && switches.some(({ axes }) => axes[0] !== axis);
    const radii = Array.from(nodes, (_, i) => {
      const room = Math.min(i, nodes.length - 1 - i);
      const own = room >= radius ? radius : Math.min(room, +field.breaks);
      return oblique || cuts.some((cut) => Math.abs(cut - i) < own) ? own : 0;
    });
    if (oblique || cuts.length > 0) average(values, nodes, radii, cuts, at);
    for (const cut of depth === 1 ? cuts : [])
      if (isPole((index) => at(placeOf(nodes, index))[0], cut)) values[Math.round(cut)] = NaN;
    meter.spend(evaluations * field.operations * nanoseconds.operation);
    evaluations = 0;
    return values;
  }

  const values = spread(over(field.axes.length), field.axes, lattice);
  meter.spend(evaluations * field.operations * nanoseconds.operation + lattice.size * nanoseconds.pass);
  return values;
}

const window = [0, 1, 2, 3, 4, 5];

/** The place of a fractional index. */
function placeOf(nodes: Float64Array, index: number): number {
  if (Number.isInteger(index)) return nodes[index];
  const first = Math.min(Math.max(Math.floor(index) - 2, 0), nodes.length - window.length);
  const weights = lagrangeWeights(window, index - first);
  return weights.reduce((x, weight, i) => x + weight * (nodes[first + i] - nodes[first]), nodes[first]);
}

/** Whether a formula grows towards a place as fast as 1/x does, so that it has no integral there. */
function isPole(value: (index: number) => number, cut: number): boolean {
  return [-1, 1].some((side) => {
    const [far, near, nearer] = [1e-3, 1e-5, 1e-7].map((gap) => Math.abs(value(cut + side * gap)));
    return nearer > 80 * near && near > 80 * far;
  });
}

/** Replaces the values near the `cuts` by integrals against the function that interpolates each node. */
function average(
  values: Float64Array,
  nodes: Float64Array,
  radii: readonly number[],
  cuts: readonly number[],
  at: (x: number) => Float64Array,
): void {
  const last = nodes.length - 1;
  const block = values.length / nodes.length;
  const sums = radii.map((own) => new Float64Array(own > 0 ? block : 0));
  for (let cell = 0; cell < last; cell++) {
    const served = window.map((k) => cell - 2 + k).filter((i) => Math.abs(cell + 0.5 - i) < radii[i]);
    if (served.length === 0) continue;
    const ends = [cell, cell + 1];
    for (const cut of cuts.filter((near) => Math.abs(near - cell - 0.5) < 1.5)) {
      ends.push(cut);
      for (let k = 0, gap = 0.5; k < halvings; k++, gap /= 2) ends.push(cut - gap, cut + gap);
    }
    const inside = ends.filter((end) => end >= cell && end <= cell + 1).sort((a, b) => a - b);
    for (let piece = 1; piece < inside.length; piece++) {
      const length = inside[piece] - inside[piece - 1];
      for (const [place, weight] of length > 0 ? gauss : []) {
        const index = inside[piece - 1] + place * length;
        const here = at(placeOf(nodes, index));
        const kernel = lagrangeWeights(window, index - cell + 2);
        for (const i of served) {
          addScaled(sums[i], weight * length * (radii[i] === 1 ? 1 - Math.abs(index - i) : kernel[i - cell + 2]), here);
        }
      }
    }
  }
  for (const [i, own] of sums.entries()) own.forEach((sum, j) => Number.isFinite(sum) && (values[i * block + j] = sum));
}

/** Repeats values over some axes along all the others. */
function spread(values: Float64Array, used: readonly number[], { axes, size }: Lattice): Float64Array {
  const all = new Float64Array(size);
  const [a, b, c] = [0, 1, 2].map((axis) => ({
    count: axes[axis]?.nodes.length ?? 1,
    to: axes[axis]?.stride ?? 0,
    from: used.includes(axis) ? used.reduce((n, i) => (i < axis ? n * axes[i].nodes.length : n), 1) : 0,
  }));
  for (let k = 0; k < c.count; k++) {
    for (let j = 0; j < b.count; j++) {
      const [to, from] = [k * c.to + j * b.to, k * c.from + j * b.from];
      for (let i = 0; i < a.count; i++) all[to + i * a.to] = values[from + i * a.from];
    }
  }
  return all;
}
