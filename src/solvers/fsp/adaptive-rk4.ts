import { createProduct } from '../../math/sparse/generator.js';
import { stableStep } from '../../math/sparse/rk4.js';
import { cost } from './budget.js';
import type { Chain } from './chain.js';
import { isModelError, type Projection } from './projection.js';

const { abs } = Math;

/** RK4 on one projection, a step at a time, for rates that may depend on the time. */
export interface Stepper {
  /** Where the last trial step ended. */
  readonly next: Float64Array;
  /** The states in which a rate was negative or not finite during that step, and the error to raise for each. */
  readonly invalid: ReadonlyMap<number, Error>;
  readonly longestStep: number;
  readonly stepCost: number;
  /** Tries a step from the projection's probabilities, and returns an estimate of its error, summed over the states. */
  attempt(from: number, to: number): number;
  /** How fast the probabilities changed at the start of the last trial, summed over the states. */
  speed(): number;
}

export function createStepper(projection: Projection, chain: Chain): Stepper {
  const { states, probability, generator, timeDependent } = projection;
  const product = createProduct(generator);
  const [zero, stage, next, k1, k2, k3, k4] = Array.from({ length: 7 }, () => new Float64Array(states.size));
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

  function slope(out: Float64Array, time: number, vector: Float64Array): void {
    product(out, zero, 1, vector);
    if (time !== ratesAt) updateRates(time);
    for (let flow = 0; flow < rates.length; flow++) {
      const { source, target } = timeDependent[flow];
      const flux = rates[flow] * vector[source];
      out[source] -= flux;
      out[target] += flux;
    }
  }

  function ahead(h: number, direction: Float64Array): Float64Array {
    for (let i = 0; i < stage.length; i++) stage[i] = probability[i] + h * direction[i];
    return stage;
  }

  function attempt(from: number, to: number): number {
    const h = to - from;
    invalid.clear();
    // A rate may jump at the very end of a step, so it is taken just before.
    const end = Math.max(from, to * (1 - Number.EPSILON));
    const middle = Math.min(from + h / 2, end);
    slope(k1, from, probability);
    slope(k2, middle, ahead(h / 2, k1));
    slope(k3, middle, ahead(h / 2, k2));
    slope(k4, end, ahead(h, k3));
    for (let i = 0; i < next.length; i++) next[i] = probability[i] + (h / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);

    // With the slope at the end in place of k4, the method would be of third order. The gap between the two is the
    // estimate. It cannot see the error of Simpson's rule on a time-dependent rate, so the midpoint rule's is added in part.
    slope(stage, end, next);
    let [gap, bend] = [0, 0];
    for (let i = 0; i < next.length; i++) gap += abs(stage[i] - k4[i]);
    if (rates.length > 0) for (let i = 0; i < next.length; i++) bend += abs(k1[i] - k2[i] - k3[i] + k4[i]);
    return (h / 6) * (gap + 1e-2 * bend);
  }

  const work =
    cost.flowStep * generator.rate.length + 3 * cost.rate * timeDependent.length + cost.stateStep * states.size;
  return {
    next,
    invalid,
    longestStep: stableStep(generator),
    stepCost: cost.step + work,
    attempt,
    speed: () => absoluteSum(k1),
  };
}

export function absoluteSum(vector: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += abs(vector[i]);
  return sum;
}
