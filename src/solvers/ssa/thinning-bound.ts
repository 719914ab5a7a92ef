import { UnreliableError } from '../../errors.js';
import type { Evaluator } from '../../math/expression/evaluator.js';
import { createEnclosure, type Region } from '../../math/expression/interval.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { blameRates, brief, hasReactants } from '../../model/kinetics/propensities.js';
import { propensityOf } from '../../model/network.js';
import type { Run } from './kernel.js';

/** Windows in a row that may be next to nothing in length, before a rate is taken to have no bound. */
const mostCrampedWindows = 1_000_000;

const shortestWindow = 2 ** -1000;

/** A span of time over which the timed rates add up to at most `bound`, while their other inputs stay as they are. */
export interface Window {
  length: number;
  end: number;
  bound: number;
  /** Windows in a row that were next to nothing in length. */
  cramped: number;
}

/** Moves a window to the run's time. It starts at twice its length, and is halved until its bound wastes little. */
export type WindowFitter = (run: Run, window: Window, horizon: number) => void;

export function createWindowFitter(kinetics: Kinetics, rates: readonly Evaluator[]): WindowFitter {
  const { timed, network, slots } = kinetics;
  const enclosures = timed.map((reaction) =>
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
    for (let i = 0; i < timed.length; i++) {
      if (!hasReactants(timed[i].reactants, values)) continue;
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
      const tight = (total.high - total.low) * length <= 1 || total.high <= 1.25 * total.low;
      if (!tight || total.high === Infinity) continue;
      if (total.doubtful < 0) break;
      // A lower bound below 0 may be mere slack, as for t*t - 2*t + 1. Look closely, but not without end.
      exactTotal(values, time);
      if (length <= horizon / 1024) break;
    }
    window.length = window.end - time;
    window.bound = total.high;
    window.cramped = window.length > time * 1e-12 ? 0 : window.cramped + 1;
    if (window.cramped > mostCrampedWindows) {
      throw new UnreliableError(
        `The rate of "${timed[Math.max(total.doubtful, 0)].label}" has no finite bound near t = ${brief(time)}. ` +
          'Check its formula for a division by zero.',
      );
    }
  };
}
