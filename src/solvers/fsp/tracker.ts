import { createStepper, type Stepper } from './adaptive-rk4.js';
import { createStateTable } from './table.js';
import { openWindow, type Distribution, type Setting, type Window } from './window.js';

/** A state with less probability than this is dropped when the window is next tidied. */
export const negligible = 1e-18;

/** So much probability may reach states at which a sampler would stop, before that error is raised here too. */
const unfitProbability = 1e-9;

/** Keeps a window on the probable states as they move, and counts what it leaves behind. */
export interface Tracker {
  readonly window: Window;
  readonly stepper: Stepper;
  readonly lost: number;
  /** Starts an epoch: fires the events that are due in each state, and takes the rates afresh. */
  beginEpoch(time: number): void;
  /** Takes the trial step from `time`. If that would leak too much it widens the window instead, and says no. */
  commit(time: number): boolean;
}

export function createTracker(setting: Setting): Tracker {
  const { chain, allows } = setting;
  const state = chain.start.slice();
  let [steps, lost] = [0, 0];
  let tidied = { size: 0, steps: 0 };
  let window: Window;
  let stepper: Stepper;
  /** The states of the rim that the window may grow into. */
  let open: number[];

  function reopen(from: Distribution, kept: readonly number[], seeds: readonly number[], time: number): void {
    window = openWindow(setting, time, from, kept, seeds);
    stepper = createStepper(window, chain);
    open = range(window.inner, window.states.size).filter((index) => allows(window.states.read(index, state)));
  }

  const matters = (index: number): boolean => Math.abs(window.probability[index]) > negligible;

  /** The live states that matter. The others are written off. */
  function tidy(): number[] {
    const live = range(0, window.inner);
    for (const index of live) if (!matters(index)) lost += Math.abs(window.probability[index]);
    const kept = live.filter(matters);
    tidied = { size: kept.length, steps };
    return kept;
  }

  function settled(from: Distribution, live: readonly number[], time: number): Distribution {
    const to = { states: createStateTable(chain.varying), probability: new Float64Array(live.length) };
    for (const index of live) {
      const probability = from.probability[index];
      let kept = false;
      try {
        chain.settle(from.states.read(index, state), time);
        kept = allows(state);
      } catch (error) {
        if (probability > unfitProbability) throw error;
      }
      if (kept) to.probability[to.states.add(state)] += probability;
      else lost += Math.abs(probability);
    }
    return to;
  }

  function beginEpoch(time: number): void {
    const from = time > 0 ? settled(window, tidy(), time) : settled(certainly(chain.start, chain.varying), [0], time);
    reopen(from, range(0, from.states.size), [], time);
  }

  function commit(time: number): boolean {
    const { next } = stepper;
    const { probability, inner, unfit } = window;
    // The allowances of n steps add up to about 1e-9 log n.
    const allowance = 1e-9 / (1000 + steps);
    let leak = 0;
    for (const index of open) leak += Math.abs(next[index]);
    if (leak > allowance) {
      const seeds = open.filter((index) => Math.abs(next[index]) > allowance / (100 * open.length));
      // A fresh margin is empty too, so it must be given time to fill before it can be dropped.
      const untidy = inner > 2 * tidied.size && steps > tidied.steps + 32;
      reopen(window, untidy ? tidy() : range(0, inner), seeds, time);
      return false;
    }
    for (let index = inner; index < next.length; index++) lost += Math.abs(next[index]);
    probability.set(next.subarray(0, inner));
    for (const errors of [unfit, stepper.unfit]) {
      for (const [index, error] of errors) if (probability[index] > unfitProbability) throw error;
    }
    if (++steps % 128 === 0 && range(0, inner).filter(matters).length < 0.6 * inner) reopen(window, tidy(), [], time);
    return true;
  }

  return {
    get window() {
      return window;
    },
    get stepper() {
      return stepper;
    },
    get lost() {
      return lost;
    },
    beginEpoch,
    commit,
  };
}

const range = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, i) => from + i);

function certainly(state: Float64Array, varying: Int32Array): Distribution {
  const states = createStateTable(varying);
  states.add(state);
  return { states, probability: Float64Array.of(1) };
}
