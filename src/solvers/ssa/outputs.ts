import { createEvaluator, type Evaluator, type Slots } from '../../math/expression/evaluator.js';
import type { Expression } from '../../math/expression/expression.js';
import { capacityFor, histogramOf, mergeHistograms, type Histogram } from '../../math/statistics/histogram.js';
import type { Moments } from '../../math/statistics/moments.js';
import type { State } from '../../model/kinetics/propensities.js';
import type { NetworkProblem } from '../../model/problem.js';

/** Samples that wait, over all cells, to be put into histograms. */
const mostWaiting = 2 ** 21;

/** Takes the values that a run had at the output time with the given index. It must not keep the array. */
export type Recorder = (output: number, values: Float64Array) => void;

/** What is observed along paths, and until when. It knows nothing of the method that draws them. */
export interface Output {
  /** In rising order. A path ends at the last. */
  readonly times: readonly number[];
  readonly record: Recorder;
  /** If given, it sees a path at its start, after every reaction and event, and at its end; and perhaps in between. */
  readonly watch?: (state: State) => void;
}

/** Moments and histograms, which merge with those of other batches. */
export interface TallyOutput extends Output {
  /** To be called once every run has passed every output time. */
  finish(): { moments: Moments; histograms?: Histogram[] };
}

/**
 * Takes in the outputs of runs in any order, since runs that go side by side reach an output time at different steps.
 */
export function createTallyOutput(
  times: readonly number[],
  width: number,
  observe: Observer,
  binned: number,
): TallyOutput {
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
    times,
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

/** Works out every observable. The array that it returns is its own, and the next call overwrites it. */
export type Observer = (values: Float64Array, time: number) => Float64Array;

/** Terms of the form `number · name` become a sparse matrix, since a group may add up thousands of species. */
export function createObserver(observables: NetworkProblem['observables'], slots: Slots): Observer {
  const ends: number[] = [];
  const columns: number[] = [];
  const weights: number[] = [];
  const others: { row: number; evaluate: Evaluator }[] = [];
  observables.forEach(({ formula }, row) => {
    const terms = formula.kind === 'call' && formula.operator === 'add' ? formula.args : [formula];
    const linear = terms.map((term) => linearTerm(term, slots)).filter((term) => term !== undefined);
    if (linear.length < terms.length) others.push({ row, evaluate: createEvaluator(formula, slots) });
    else linear.forEach(({ slot, weight }) => (columns.push(slot), weights.push(weight)));
    ends.push(columns.length);
  });

  const [rowEnds, slotOf, weightOf] = [Int32Array.from(ends), Int32Array.from(columns), Float64Array.from(weights)];
  const observed = new Float64Array(observables.length);
  return (values, time) => {
    for (let row = 0, term = 0; row < observed.length; row++) {
      let sum = 0;
      for (const end = rowEnds[row]; term < end; term++) sum += weightOf[term] * values[slotOf[term]];
      observed[row] = sum;
    }
    for (let i = 0; i < others.length; i++) observed[others[i].row] = others[i].evaluate(values, time);
    return observed;
  };
}

function linearTerm(term: Expression, slots: Slots): { slot: number; weight: number } | undefined {
  if (term.kind === 'name') {
    const slot = slots.get(term.name);
    return slot === undefined ? undefined : { slot, weight: 1 };
  }
  if (term.kind !== 'call' || term.operator !== 'multiply' || term.args.length !== 2) return undefined;
  const [factor, rest] = term.args[0].kind === 'number' ? term.args : term.args.toReversed();
  const inner = rest.kind === 'name' ? linearTerm(rest, slots) : undefined;
  return inner && factor.kind === 'number' ? { slot: inner.slot, weight: factor.value } : undefined;
}
