import { createEmbeddedRk4, stableStep, type EmbeddedRk4 } from '../../math/sparse/rk4.js';
import { createWorkspaceFactory, type WorkspaceFactory } from '../../math/sparse/simd-product.js';
import { cost } from './budget.js';
import type { Chain } from './chain.js';
import { isModelError, project, type Context, type Distribution, type Projection } from './projection.js';
import { createStateTable } from './table.js';

/** A state with less probability than this is dropped when the projection is next pruned. */
export const negligible = 1e-18;

/** So much probability may reach states at which a sampler would stop, before that error is raised here too. */
const invalidProbability = 1e-9;

/** Step n may leak `total / (offset + n)`, so that all steps together leak about `total` times log n. */
const leakage = { total: 1e-9, offset: 1000 };

/** A boundary state is taken in if it caught this share of an even part of the leak that was allowed. */
const seedShare = 1 / 100;

/**
 * Pruning means a new projection, so it is considered only every `interval` steps, and done if under `share` of the
 * states matter. A fresh margin is empty too, so it gets `grace` steps to fill.
 */
const pruning = { interval: 128, share: 0.6, grace: 32 };

/** Keeps a projection on the probable states as they move, and counts what it leaves behind. */
export interface Tracker {
  readonly projection: Projection;
  readonly stepper: Stepper;
  readonly lost: number;
  /** Starts an epoch: fires the events that are due in each state, and takes the rates afresh. */
  beginEpoch(time: number): void;
  /** Takes the trial step from `time`. If that would leak too much it widens the projection instead, and says no. */
  commit(time: number): boolean;
}

export function createTracker(context: Context): Tracker {
  const { chain, allows } = context;
  const state = chain.start.slice();
  const allocate = createWorkspaceFactory();
  let [steps, lost] = [0, 0];
  let pruned = { size: 0, steps: 0 };
  let projection: Projection;
  let stepper: Stepper;
  /** The states of the boundary that the projection may grow into. */
  let open: number[];

  function reproject(from: Distribution, kept: readonly number[], seeds: readonly number[], time: number): void {
    projection = project(context, time, from, kept, seeds);
    stepper = createStepper(projection, chain, allocate);
    open = range(projection.inner, projection.states.size).filter((index) =>
      allows(projection.states.read(index, state)),
    );
  }

  const matters = (index: number): boolean => Math.abs(projection.probability[index]) > negligible;

  /** The interior states that matter. The others are written off. */
  function prune(): number[] {
    const interior = range(0, projection.inner);
    for (const index of interior) if (!matters(index)) lost += Math.abs(projection.probability[index]);
    const kept = interior.filter(matters);
    pruned = { size: kept.length, steps };
    return kept;
  }

  function afterEvents(from: Distribution, interior: readonly number[], time: number): Distribution {
    const to = { states: createStateTable(chain.varying), probability: new Float64Array(interior.length) };
    for (const index of interior) {
      const probability = from.probability[index];
      let kept = false;
      try {
        chain.fireEvents(from.states.read(index, state), time);
        kept = allows(state);
      } catch (error) {
        if (probability > invalidProbability) throw error;
      }
      if (kept) to.probability[to.states.add(state)] += probability;
      else lost += Math.abs(probability);
    }
    return to;
  }

  function beginEpoch(time: number): void {
    const from =
      time > 0 ? afterEvents(projection, prune(), time) : afterEvents(certainly(chain.start, chain.varying), [0], time);
    reproject(from, range(0, from.states.size), [], time);
  }

  function commit(time: number): boolean {
    const { next } = stepper;
    const { probability, inner, invalid } = projection;
    const allowance = leakage.total / (leakage.offset + steps);
    let leak = 0;
    for (const index of open) leak += Math.abs(next[index]);
    if (leak > allowance) {
      const seeds = open.filter((index) => Math.abs(next[index]) > (seedShare * allowance) / open.length);
      const overgrown = inner > 2 * pruned.size && steps > pruned.steps + pruning.grace;
      reproject(projection, overgrown ? prune() : range(0, inner), seeds, time);
      return false;
    }
    for (let index = inner; index < next.length; index++) lost += Math.abs(next[index]);
    probability.set(next.subarray(0, inner));
    for (const errors of [invalid, stepper.invalid]) {
      for (const [index, error] of errors) if (probability[index] > invalidProbability) throw error;
    }
    if (++steps % pruning.interval === 0 && range(0, inner).filter(matters).length < pruning.share * inner)
      reproject(projection, prune(), [], time);
    return true;
  }

  return {
    get projection() {
      return projection;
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

/** RK4 on one projection, a step at a time, for rates that may depend on the time. */
interface Stepper extends Pick<EmbeddedRk4, 'next' | 'speed'> {
  /** The states in which a rate was negative or not finite during the last trial, and the error to raise for each. */
  readonly invalid: ReadonlyMap<number, Error>;
  readonly longestStep: number;
  readonly stepCost: number;
  /** Tries a step from the projection's probabilities, and returns an estimate of its error, summed over the states. */
  attempt(from: number, to: number): number;
}

function createStepper(projection: Projection, chain: Chain, allocate: WorkspaceFactory): Stepper {
  const { states, probability, generator, timeDependent } = projection;
  const state = chain.start.slice();
  const rates = new Float64Array(timeDependent.length);
  const invalid = new Map<number, Error>();
  let ratesAt = NaN;

  function updateRates(time: number): void {
    for (let flow = 0; flow < rates.length; flow++) {
      const { source, rate } = timeDependent[flow];
      try {
        rates[flow] = rate(states.read(source, state), time);
      } catch (error) {
        if (!isModelError(error)) throw error;
        invalid.set(source, error);
        rates[flow] = 0;
      }
    }
    ratesAt = time;
  }

  function addFlows(out: Float64Array, time: number, vector: Float64Array): void {
    if (time !== ratesAt) updateRates(time);
    for (let flow = 0; flow < rates.length; flow++) {
      const { source, target } = timeDependent[flow];
      const flux = rates[flow] * vector[source];
      out[source] -= flux;
      out[target] += flux;
    }
  }

  const rk4 = createEmbeddedRk4(generator, rates.length > 0 ? addFlows : undefined, allocate);
  const work =
    cost.flowStep * generator.rate.length + 3 * cost.rate * timeDependent.length + cost.stateStep * states.size;
  return {
    next: rk4.next,
    speed: rk4.speed,
    invalid,
    longestStep: stableStep(generator),
    stepCost: cost.step + work,
    attempt(from, to) {
      invalid.clear();
      return rk4.attempt(probability, from, to);
    },
  };
}
