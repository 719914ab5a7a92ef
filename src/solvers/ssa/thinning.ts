import { UnreliableError } from '../../errors.js';
import type { Evaluator } from '../../math/expression/evaluator.js';
import { createEnclosure, type Region } from '../../math/expression/interval.js';
import type { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { blameRates, brief, createRate, fire, hasReactants } from '../../model/kinetics/propensities.js';
import { propensityOf } from '../../model/network.js';
import type { Run } from './kernel.js';

/** Windows in a row that may be next to nothing in length, before a rate is taken to have no bound. */
const mostDegenerateWindows = 1_000_000;

/** Halving stops here, short of the subnormal numbers. */
const shortestWindow = 2 ** -1000;

/** A tight bound wastes at most so many candidates in its window, or is within this ratio of the least rate. */
const tightness = { wasted: 1, ratio: 1.25 };

/** A bound that may be negative is looked into until its window is this share of the horizon. */
const closestLook = 1 / 1024;

/** The time-dependent reactions of one run. */
export interface Thinning {
  /** Makes ready for a new run. */
  reset(): void;
  /** The time of the next candidate, or else the end of the present window. */
  next(run: Run): number;
  /** If the run has reached a candidate: perhaps fires a time-dependent reaction, and says whether it did. */
  decide(run: Run): boolean;
}

export type ThinningFactory = (horizon: number, uniforms: Uniforms) => Thinning;

/**
 * Exact sampling of rates that use the time (Lewis and Shedler, Naval Res. Logist. Q. 26, 403, 1979). Candidates come
 * at a rate that bounds the true one over a window, and each is kept with the ratio of the two.
 */
export function createThinningFactory(kinetics: Kinetics): ThinningFactory {
  const { timeDependent, timeDependentInputs } = kinetics;
  const rates = timeDependent.map((reaction) => createRate(reaction, kinetics));
  const fit = createWindowFitter(kinetics, rates);

  return (horizon, uniforms) => {
    const window: Window = { length: horizon, end: 0, bound: 0, degenerate: 0 };
    const inputs = new Float64Array(timeDependentInputs.length);
    /** The time of the candidate, which is infinite if the window has none, and NaN until one is drawn. */
    const candidate = { time: NaN };

    function inputsChanged(values: Float64Array): boolean {
      let changed = false;
      for (let i = 0; i < inputs.length; i++) {
        changed ||= inputs[i] !== values[timeDependentInputs[i]];
        inputs[i] = values[timeDependentInputs[i]];
      }
      return changed;
    }

    return {
      reset() {
        window.length = horizon;
        window.end = window.degenerate = 0;
        candidate.time = NaN;
      },
      next(run) {
        if (inputsChanged(run.values) || run.time >= window.end) {
          fit(run, window, horizon);
          candidate.time = NaN;
        }
        if (Number.isNaN(candidate.time)) {
          const time = window.bound > 0 ? run.time + uniforms.exponential() / window.bound : Infinity;
          candidate.time = time < window.end ? time : Infinity;
        }
        return Math.min(candidate.time, window.end);
      },
      decide(run) {
        if (run.time !== candidate.time) return false;
        candidate.time = NaN;
        let draw = uniforms.next() * window.bound;
        for (let i = 0; i < timeDependent.length; i++) {
          draw -= rates[i](run.values, run.time);
          if (draw >= 0) continue;
          fire(timeDependent[i], run.values);
          run.events++;
          return true;
        }
        return false;
      },
    };
  };
}

/**
 * A span of time over which the time-dependent rates add up to at most `bound`, while their other inputs stay as they
 * are.
 */
interface Window {
  length: number;
  end: number;
  bound: number;
  /** Windows in a row that were next to nothing in length. */
  degenerate: number;
}

/** Moves a window to the run's time. It starts at twice its length, and is halved until its bound wastes little. */
type WindowFitter = (run: Run, window: Window, horizon: number) => void;

function createWindowFitter(kinetics: Kinetics, rates: readonly Evaluator[]): WindowFitter {
  const { timeDependent, network, slots } = kinetics;
  const enclosures = timeDependent.map((reaction) =>
    createEnclosure(propensityOf(reaction, network.species), slots, () => false),
  );
  const region: Region = { lower: new Float64Array(0), upper: new Float64Array(0), from: 0, to: 0 };
  const total = { low: 0.5, high: 0.5, doubtful: -1 };

  /** Bounds the sum of the rates, and notes one that may be negative or not finite. */
  function enclose(values: Float64Array, from: number, to: number): void {
    region.lower = region.upper = values;
    region.from = from;
    region.to = to;
    total.low = total.high = 0;
    total.doubtful = -1;
    for (let i = 0; i < timeDependent.length; i++) {
      if (!hasReactants(timeDependent[i].reactants, values)) continue;
      const { low, high } = enclosures[i](region);
      total.low += low;
      total.high += Math.max(high, 0);
      if (!(low >= 0 && high < Infinity)) total.doubtful = i;
    }
  }

  function exactTotal(values: Float64Array, time: number): number {
    const sum = rates.reduce((sum, rate) => sum + rate(values, time), 0);
    if (sum === Infinity) throw blameRates({ values, time }, kinetics);
    return sum;
  }

  return ({ values, time }, window, horizon) => {
    for (let length = Math.min(2 * window.length, horizon - time); ; length /= 2) {
      if (time + length / 2 <= time || length < shortestWindow) {
        // Hardly a double lies between the ends, so their rates are the bound.
        window.end = Math.min(time + Math.max(time * Number.EPSILON, shortestWindow), horizon);
        total.high = Math.max(exactTotal(values, time), exactTotal(values, window.end));
        break;
      }
      window.end = Math.min(time + length, horizon);
      enclose(values, time, window.end);
      const tight = (total.high - total.low) * length <= tightness.wasted || total.high <= tightness.ratio * total.low;
      if (!tight || total.high === Infinity) continue;
      if (total.doubtful < 0) break;
      // A lower bound below 0 may be mere slack, as for t*t - 2*t + 1. Look closely, but not without end.
      exactTotal(values, time);
      if (length <= horizon * closestLook) break;
    }
    window.length = window.end - time;
    window.bound = total.high;
    window.degenerate = window.length > time * 1e-12 ? 0 : window.degenerate + 1;
    if (window.degenerate > mostDegenerateWindows) {
      throw new UnreliableError(
        `The rate of "${timeDependent[Math.max(total.doubtful, 0)].label}" has no finite bound near t = ${brief(time)}. ` +
          'Check its formula for a division by zero.',
      );
    }
  };
}
