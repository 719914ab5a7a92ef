import type { Evaluator } from '../../math/expression/evaluator.js';
import { changesOf, type Equation } from './equation.js';

/** How close to a candidate barrier the formulas are tried, as a share of the distance from which it is approached. */
const nearness = 1e-9;
/** Noise or outward drift below this share of its size further in is rounding. */
const rounding = 1e-12;
/** Stands for the number next to 0, and has a square that is not 0. */
const besideZero = 1e-100;

/** Paths turn back at a `wall`, cannot reach beyond a `barrier`, and would pass an `open` edge. */
export const edgeKinds = ['open', 'barrier', 'wall'] as const;

export interface Edge {
  readonly at: number;
  readonly kind: (typeof edgeKinds)[number];
}

/** The lower and the upper edge of one variable. */
export type Range = readonly [Edge, Edge];

/** The variables, then the time. */
export type State = Float64Array;

/**
 * A value within a range at which the noise vanishes and the drift at that very value turns paths back, though just beyond it
 * nothing would. Cells average the drift, so on a lattice paths would stick there or pass.
 */
export function findThinBarrier(
  equation: Equation,
  axis: number,
  [lower, upper]: Range,
  states: readonly State[],
): number | undefined {
  const { drift, diffusion, barriers } = equation.variables[axis];
  if (!drift.jumps) return undefined;
  const gap = nearness * (upper.at - lower.at);
  const read = (evaluate: Evaluator, state: State, x: number): number =>
    evaluate(state.with(axis, x), state[state.length - 1]);
  const turnsBack = (at: number, state: State): boolean => {
    const push = read(drift.evaluate, state, at);
    const side = Math.sign(push);
    const [inside, beyond] = [at + side * gap, at - side * gap];
    // Feller's test of whether paths get there.
    const isReached = read(diffusion.evaluate, state, inside) > Math.abs(push) * gap;
    const isQuiet = read(diffusion.evaluate, state, beyond) === 0;
    return push !== 0 && isReached && isQuiet && side * read(drift.evaluate, state, beyond) <= 0;
  };
  return barriers
    .flatMap(({ evaluate }) => changesOf((x) => read(evaluate, states[0], x), lower.at + gap, upper.at - gap))
    .find((at) => states.some((state) => turnsBack(at, state)));
}

/**
 * Moves an edge from one value towards another, and stops at a wall or at the first value that paths cannot cross from
 * any of the `states`. It is a proposal: the lattice measures what leaks through a barrier as through an open edge.
 */
export function extend(equation: Equation, axis: number, from: number, to: number, states: readonly State[]): Edge {
  const { drift, diffusion, barriers, reflect } = equation.variables[axis];
  const outward = Math.sign(to - from);
  const wall = outward > 0 ? reflect?.above : reflect?.below;
  const end: Edge =
    wall !== undefined && outward * (to - wall) >= 0 ? { at: wall, kind: 'wall' } : { at: to, kind: 'open' };
  const point = new Float64Array(states[0]);
  const read = (evaluate: typeof drift.evaluate, state: State, x: number): number => {
    point.set(state);
    point[axis] = x;
    return evaluate(point, state[state.length - 1]);
  };

  function kindAt(at: number, state: State): Edge['kind'] {
    const inner = at - (to - from);
    const near = at - nearness * (to - from);
    const [push, spread] = [drift, diffusion].map(({ evaluate }) => {
      const value = read(evaluate, state, at);
      return Number.isFinite(value) ? value : read(evaluate, state, near);
    });
    const slight = (evaluate: typeof drift.evaluate): number => rounding * Math.abs(read(evaluate, state, inner)) || 0;
    if (spread <= slight(diffusion.evaluate)) return outward * push <= slight(drift.evaluate) ? 'barrier' : 'open';
    // A drift such as 1/x repels as a wall does.
    const [close, further] = [near, at + 100 * (near - at)].map((x) => -outward * read(drift.evaluate, state, x));
    return further > 0 && close > 50 * further && close * Math.abs(near - at) > 1e-3 * spread ? 'wall' : 'open';
  }

  const candidates = barriers
    .flatMap(({ evaluate }) => changesOf((x) => read(evaluate, states[0], x), from, end.at))
    .sort((a, b) => outward * (a - b));
  // Under `x >= 1` the motion is switched off only at the next number.
  const justBeyond = (at: number): number => at + outward * (Number.EPSILON * Math.abs(at) || besideZero);
  const switchesOff = drift.jumps || diffusion.jumps;
  for (const at of switchesOff ? candidates.flatMap((at) => [at, justBeyond(at)]) : candidates) {
    const kind = kindAt(at, states[0]);
    if (kind !== 'open' && states.every((state) => kindAt(at, state) !== 'open')) return { at, kind };
  }
  return end;
}
