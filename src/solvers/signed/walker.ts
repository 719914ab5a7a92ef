import { UnreliableError } from '../../errors.js';
import type { Budget } from '../../limits.js';
import { exp, log } from '../../math/elementary.js';
import type { Uniforms } from '../../math/random/uniforms.js';
import { costs } from './cost.js';
import { flowAt, type State, type StateGraph } from './graph.js';

/** Past either bound the process is taken to have exploded. */
export interface WalkLimits {
  /** Reactions in one walk. By default far more than any weight survives without overflowing or vanishing. */
  readonly maxEvents?: number;
  /** New states that one walker may add to its graph. Each takes about a kilobyte. */
  readonly maxStates?: number;
  /** Pays for the reactions that a walk chooses. */
  readonly budget?: Budget;
}

/** Gillespie's direct method on per-state tables, carrying the sign `(-1)^n0` and the Feynman-Kac exponent. */
export class Walker {
  /** Reactions fired so far. */
  events = 0;
  /** The sign counter n0 and `∫ V dt`, over the last walk alone. */
  flips = 0;
  exponent = 0;

  private readonly maxEvents: number;
  private readonly lastState: number;
  private readonly budget?: Budget;

  constructor(
    private readonly graph: StateGraph,
    readonly uniforms: Uniforms,
    { maxEvents = 1e7, maxStates = 1e6, budget }: WalkLimits = {},
  ) {
    this.maxEvents = maxEvents;
    this.budget = budget;
    this.lastState = graph.states.length + maxStates;
  }

  /** Runs on from a state for a while, and gives the state that it ends in. */
  walk(from: State, duration: number): State {
    let state = from;
    let left = duration;
    let flips = 0;
    let exponent = 0;
    for (let fired = 0; ; fired++) {
      const { exitRate, diagonal } = state;
      const uniform = this.uniforms.next();
      // The wait -log(1 - u) / R is at least u / R, so a short walk seldom needs the logarithm.
      const wait = uniform >= exitRate * left ? left : -log(1 - uniform) / exitRate;
      if (wait >= left) {
        this.events += fired;
        this.flips = flips;
        this.exponent = exponent + (exitRate + diagonal) * left;
        return state;
      }
      if (fired >= this.maxEvents || this.graph.states.length > this.lastState) throw this.explosion(fired);
      this.budget?.spend(costs.event);
      exponent += (exitRate + diagonal) * wait;
      left -= wait;
      const flow = flowAt(state, this.uniforms.next() * exitRate);
      if (state.rates[flow] < 0) flips++;
      state = this.graph.follow(state, flow);
    }
  }

  /**
   * Like `walk`, but the first jump is given. It comes at a uniform time, and the exponent gains `d` until then: that
   * is `V`, less the `R` by which the chance of waiting so long decays.
   */
  jump(from: State, flow: number, duration: number): State {
    const wait = this.uniforms.next() * duration;
    const end = this.walk(this.graph.follow(from, flow), duration - wait);
    this.events++;
    this.flips += Number(from.rates[flow] < 0);
    this.exponent += from.diagonal * wait;
    return end;
  }

  /** `(-1)^n0 · exp(∫ V dt)` of the last walk, with `earlier` added to the exponent. */
  weight(earlier = 0): number {
    return (1 - 2 * (this.flips & 1)) * exp(this.exponent + earlier);
  }

  private explosion(fired: number): UnreliableError {
    const fact =
      fired >= this.maxEvents
        ? `one trajectory fired ${fired} reactions (--max-events)`
        : 'its trajectories reach more states than fit in memory';
    return new UnreliableError(`The signed process explodes: ${fact}. Try a shorter time.`);
  }
}
