import { pow } from '../../math/elementary.js';
import { absoluteSum, stepsFor } from '../../math/sparse/rk4.js';
import { cost, OutOfReach } from './budget.js';
import type { Context } from './projection.js';
import { createTracker, type Tracker } from './tracker.js';

/** The estimated error of one step. The estimate is of a lower order than the method, so the true error is far less. */
const tolerance = 1e-8;

/** A distribution that cannot change by more than this before the next output has come to rest. */
const atRest = 1e-10;

/** The usual step controller: it aims a little under the tolerance, and changes a step by a bounded factor. */
const control = { safety: 0.9, leastFactor: 0.1, mostFactor: 4 };

export type Recorder = (output: number, tracker: Tracker, lost: number) => void;

/** Integrates the master equation through the output times, and returns the shortest step that it chose. */
export function integrate(
  context: Context,
  times: readonly number[],
  fixedStep: number | undefined,
  record: Recorder,
): number | undefined {
  const { chain, budget } = context;
  const horizon = times[times.length - 1];
  const tracker = createTracker(context);
  let [time, step, shortest] = [0, Infinity, Infinity];
  /** The most that the distribution can have changed while it was taken to be at rest. It counts as lost. */
  let neglected = 0;

  function takeFixedStep(stop: number, step: number): void {
    const { stepper } = tracker;
    const left = stepsFor(stop - time, step);
    const to = left > 1 ? time + (stop - time) / left : stop;
    stepper.attempt(time, to);
    if (!(absoluteSum(stepper.next) < 2)) {
      throw new OutOfReach(
        `RK4 is unstable with a step of ${step} at t = ${Number(time.toPrecision(3))}. ` +
          `Leave out --step, or try one under ${Math.min(stepper.longestStep, step / 2).toPrecision(2)}.`,
      );
    }
    if (tracker.commit(time)) time = to;
  }

  function takeAdaptiveStep(stop: number): void {
    const { stepper, projection } = tracker;
    step = Math.min(step, stepper.longestStep);
    const to = Math.min(stop, time + step);
    const length = to - time;
    if (!chain.clock.resolves(time, to)) {
      step = length / 2;
      return;
    }
    const error = stepper.attempt(time, to);
    if (
      projection.timeDependent.length === 0 &&
      projection.invalid.size === 0 &&
      stepper.speed() * (stop - time) < atRest
    ) {
      neglected += stepper.speed() * (stop - time);
      time = stop;
      return;
    }
    const fitting =
      length *
      Math.max(control.leastFactor, Math.min(control.mostFactor, control.safety * pow(tolerance / error, 0.25)) || 0);
    if (!(error <= tolerance)) step = fitting;
    else if (tracker.commit(time)) {
      if (to < stop) [shortest, step] = [Math.min(shortest, length), fitting];
      time = to;
    }
  }

  function advanceTo(stop: number): void {
    while (time < stop) {
      const { stepCost, longestStep } = tracker.stepper;
      const pace =
        fixedStep ?? Math.min(longestStep, tracker.projection.timeDependent.length > 0 ? 100 * step : Infinity);
      budget.forecast({ time, horizon, step: pace, states: tracker.projection.inner, stepCost });
      budget.spend(stepCost);
      if (fixedStep === undefined) takeAdaptiveStep(stop);
      else takeFixedStep(stop, fixedStep);
    }
  }

  let nextEpoch = 0;
  times.forEach((output, index) => {
    while (nextEpoch <= output) {
      advanceTo(nextEpoch);
      tracker.beginEpoch(time);
      budget.spend(cost.projection);
      nextEpoch = chain.clock.nextJump(time, horizon);
    }
    advanceTo(output);
    record(index, tracker, tracker.lost + neglected);
  });
  return fixedStep ?? (shortest < Infinity ? shortest : undefined);
}
