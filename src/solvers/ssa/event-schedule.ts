import { createEvaluator } from '../../math/expression/evaluator.js';
import { usesTime, type Expression } from '../../math/expression/expression.js';
import type { Uniforms } from '../../math/random/uniforms.js';
import { createCrossingFinder } from '../../model/kinetics/crossing.js';
import { createEventFirer } from '../../model/kinetics/events.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import type { Run } from './kernel.js';
import { createThinningFactory } from './thinning.js';

/** Crossings that are kept for each event. */
const mostRemembered = 2 ** 14;

/** All that happens to one run besides its time-homogeneous reactions: events, and time-dependent reactions. */
export interface EventSchedule {
  /** For each event, 1 if its trigger held when last tested. That is all that the schedule needs of a run's past. */
  readonly triggers: Uint8Array;
  /** Makes ready for a new run, whose triggers stand as given. */
  reset(triggers: Uint8Array): void;
  /** Does what is due at a pause, or at the start, and says whether that changed the run's values. */
  fireDue(run: Run): boolean;
  /** The next time at which something may be due, unless a watched reaction comes first. It is at most the horizon. */
  next(run: Run): number;
}

export type EventScheduleFactory = (horizon: number, uniforms: Uniforms) => EventSchedule;

export function createEventScheduleFactory(kinetics: Kinetics): EventScheduleFactory {
  const { events, slots, timeDependent } = kinetics;
  const fireEvents = createEventFirer(kinetics);
  const createThinning = timeDependent.length > 0 ? createThinningFactory(kinetics) : undefined;
  const clocked = events.flatMap((event, index) => {
    if (!usesTime(event.when)) return [];
    const inputs = timelessParts(event.when).map((part) => createEvaluator(part, slots));
    return [{ index, inputs, find: createCrossingFinder(event, slots), found: new Map<string, number>() }];
  });

  return (horizon, uniforms) => {
    const holds = new Uint8Array(events.length);
    const thinning = createThinning?.(horizon, uniforms);
    // A crossing stays valid from the time of its search until it is reached, while its inputs keep their values.
    const searches = clocked.map(({ inputs }) => ({ from: Infinity, crossing: 0, inputs: inputs.map(() => NaN) }));

    function nextCrossing(which: number, { values, time }: Run): number {
      const { index, inputs, find, found } = clocked[which];
      const search = searches[which];
      let valid = search.from <= time && time < search.crossing;
      for (let i = 0; i < inputs.length; i++) {
        const input = inputs[i](values, time);
        valid &&= search.inputs[i] === input;
        search.inputs[i] = input;
      }
      if (valid) return search.crossing;
      // Runs meet the same crossings one after another, and a search costs as much as thousands of reactions.
      const question = [holds[index], time, horizon, ...search.inputs].join();
      search.from = time;
      search.crossing = found.get(question) ?? find(values, holds[index] === 1, time, horizon);
      if (found.size >= mostRemembered) found.clear();
      found.set(question, search.crossing);
      return search.crossing;
    }

    return {
      triggers: holds,
      reset(triggers) {
        holds.set(triggers);
        thinning?.reset();
      },
      fireDue(run) {
        const reacted = thinning?.decide(run) ?? false;
        return (holds.length > 0 && fireEvents(run, holds, uniforms)) || reacted;
      },
      next(run) {
        let next = thinning?.next(run) ?? horizon;
        for (let which = 0; which < clocked.length; which++) next = Math.min(next, nextCrossing(which, run));
        return next;
      },
    };
  };
}

/** The inputs of a trigger's course in time. In `t > 5 and X > 3` most changes of X leave them as they were. */
function timelessParts(expression: Expression): Expression[] {
  if (!usesTime(expression)) return expression.kind === 'number' ? [] : [expression];
  return expression.kind === 'call' ? expression.args.flatMap(timelessParts) : [];
}
