import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { restTest } from './equation.js';
import { brokenStep, singular, stalled } from './faults.js';
import type { Kernel } from './kernel.js';
import { pairBytes } from './loops.js';

// A global is slow to look up in a sandbox, and these are used at every step.
const { SQRT1_2, ceil, max, min, sqrt } = Math;
const { isFinite } = Number;

/** Formulas are evaluated this share of the horizon inside each span of the mesh, so on the right side of a jump. */
const inset = 2 ** -41;
/** The steps of one variable that a path may take, at refinement level 1, beyond those planned. It is 0.3 s of work. */
const mostExtraSteps = 2 ** 21;
/** After so many strides, and each multiple, a block is asked whether all its paths have come to rest. */
const restInterval = 16;
/** A stride that ends where it would have had to be so many times shorter has run into a feature unawares. */
const surprise = { factor: 16, mostKept: 1024 };

/** How long the steps are. */
export interface Stepping {
  /** The longest step. */
  readonly step: number;
  /**
   * The refinement level: two steps last at most its reciprocal, in units of the shortest time scale that the paths then
   * meet. Without it the step is fixed.
   */
  readonly refinement?: number;
}

/** Where a block of paths stands. It is plain data. */
export interface Snapshot {
  readonly time: number;
  /** For each path, the value of each variable. */
  readonly states: readonly Float64Array[];
}

/**
 * A block of paths that take their steps together. Each may have a coarse twin, which follows the same Brownian motion in
 * steps twice as long. The length of a step depends on the state before it alone, so choosing it adds no bias.
 */
export class Paths {
  time = 0;
  lanes = 0;
  twinned = false;
  /** Addresses of the states. */
  readonly fine: number;
  coarse: number;
  /** Steps of one path so far, over all blocks, without those of the twins. */
  steps = 0;
  /** The rates of change that strides have landed on, although they were far too long for them. */
  readonly surprises: number[] = [];

  private readonly between: number;
  private spare: number;
  private pairs = 0;
  /** The span of the mesh that the paths are in, and the strides that they have taken. */
  private span = 0;
  private strides = 0;
  /** Whether the last stride was too short to move the clock. */
  private frozen = false;
  /** The length of the last stride, if that lay within the present span. */
  private lastLength = 0;
  private rests?: (state: Float64Array) => boolean;
  private readonly horizon: number;
  private readonly damping: number;
  private readonly mostStrides: number;

  constructor(
    private readonly problem: LangevinProblem,
    private readonly kernel: Kernel,
    private readonly stepping: Stepping,
  ) {
    [this.fine, this.between, this.coarse, this.spare] = kernel.room.states;
    this.horizon = horizonOf(problem);
    this.damping = kernel.equation.variables.reduce((most, { damping }) => max(most, damping), 0);
    const { step, refinement = 1 } = stepping;
    const extra = max(mostExtraSteps / problem.variables.length, 2 ** 14);
    this.mostStrides = this.horizon / step + refinement * (extra + 2 * (kernel.mesh.length + problem.times.length));
  }

  /** Sets so many paths at time 0, all in one state. */
  start(state: Float64Array, lanes: number, twinned = false): void {
    this.prepare(0, lanes, twinned);
    const { doubles } = this.kernel;
    const [first, pair, all] = [this.fine / 8, 2 * state.length, 2 * state.length * this.pairs];
    for (let i = 0; i < pair; i++) doubles[first + i] = state[i >> 1];
    for (let done = pair; done < all; done *= 2) doubles.copyWithin(first + done, first, first + min(done, all - done));
    if (twinned) doubles.copyWithin(this.coarse / 8, first, first + all);
  }

  save(): Snapshot {
    return { time: this.time, states: Array.from({ length: this.lanes }, (_, lane) => this.stateOf(lane)) };
  }

  /** Goes on from saved states, in any order and each any number of times. */
  restore({ time, states }: Snapshot): void {
    this.prepare(time, states.length, false);
    for (let lane = 0; lane < 2 * this.pairs; lane++) {
      (states[lane] ?? states[0]).forEach((x, i) => (this.kernel.doubles[this.place(this.fine, lane, i)] = x));
    }
  }

  stateOf(lane: number, address = this.fine): Float64Array {
    return Float64Array.from(this.problem.variables, (_, i) => this.kernel.doubles[this.place(address, lane, i)]);
  }

  advanceTo(time: number): void {
    while (this.time < time) {
      this.stride(time);
      if (this.strides % restInterval === 0 && this.isAtRest()) this.time = time;
    }
  }

  /** Takes two steps toward a time, and the twins one. */
  stride(goal: number): void {
    const { mesh, functions, tape, room, equation } = this.kernel;
    const { time, pairs, fine, between } = this;
    while (this.span < mesh.length && mesh[this.span] <= time) this.span++;
    const opens = this.span > 0 ? mesh[this.span - 1] : 0;
    const closes = this.span < mesh.length ? mesh[this.span] : this.horizon;
    const margin = this.kernel.scheme === 'euler' ? 0 : inset * this.horizon;
    const from = max(time, opens + margin);

    const stop = min(goal, closes);
    // 0.1 / 1e-5 is a hair over 10,000.
    const left = ceil((stop - time) / this.longestStride(from, opens, min(goal, closes - opens)) - 1e-6);
    const wanted = (stop - time) / max(left, 1);
    const end = left > 1 ? time + wanted : stop;
    // The state moves as far as the clock does after rounding. Near a singularity it moves on although the clock cannot.
    const length = end - time || wanted;
    this.frozen = end === time;
    const [middle, to] = [time + length / 2, min(end, closes - margin)];
    if (++this.strides > this.mostStrides) throw stalled(this.problem, this.allStates(), time, length / 2);

    const variates = pairs * equation.processes.length;
    const first = tape.take(2 * variates * pairBytes);
    const second = first + variates * pairBytes;
    this.move(fine, first, between, length / 2, from, middle, false);
    this.move(between, second, fine, length / 2, middle, to, true);
    if (this.twinned) {
      if (variates > 0) functions.blend(first, second, room.normals, variates, SQRT1_2, 1);
      this.move(this.coarse, room.normals, this.spare, length, from, to, this.strides % 2 === 0);
      [this.coarse, this.spare] = [this.spare, this.coarse];
    }
    this.steps += 2 * this.lanes;
    this.time = end;
    this.lastLength = end < closes ? length : 0;
  }

  private isAtRest(): boolean {
    const { doubles } = this.kernel;
    const [now, before] = [this.fine / 8, this.between / 8];
    const size = 2 * this.pairs * this.problem.variables.length;
    for (let i = 0; i < size; i++) if (doubles[now + i] !== doubles[before + i]) return false;
    this.rests ??= restTest(this.problem);
    return this.allStates().every(this.rests);
  }

  /** `scale` is the time that the mesh and the next output allow. The present span opened at `opens`. */
  private longestStride(time: number, opens: number, scale: number): number {
    const { step, refinement } = this.stepping;
    if (refinement === undefined) return 2 * step;
    const { functions } = this.kernel;
    const square = max(
      functions.rate(this.fine, this.pairs, time),
      this.twinned ? functions.rate(this.coarse, this.pairs, time) : 0,
    );
    if (!isFinite(square) && this.frozen) throw singular(this.problem, this.allStates(), time);
    // A slope may be infinite at a single point, such as the start.
    const explicit = isFinite(square) ? sqrt(square) : 0;
    if (explicit * this.lastLength > surprise.factor && this.surprises.length < surprise.mostKept) {
      this.surprises.push(explicit);
    }
    // In steps H, the trapezoidal rule forgets its past only after a time of about damping · H².
    const implicit = this.damping && min(this.damping, sqrt(this.damping / (time - opens)));
    return min(2 * step, 1 / (refinement * max(explicit, implicit, 1 / scale)));
  }

  private move(
    source: number,
    normals: number,
    target: number,
    h: number,
    from: number,
    to: number,
    backward: boolean,
  ): void {
    const { functions } = this.kernel;
    const check =
      backward && functions.stepBackward
        ? functions.stepBackward(source, normals, target, this.pairs, h, from, to)
        : functions.step(source, normals, target, this.pairs, h, from, to);
    if (!isFinite(check)) this.inspect(source, normals, target, h, from);
  }

  private inspect(source: number, normals: number, target: number, h: number, time: number): void {
    const { doubles, equation } = this.kernel;
    const processes = equation.processes.length;
    for (let lane = 0; lane < 2 * this.pairs; lane++) {
      const after = this.stateOf(lane, target);
      if (after.every(isFinite)) continue;
      const variates = equation.processes.map((_, k) => doubles[this.place(normals, lane, k, processes)]);
      const fixed = this.stepping.refinement === undefined;
      throw brokenStep(this.problem, equation, { before: this.stateOf(lane, source), after, variates, time, h, fixed });
    }
  }

  private prepare(time: number, lanes: number, twinned: boolean): void {
    this.time = time;
    this.lanes = lanes;
    this.pairs = ceil(lanes / 2);
    this.twinned = twinned;
    this.span = this.strides = this.lastLength = 0;
    this.frozen = false;
  }

  private allStates(): Float64Array[] {
    const addresses = this.twinned ? [this.fine, this.coarse] : [this.fine];
    return addresses.flatMap((address) =>
      Array.from({ length: 2 * this.pairs }, (_, lane) => this.stateOf(lane, address)),
    );
  }

  private place(address: number, lane: number, index: number, width = this.problem.variables.length): number {
    return address / 8 + 2 * ((lane >> 1) * width + index) + (lane & 1);
  }
}
