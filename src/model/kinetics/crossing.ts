import { UnreliableError } from '../../errors.js';
import { createEvaluator, type Slots } from '../../math/expression/evaluator.js';
import { createEnclosure, truthOf, type Region } from '../../math/expression/interval.js';
import type { NetworkEvent } from '../network.js';
import { brief } from './propensities.js';

/** Spans of time that one search may look at. Locating a plain crossing takes about a hundred. */
const mostSpans = 1_000_000;

/** The first time after `from`, and at most `to`, at which a trigger is no longer `holds`; or else Infinity. */
export type CrossingFinder = (values: Float64Array, holds: boolean, from: number, to: number) => number;

/**
 * Halves the span, earlier half first, and drops each part in which interval arithmetic shows no change. So it finds
 * the very double at which the trigger turns, however briefly.
 */
export function createCrossingFinder(
  { when, label }: Pick<NetworkEvent, 'when' | 'label'>,
  slots: Slots,
): CrossingFinder {
  const evaluate = createEvaluator(when, slots);
  const enclose = createEnclosure(when, slots, () => false);
  const region: Region = { lower: new Float64Array(0), upper: new Float64Array(0), from: 0, to: 0 };
  let spans = 0;

  function search(holds: boolean, from: number, to: number): number {
    const middle = from + (to - from) / 2;
    if (middle <= from || middle >= to) return (evaluate(region.lower, to) !== 0) === holds ? Infinity : to;
    region.from = from;
    region.to = to;
    if (truthOf(enclose(region)) === holds) return Infinity;
    if (++spans > mostSpans) {
      throw new UnreliableError(
        `Cannot tell when the event "${label}" fires near t = ${brief(from)}. Write its condition so that it uses ` +
          'the time once, and has a value at all times.',
      );
    }
    const early = search(holds, from, middle);
    return early < Infinity ? early : search(holds, middle, to);
  }

  return (values, holds, from, to) => {
    region.lower = region.upper = values;
    spans = 0;
    return from < to ? search(holds, from, to) : Infinity;
  };
}
