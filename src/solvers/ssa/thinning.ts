import type { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { createRate, fire } from '../../model/kinetics/propensities.js';
import type { Run } from './kernel.js';
import { createWindowFitter, type Window } from './thinning-bound.js';

/** The timed reactions of one run. */
export interface Thinning {
  /** Makes ready for a new run. */
  reset(): void;
  /** The time of the next candidate, or else the end of the present window. */
  next(run: Run): number;
  /** If the run has reached a candidate: perhaps fires a timed reaction, and says whether it did. */
  decide(run: Run): boolean;
}

export type ThinningFactory = (horizon: number, uniforms: Uniforms) => Thinning;

/**
 * Exact sampling of rates that use the time (Lewis and Shedler, Naval Res. Logist. Q. 26, 403, 1979). Candidates come
 * at a rate that bounds the true one over a window, and each is kept with the ratio of the two.
 */
export function createThinningFactory(kinetics: Kinetics): ThinningFactory {
  const { timed, timedInputs } = kinetics;
  const rates = timed.map((reaction) => createRate(reaction, kinetics));
  const fit = createWindowFitter(kinetics, rates);

  return (horizon, uniforms) => {
    const window: Window = { length: horizon, end: 0, bound: 0, cramped: 0 };
    const inputs = new Float64Array(timedInputs.length);
    /** The time of the candidate, which is infinite if the window has none, and NaN until one is drawn. */
    const candidate = { time: NaN };

    function inputsChanged(values: Float64Array): boolean {
      let changed = false;
      for (let i = 0; i < inputs.length; i++) {
        changed ||= inputs[i] !== values[timedInputs[i]];
        inputs[i] = values[timedInputs[i]];
      }
      return changed;
    }

    return {
      reset() {
        window.length = horizon;
        window.end = window.cramped = 0;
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
        for (let i = 0; i < timed.length; i++) {
          draw -= rates[i](run.values, run.time);
          if (draw >= 0) continue;
          fire(timed[i], run.values);
          run.events++;
          return true;
        }
        return false;
      },
    };
  };
}
