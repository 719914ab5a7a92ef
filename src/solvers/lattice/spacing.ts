import { exp, log, pow } from '../../math/elementary.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Range } from './range.js';

/** The share of the nodes that follow the pilot paths whatever the error says, so that every part gets finer. */
const pilotShare = 0.25;
/** The error of a cell falls with about this power of its width. */
const order = 6;
/** At a singular point it falls far more slowly, so this share of the nodes may go straight to where the error is. */
const eagerShare = 0.15;
/** No cell is taken to have less than this share of the largest error, which bounds how fast a part gets coarser. */
const leastError = 1e-5;

/** Where the error is worst within so many cells of a barrier at 0, the cell there shrinks by this factor, down to a limit. */
const plunge = { cells: 12, factor: 1e-4, least: 1e-100 };

/** No cell is narrower than this share of its place, which leaves its width some digits, unless the whole range is that narrow. */
const finest = { ofPlace: 1e-11, ofRange: 1e-5 };

/** The map from index to place is smooth over this many cells, as stencils of high order need. */
const smoothness = (count: number): number => Math.min(Math.max(Math.sqrt(count) / 4, 2.4), 12);
/** The most by which a cell is wider than its neighbour, as a share. */
const grading = (count: number): number => 0.7 / smoothness(count);

/** Relative widths of cells at some rising places, with straight lines between them. */
interface Profile {
  readonly places: readonly number[];
  readonly widths: readonly number[];
}

/** The first nodes: closer where the pilot paths went. */
export function firstNodes(range: Range, visited: Float64Array, count: number): Float64Array {
  return placeNodes(pilotProfile(range, visited), count);
}

/**
 * The next nodes, `growth` times as many, which spread the `errors` of the present ones evenly. If the range has grown
 * there are some more, ever further apart. To be `eager` for singular points pays only where tiny cells cost nothing.
 */
export function adaptNodes(
  nodes: Float64Array,
  errors: Float64Array,
  growth: number,
  eager: boolean,
  range: Range,
  visited: Float64Array,
): Float64Array {
  const last = nodes.length - 1;
  const cells = Array.from(
    nodes,
    (_, i) => (nodes[Math.min(i + 1, last)] - nodes[Math.max(i - 1, 0)]) / (i % last ? 2 : 1),
  );
  const blurred = errors.map((error, i) => (errors[i - 1] ?? error) + 2 * error + (errors[i + 1] ?? error));
  const worst = largest(blurred);
  const even = normalised(Array.from(blurred, (error) => pow((error / worst || 0) + leastError, 1 / order)));
  const direct = worst > 0 && eager ? normalised(Array.from(blurred)) : even;
  const wanted = even.map((share, i) => share + eagerShare * (direct[i] - share));
  const pilot = pilotProfile(range, visited);
  const usual = normalised(cells.map((cell, i) => cell / widthAt(pilot, nodes[i])));
  let count = nodes.length * growth;
  const places = Array.from(nodes);
  const widths = cells.map((cell, i) => {
    const width = cell / (count * ((1 - pilotShare) * wanted[i] + pilotShare * usual[i]));
    return Math.max(width, Math.min(finest.ofPlace * Math.abs(nodes[i]), finest.ofRange * (nodes[last] - nodes[0])));
  });

  const slope = grading(count);
  for (const [side, { at, kind }] of range.entries()) {
    const end = side * (places.length - 1);
    // Under noise in proportion to x, paths spread over many decades above 0 and come back. A lattice loses those that pass its last.
    const isWorst = worst > 0 && Math.abs(blurred.indexOf(worst) - side * last) < plunge.cells;
    if (eager && kind === 'barrier' && at === 0 && places[end] === 0 && isWorst && widths[end] > plunge.least) {
      widths[end] *= plunge.factor;
      count -= log(plunge.factor) / slope;
    }
    if (at === places[end]) continue;
    const width = widths[end] + slope * Math.abs(at - places[end]);
    count += log(width / widths[end]) / slope;
    places.splice(end + side, 0, at);
    widths.splice(end + side, 0, width);
  }
  return placeNodes({ places, widths }, Math.ceil(count));
}

function normalised(shares: readonly number[]): number[] {
  const total = shares.reduce((a, b) => a + b);
  return shares.map((share) => share / total);
}

/** A mild preference for where paths are dense, and ever wider cells beyond them. */
function pilotProfile([lower, upper]: Range, visited: Float64Array): Profile {
  const parts = 10;
  const quantiles = Array.from(
    { length: parts + 1 },
    (_, i) => visited[Math.round((i * (visited.length - 1)) / parts)],
  );
  const covered = quantiles[parts] - quantiles[0] || upper.at - lower.at;
  const widths = quantiles.map((_, i) => {
    const gap = (quantiles[Math.min(i + 1, parts)] - quantiles[Math.max(i - 1, 0)]) / (i % parts ? 2 : 1);
    return covered * pow((parts * gap) / covered + 0.02, 1 / 3);
  });
  const places = quantiles.map((x) => Math.min(Math.max(x, lower.at), upper.at));
  return {
    places: [lower.at, ...places, upper.at],
    widths: [widths[0] + 3 * (places[0] - lower.at), ...widths, widths[parts] + 3 * (upper.at - places[parts])],
  };
}

function widthAt({ places, widths }: Profile, x: number): number {
  const i = Math.max(
    1,
    places.findIndex((place) => place >= x),
  );
  return widths[i - 1] + (widths[i] - widths[i - 1]) * ((x - places[i - 1]) / (places[i] - places[i - 1]) || 0);
}

/** Nodes from the first place to the last, whose cells follow the profile as far as the grading lets them. */
function placeNodes({ places, widths }: Profile, count: number): Float64Array {
  const slope = grading(count);
  const gaps = places.slice(1).map((place, i) => place - places[i]);
  const graded = (scale: number): number[] => {
    const result = widths.map((width) => scale * width);
    for (let i = 0; i < gaps.length; i++) result[i + 1] = Math.min(result[i + 1], result[i] + slope * gaps[i]);
    for (let i = gaps.length - 1; i >= 0; i--) result[i] = Math.min(result[i], result[i + 1] + slope * gaps[i]);
    return result;
  };
  const cellsIn = (sizes: readonly number[]): number[] =>
    gaps.map((gap, i) => {
      const [a, b] = [sizes[i], sizes[i + 1]];
      return Math.abs(b - a) < 1e-6 * a ? gap / a : (gap * log(b / a)) / (b - a);
    });
  const total = (cells: readonly number[]): number => cells.reduce((a, b) => a + b);

  let scale = total(cellsIn(widths)) / (count - 1);
  for (let round = 0; round < 200; round++) {
    const excess = total(cellsIn(graded(scale))) / (count - 1);
    if (excess < 1.01) break;
    scale *= excess * excess;
  }
  const sizes = graded(scale);
  const cells = cellsIn(sizes);
  const stride = total(cells) / (count - 1);

  const nodes = new Float64Array(count).fill(places[gaps.length]);
  for (let node = 0, i = 0, before = 0; node < count - 1; node++) {
    while (before + cells[i] <= node * stride) before += cells[i++];
    const [into, rise] = [node * stride - before, (sizes[i + 1] - sizes[i]) / gaps[i]];
    nodes[node] = places[i] + sizes[i] * (Math.abs(rise * into) < 1e-6 ? into : (exp(rise * into) - 1) / rise);
  }
  for (let pass = 0; pass < 2 * smoothness(count) * smoothness(count); pass++) {
    for (let i = 1, left = nodes[0]; i < count - 1; i++) {
      const here = nodes[i];
      nodes[i] += (left - here + (nodes[i + 1] - here)) / 4;
      left = here;
    }
  }
  return nodes;
}
