import type { Budget } from '../../limits.js';
import { changesOf, type Field, type Switch } from './equation.js';
import { addScaled, lagrangeWeights, type Lattice } from './lattice.js';
import { nanoseconds } from './work.js';

/** A formula with no value at a node, such as x log x at 0, is tried this share of a cell further in. */
const nudge = 1e-4;
/** Pieces of the quadrature halve towards a switch, until a formula is this close to a parabola on them. */
const parabolic = 1e-3;
const mostHalvings = 24;
/** The search for the turns of a switch halves a span so often, and follows at most so many spans for each node. */
const turnSearch = { halvings: 48, spans: 4 };
/** Gauss's rule of four points on [0, 1]. */
const gauss = [
  { place: 0.06943184420297371, weight: 0.17392742256872692 },
  { place: 0.33000947820757187, weight: 0.32607257743127305 },
  { place: 0.6699905217924281, weight: 0.32607257743127305 },
  { place: 0.9305681557970262, weight: 0.17392742256872692 },
];
/** The nodes through which a polynomial passes within the middle cell. */
const window = [0, 1, 2, 3, 4, 5];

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
  /** Whether to average only around a peak that the nodes miss. */
  readonly peaksOnly?: boolean;
}

/** A formula along one axis, at a fractional index: its values over the inner axes. The next call may overwrite them. */
type Line = (index: number) => Float64Array;

/** The values of a formula at every node. */
export function sample(
  field: Field,
  lattice: Lattice,
  { point: given, time, radius, peaksOnly }: Sampling,
  budget: Budget,
): Float64Array {
  const point = given.slice();
  const single = new Float64Array(1);

  /** The values over the first `depth` of the formula's axes, with the others where `point` has them. */
  function over(depth: number): Float64Array {
    if (depth === 0) {
      budget.spend(field.operations * nanoseconds.operation);
      single[0] = field.evaluate(point, time);
      return single;
    }
    const axis = field.axes[depth - 1];
    const { nodes } = lattice.axes[axis];
    const moveTo = (index: number): void => {
      if (!Number.isInteger(index)) budget.spend(nanoseconds.between);
      point[axis] = placeOf(nodes, index);
    };
    const line: Line = (index) => (moveTo(index), over(depth - 1));
    const values = atNodes(line, nodes.length);
    if (radius === 0 || field.switches.length === 0) return values;

    const last = nodes.length - 1;
    const switches = field.switches.filter(({ axes }) => axes.includes(axis));
    const turnsWithin = (mayTurn: NonNullable<Switch['mayTurn']>): number[] => {
      const region = { lower: point.slice(), upper: point.slice(), from: time, to: time };
      return dividersOf(last, (from, to) => {
        budget.spend(2 * nanoseconds.between + 4 * field.operations * nanoseconds.operation);
        [region.lower[axis], region.upper[axis]] = [placeOf(nodes, from), placeOf(nodes, to)];
        return mayTurn(region);
      });
    };
    let cuts: number[] = [];
    for (const { evaluate, mayTurn } of switches.filter(({ axes }) => axes[0] === axis)) {
      budget.spend(nodes.length * field.operations * nanoseconds.operation);
      const probes = mayTurn ? [...cuts, ...turnsWithin(mayTurn)].sort((a, b) => a - b) : cuts;
      const found = changesAlong((index) => (moveTo(index), evaluate(point, time)), last, probes);
      cuts.push(...found.filter((cut) => cut > 1e-9 && cut < last - 1e-9 && !cuts.includes(cut)));
      cuts.sort((a, b) => a - b);
    }
    if (peaksOnly) cuts = cuts.filter((cut) => isMissed(values, line(cut), cut));
    // A break that also depends on an inner axis crosses this one obliquely, anywhere.
    const oblique = field.breaks && !peaksOnly && switches.some(({ axes }) => axes[0] !== axis);
    const radii = new Uint8Array(nodes.length);
    const mark = (i: number, distance: number): void => {
      const room = Math.min(i, last - i);
      const own = room >= radius ? radius : Math.min(room, +field.breaks);
      if (distance < own) radii[i] = own;
    };
    if (oblique) radii.forEach((_, i) => mark(i, 0));
    for (const cut of cuts) for (let i = Math.ceil(cut - radius); i < cut + radius; i++) mark(i, Math.abs(cut - i));
    average(
      values,
      radii,
      cuts.flatMap((cut) => piecesAround(line, cut)),
      line,
    );
    if (depth === 1) for (const cut of cuts) if (isPole(line, cut)) values[Math.round(cut)] = NaN;
    return values;
  }

  budget.spend(lattice.size * nanoseconds.pass);
  return spread(over(field.axes.length), field.axes, lattice);
}

/** The place of a fractional index. */
function placeOf(nodes: Float64Array, index: number): number {
  if (Number.isInteger(index) && index >= 0 && index < nodes.length) return nodes[index];
  const first = Math.min(Math.max(Math.floor(index) - 2, 0), nodes.length - window.length);
  const weights = lagrangeWeights(window, index - first);
  let offset = 0;
  for (let i = 1; i < window.length; i++) offset += weights[i] * (nodes[first + i] - nodes[first]);
  return nodes[first] + offset;
}

function atNodes(line: Line, count: number): Float64Array {
  let here = line(0);
  const block = here.length;
  const values = new Float64Array(count * block);
  for (let i = 0; i < count; i++) {
    if (i > 0) here = line(i);
    let beside: Float64Array | undefined;
    for (let j = 0; j < block; j++) {
      values[i * block + j] = Number.isFinite(here[j])
        ? here[j]
        : (beside ??= line(i + (2 * i < count ? nudge : -nudge)))[j];
    }
  }
  return values;
}

/** Places within cells that divide an axis into spans in each of which a switch cannot change and change back. */
function dividersOf(last: number, mayTurn: (from: number, to: number) => boolean): number[] {
  const dividers: number[] = [];
  let spans = [[0, last]];
  for (let halvings = 0; halvings < turnSearch.halvings && spans.length <= turnSearch.spans * last; halvings++) {
    spans = spans.flatMap(([from, to]) => {
      if (!mayTurn(from, to)) return [];
      const middle = to - from > 1 ? Math.floor((from + to) / 2) : (from + to) / 2;
      if (to - from <= 1) dividers.push(middle);
      return [
        [from, middle],
        [middle, to],
      ];
    });
  }
  return dividers;
}

/** Whether the values at a cut are further from what the nodes around it suggest than their fourth differences allow. */
function isMissed(values: Float64Array, atCut: Float64Array, cut: number): boolean {
  const block = atCut.length;
  const first = Math.min(Math.max(Math.floor(cut) - 2, 0), values.length / block - window.length);
  const weights = lagrangeWeights(window, cut - first);
  return atCut.some((value, j) => {
    const near = window.map((i) => values[(first + i) * block + j]);
    const miss = Math.abs(near.reduce((rest, own, i) => rest - weights[i] * own, value));
    const fourth = (i: number): number => near[i] + near[i + 4] - 4 * (near[i + 1] + near[i + 3]) + 6 * near[i + 2];
    return miss < Infinity && miss > Math.max(Math.abs(fourth(0)), Math.abs(fourth(1)), 1e-9 * Math.abs(value));
  });
}

/** Where a switch changes. It is also tried at the `known` cuts, between which it may change and change back. */
function changesAlong(value: (index: number) => number, last: number, known: readonly number[]): number[] {
  const changes: number[] = [];
  for (let from = 0, before = value(0), next = 0; from < last;) {
    const node = Math.floor(from) + 1;
    const to = known[next] < node ? known[next++] : node;
    const after = value(to);
    if (after !== before) changes.push(...changesOf(value, from, to));
    [from, before] = [to, after];
  }
  return changes;
}

/** The ends of pieces that get shorter towards a cut, as far as a peak or a front there asks. */
function piecesAround(line: Line, cut: number): number[] {
  const ends = [cut];
  for (const side of [-1, 1]) {
    for (let halvings = 0, gap = side; halvings < mostHalvings; halvings++) {
      const [a, b, c, d] = [1e-7, 1 / 3, 2 / 3, 1].map((share) => line(cut + share * gap).slice());
      const isRough = (_: number, j: number): boolean =>
        Math.abs(d[j] - a[j] - 3 * (c[j] - b[j])) > parabolic * (Math.abs(d[j] - a[j]) + 1e-9 * Math.abs(a[j]));
      if (!a.some(isRough)) break;
      ends.push(cut + gap, cut + (gap /= 2));
    }
  }
  return ends;
}

/** Whether a formula grows towards a cut as fast as 1/x does, so that it has no integral there. */
function isPole(line: Line, cut: number): boolean {
  return [-1, 1].some((side) => {
    const [far, near, nearer] = [1e-3, 1e-5, 1e-7].map((gap) => Math.abs(line(cut + side * gap)[0]));
    return nearer > 80 * near && near > 80 * far;
  });
}

/** Replaces the value of each node that has a radius by the integral against the function that interpolates it. */
function average(values: Float64Array, radii: Uint8Array, ends: readonly number[], line: Line): void {
  const block = values.length / radii.length;
  const sums = new Map<number, Float64Array>();
  const cells = new Map<number, number[]>();
  radii.forEach((radius, i) => {
    if (radius > 0) sums.set(i, new Float64Array(block));
    for (let cell = i - radius; cell < i + radius; cell++) cells.set(cell, [cell, cell + 1]);
  });
  for (const end of ends) cells.get(Math.floor(end))?.push(end);

  for (const [cell, own] of cells) {
    const served = window.map((k) => cell - 2 + k).filter((i) => Math.abs(cell + 0.5 - i) < radii[i]);
    own.sort((a, b) => a - b);
    for (let piece = 1; piece < own.length; piece++) {
      const length = own[piece] - own[piece - 1];
      for (const { place, weight } of length > 0 ? gauss : []) {
        const index = own[piece - 1] + place * length;
        const [here, kernel] = [line(index), lagrangeWeights(window, index - cell + 2)];
        for (const i of served) {
          const share = radii[i] === 1 ? 1 - Math.abs(index - i) : kernel[i - cell + 2];
          addScaled(sums.get(i) as Float64Array, weight * length * share, here);
        }
      }
    }
  }
  for (const [i, own] of sums)
    for (let j = 0; j < block; j++) if (Number.isFinite(own[j])) values[i * block + j] = own[j];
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
