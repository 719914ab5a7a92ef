import { pow } from '../../math/elementary.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Void } from './coefficients.js';
import type { Equation } from './equation.js';
import type { Level, Survey } from './level.js';
import { extend, type Range, type State } from './range.js';

/** An edge moves out by this share of the range, and by twice as much each time in a row. */
const widening = 0.25;
/** It gives up when the range has grown 1e17 times, or 1e5 times if paths get so much faster on the way. */
const mostMoves = 13;
const explosiveMoves = 8;
const explosivePace = 100;
/** Or at once, if most of the mean rests on an edge at which they double their distance so many times in the horizon. */
const explodedPace = 1e15;
/** Probability has truly reached an edge if it is positive this far in. The ripples of a coarse lattice change sign sooner. */
const rippleNodes = 7;
/** An edge on which paths spend this share of the most that they spend anywhere may be piling them up. */
const pileShare = 1e-3;

/** Paths that would have left the lattice, by an edge or where a formula has no value. */
export interface Leak {
  /** The error that they may cause, as a share of the magnitudes. */
  readonly error: number;
  /** The formula with no value, at the state where paths meet it most. */
  readonly formula?: Void & { readonly state: readonly number[] };
  readonly edge?: {
    readonly axis: number;
    readonly at: number;
    /** Whether moving it further is of no use. */
    readonly endless: boolean;
  };
}

interface Face {
  readonly axis: number;
  readonly side: number;
  /** How often in a row it has moved, and how fast paths went there before the first and the latest move. */
  moves: number;
  firstPace: number;
  lastPace: number;
  /** What leaked through it on the latest level, and on the one before if it has not moved since. */
  flow: number;
  flowBefore: number;
  error: number;
}

/** Finds which edges leak, and moves them. */
export class Edges {
  private readonly faces: readonly Face[];

  constructor(
    private readonly equation: Equation,
    private readonly horizon: number,
    private readonly states: readonly State[],
  ) {
    this.faces = Array.from({ length: 2 * equation.variables.length }, (_, i) => ({
      axis: i >> 1,
      side: i & 1,
      moves: 0,
      firstPace: NaN,
      lastPace: NaN,
      flow: NaN,
      flowBefore: NaN,
      error: 0,
    }));
  }

  /** Shares out a level's error from leaks, and returns the worst. */
  measure(level: Level, survey: Survey, error: number): Leak {
    const [{ axes }, { leaked }] = [level.lattice, survey];
    const { faces } = this;
    faces.forEach((face, exit) => ([face.flowBefore, face.flow] = [face.flow, leaked[exit]]));
    const voided = leaked[faces.length];
    const all = faces.reduce((sum, { flow }) => sum + Math.abs(flow), Math.abs(voided));
    const shareOf = (flow: number): number => flow && (error * Math.abs(flow)) / all;
    for (const face of faces) face.error = shareOf(face.flow);
    const worst = faces.reduce((a, b) => (b.error > a.error ? b : a));
    // Values that are about to overflow leave the error itself without one.
    if (!Number.isFinite(error) && voided > all / 2) return { error: Infinity, formula: busiestVoid(level, survey) };
    if (shareOf(voided) > worst.error) return { error: shareOf(voided), formula: busiestVoid(level, survey) };
    const { axis, side, moves, firstPace, lastPace } = worst;
    const { at } = axes[axis].range[side];
    const pace = this.pace(axis, at);
    const explosive = moves >= explosiveMoves && pace > explosivePace * firstPace;
    const exploded = moves > 1 && error > 0.5 && pace > lastPace && pace * this.horizon > explodedPace;
    // Where paths get slower further out, a range that is wide enough exists.
    const endless = exploded || explosive || (moves >= mostMoves && pace > lastPace / 2);
    return { error: worst.error, edge: { axis, at, endless } };
  }

  /** How many times its distance from the start a path at `x` covers in a unit of time. It grows if paths can explode. */
  private pace(axis: number, x: number): number {
    const { drift, diffusion } = this.equation.variables[axis];
    const state = this.states[0].with(axis, x);
    const distance = Math.abs(x - this.states[0][axis]);
    // Just after 0, at which a formula such as sin(t) / t has no value.
    const time = 1e-10 * this.horizon;
    return (Math.abs(drift.evaluate(state, time)) + diffusion.evaluate(state, time) / distance) / distance;
  }

  /** The ranges of the next level. A leak of ripples is left to finer cells, as a wider range would only feed it. */
  widen(level: Level, survey: Survey, tolerable: number): Range[] {
    const edges = this.faces.map((face) => {
      const { axis, side, flow, flowBefore } = face;
      const { range } = level.lattice.axes[axis];
      const steady = flow > 0 && flow < 2 * flowBefore && flowBefore < 2 * flow;
      if (!(face.error > tolerable)) face.moves = 0;
      if (!(face.error > tolerable && (steady || isReached(level, survey, face)))) return range[side];
      face.lastPace = this.pace(axis, range[side].at);
      if (face.moves === 0) face.firstPace = face.lastPace;
      const distance = (range[side].at - range[1 - side].at) * widening * pow(2, face.moves++);
      face.flow = NaN;
      return extend(this.equation, axis, range[side].at + 1e-9 * distance, range[side].at + distance, this.states);
    });
    return level.lattice.axes.map((_, axis) => [edges[2 * axis], edges[2 * axis + 1]]);
  }
}

function busiestVoid({ lattice, generator }: Level, { occupations }: Survey): Leak['formula'] {
  const spent = occupations[occupations.length - 1];
  const [node, formula] = [...generator.voids].reduce((a, b) =>
    Math.abs(spent[b[0]]) > Math.abs(spent[a[0]]) ? b : a,
  );
  return { ...formula, state: lattice.axes.map(({ nodes }, axis) => nodes[generator.indices[axis][node]]) };
}

/** The time that paths spend at each node of an axis, from an edge inwards. */
function marginalFrom({ axis, side }: Face, { lattice, generator }: Level, { occupations }: Survey): Float64Array {
  const marginal = new Float64Array(lattice.axes[axis].nodes.length);
  occupations[occupations.length - 1].forEach((time, node) => (marginal[generator.indices[axis][node]] += time));
  return side === 0 ? marginal : marginal.reverse();
}

function isReached(level: Level, survey: Survey, face: Face): boolean {
  const marginal = marginalFrom(face, level, survey);
  const [edge, ...inner] = marginal.subarray(0, rippleNodes);
  // Paths that pile up on the edge make ripples of their own.
  return (
    face.flow > 0 &&
    (inner.every((time) => time > 0) || (edge > pileShare * largest(marginal) && edge > 3 * largest(inner)))
  );
}
