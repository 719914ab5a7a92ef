import type { Equation } from './equation.js';
import type { Task } from './level.js';
import { extend, type Range, type State } from './range.js';
import { nanoseconds } from './work.js';

/** The pilot only proposes a range and a spacing, which the lattice then measures and mends, so it can be rough. */
const paths = 40;
const fewestSteps = 48;
const mostSteps = 300;
/** A step may be wrong by this share of the ground that the paths have covered. */
const tolerance = 0.08;
/** What is added on each side of the ground that the paths cover, as a share of it. */
const margin = 0.45;
/** A barrier within this many margins becomes the edge. */
const barrierReach = 2;

/** Where some rough paths went. */
export interface Pilot {
  readonly ranges: readonly Range[];
  /** For each variable, the values that the paths took, rising. */
  readonly visited: readonly Float64Array[];
  /** Some states along the paths. */
  readonly states: readonly State[];
  /** The median step: a small share of a period, if the paths go round. */
  readonly step: number;
}

export function runPilot({ equation, question: { starts, times }, mesh, budget }: Task): Pilot {
  const horizon = times[times.length - 1];
  const normal = createNormals();
  const all: State[] = starts.map((start) => Float64Array.of(...start, 0));
  const ground = { low: Array.from(starts[0]), high: Array.from(starts[0]), exploded: false };
  for (let path = 0; path < paths && !ground.exploded; path++) {
    const start = starts[Math.round((path * (starts.length - 1)) / (paths - 1))];
    all.push(...walk(equation, start, [...mesh, horizon], ground, normal));
  }
  const operations = equation.variables.reduce(
    (n, { drift, diffusion }) => n + drift.operations + diffusion.operations,
    0,
  );
  budget.spend(all.length * 12 * (operations + 20) * nanoseconds.operation);

  const states = all.filter((_, i) => i % Math.ceil(all.length / 100) === 0);
  const visited = equation.variables.map((_, axis) => Float64Array.from(all, (state) => state[axis]).sort());
  const ranges = visited.map((values, axis): Range => {
    const [low, high] = [values[0], values[values.length - 1]];
    const width = Math.max(high - low, 1e-11 * Math.abs(low)) || 1;
    const edge = (from: number, outward: number): Range[number] => {
      // The search begins a hair inside, to find a barrier on which a path lies.
      const inner = from - outward * Math.min(1e-6 * width, (high - low) / 2);
      const found = extend(equation, axis, inner, from + outward * barrierReach * margin * width, states);
      return found.kind === 'open' ? { at: from + outward * margin * width, kind: 'open' } : found;
    };
    const [lower, upper] = [edge(low, -1), edge(high, 1)];
    // Paths that never move can lie on a barrier of both sides.
    return upper.at - lower.at >= width / 2 ? [lower, upper] : [lower, { at: lower.at + width, kind: 'open' }];
  });
  const clock = all.map((state) => state[state.length - 1]);
  const steps = Float64Array.from(clock.map((time, i) => time - clock[i - 1]).filter((step) => step > 0)).sort();
  return { ranges, visited, states, step: steps[steps.length >> 1] ?? horizon };
}

/** The least and the most of each variable so far. */
interface Ground {
  readonly low: number[];
  readonly high: number[];
  /** Whether a path got so fast that its time stood still. Further ones would show nothing new. */
  exploded: boolean;
}

/** Heun's method, with each variable's own decay taken implicitly so that a stiff one does not hold it up. */
function walk(
  equation: Equation,
  start: Float64Array,
  mesh: readonly number[],
  ground: Ground,
  normal: () => number,
): State[] {
  const { variables } = equation;
  const [size, horizon] = [variables.length, mesh[mesh.length - 1]];
  const { low, high } = ground;
  const states: State[] = [];
  let state: State = Float64Array.of(...start, 0);
  let step = horizon / fewestSteps;

  for (let span = 0; states.length < mostSteps && span < mesh.length;) {
    const now = state;
    // A formula may jump at a time of the mesh.
    const time = now[size] + 1e-6 * Math.min(step, mesh[span] - now[size]);
    const drifts = variables.map(({ drift }) => drift.evaluate(now, time));
    const spreads = variables.map(({ diffusion }) => Math.sqrt(2 * diffusion.evaluate(now, time)));
    const decays = variables.map(({ drift }, i) => {
      const shift = 1e-6 * (Math.abs(now[i]) + high[i] - low[i]) || 1e-30;
      const [near, far] = [shift, 4 * shift].map(
        (by) => (drifts[i] - drift.evaluate(now.with(i, now[i] + by), time)) / by,
      );
      // A jump is no steep slope.
      return far > near / 2 ? Math.max(0, near) : 0;
    });
    const driftTime = (i: number): number => step / (1 + decays[i] * step);
    const noiseTime = (i: number): number => Math.sqrt(step / (1 + 2 * decays[i] * step));
    const movesTo = (side: number): number[] =>
      drifts.map((drift, i) => drift * driftTime(i) + side * spreads[i] * noiseTime(i));
    const after = (moves: readonly number[]): State => now.map((x, i) => x + (moves[i] ?? 0.999 * step));
    /** How much further the drift at the end of the moves would have carried each variable. */
    const pullsAfter = (moves: readonly number[]): number[] => {
      const ahead = after(moves);
      return variables.map(
        ({ drift }, i) => (drift.evaluate(ahead, ahead[size]) - drifts[i] + decays[i] * moves[i]) * driftTime(i) || 0,
      );
    };
    const isShort = (side: number): boolean => {
      const moves = movesTo(side);
      const [ahead, pulls] = [after(moves), pullsAfter(moves)];
      return variables.every(({ diffusion }, i) => {
        const kick = (Math.sqrt(2 * diffusion.evaluate(ahead, ahead[size])) - spreads[i]) * noiseTime(i);
        const covered = high[i] - low[i] + Math.abs(moves[i]) + 1e-9 * Math.abs(now[i]);
        return covered === 0 || !(Math.abs(pulls[i]) + Math.abs(kick) / 4 > tolerance * covered);
      });
    };
    step = Math.min(2 * step, horizon / fewestSteps, mesh[span] - now[size]);
    const side = normal() > 0 ? 1 : -1;
    for (let tries = 0; tries < 60 && !isShort(side); tries++) step /= 2.5;

    ground.exploded = now[size] + step === now[size];
    if (ground.exploded) break;

    const draws: number[] = [];
    const pulls = pullsAfter(movesTo(0));
    state = now.slice();
    state[size] = step < mesh[span] - now[size] ? now[size] + step : mesh[span++];
    for (const [i, { noise }] of variables.entries()) {
      let to = now[i] + drifts[i] * driftTime(i) + pulls[i] / 2;
      for (const { process, evaluate } of noise)
        to += evaluate(now, time) * noiseTime(i) * (draws[process] ??= normal());
      if (!Number.isFinite(to)) return states.length > 0 ? states : leave(equation, start, mesh, ground, normal);
      const edge = extend(equation, i, now[i], to, [now]);
      state[i] = edge.kind === 'open' ? to : (now[i] + edge.at) / 2;
      [low[i], high[i]] = [Math.min(low[i], state[i]), Math.max(high[i], state[i])];
    }
    states.push(state);
    if (state[size] === mesh[span - 1]) step = horizon;
  }
  return states;
}

/** A path may start on a pole of its drift, such as 0 under 1/x. */
function leave(
  equation: Equation,
  start: Float64Array,
  mesh: readonly number[],
  ground: Ground,
  normal: () => number,
): State[] {
  const beside = start.map((x) => x || 1e-12);
  return beside.some((x, i) => x !== start[i]) ? walk(equation, beside, mesh, ground, normal) : [];
}

/** Nearly normal numbers from Lehmer's generator, the same every time. */
function createNormals(): () => number {
  let seed = 20_240_229;
  const uniform = (): number => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  return () => (uniform() + uniform() + uniform() + uniform() - 2) * Math.sqrt(3);
}
