import { capacityFor, histogramOf, mergeHistograms, type Histogram } from '../../math/statistics/histogram.js';
import type { Moments } from '../../math/statistics/moments.js';
import type { Recorder } from './kernel.js';
import type { Observer } from './observe.js';

/** Samples that wait, over all cells, to be put into histograms. */
const mostWaiting = 2 ** 21;

export interface Tallying {
  readonly record: Recorder;
  /** To be called once every run has passed every output time. */
  finish(): { moments: Moments; histograms?: Histogram[] };
}

/** Takes in the outputs of runs in any order, since runs that go side by side reach an output time at different steps. */
export function createTallying(times: readonly number[], width: number, observe: Observer, binned: number): Tallying {
  const cells = times.length * width;
  const counts = new Float64Array(times.length);
  const mean = new Float64Array(cells);
  const squares = new Float64Array(cells);
  const depth = Math.min(binned, Math.ceil(mostWaiting / cells));
  const waiting = new Float64Array(cells * depth);
  const histograms: Histogram[] = [];

  function bin(output: number, samples: number): void {
    for (let cell = output * width; cell < (output + 1) * width; cell++) {
      const part = histogramOf(waiting.subarray(cell * depth, cell * depth + samples), capacityFor(cells));
      histograms[cell] = cell in histograms ? mergeHistograms(histograms[cell], part) : part;
    }
  }

  return {
    record(output, values) {
      const observed = observe(values, times[output]);
      const share = 1 / ++counts[output];
      for (let i = 0, cell = output * width; i < width; i++, cell++) {
        const distance = observed[i] - mean[cell];
        mean[cell] += distance * share;
        squares[cell] += distance * (observed[i] - mean[cell]);
      }
      if (depth === 0) return;
      const place = (counts[output] - 1) % depth;
      for (let i = 0; i < width; i++) waiting[(output * width + i) * depth + place] = observed[i];
      if (place === depth - 1) bin(output, depth);
    },
    finish() {
      const moments = { count: counts[0], mean, squares };
      if (depth === 0) return { moments };
      counts.forEach((count, output) => count % depth > 0 && bin(output, count % depth));
      return { moments, histograms };
    },
  };
}
