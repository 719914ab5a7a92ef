import { InputError, UnreliableError } from '../../errors.js';
import { createEvaluator } from '../../math/expression/evaluator.js';
import type { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from './kinetics.js';
import { brief, type State } from './propensities.js';

/** Events that may fire at one instant, beyond one for each in the network, before they are taken to loop. */
const longestCascade = 10_000;

/** Fires the events that are due at a state's instant, and says whether any did. It keeps `holds` up to date. */
export type EventFirer = (state: State, holds: Uint8Array, uniforms: Uniforms) => boolean;

interface Triggered {
  readonly index: number;
  readonly values?: readonly number[];
}

export function createEventFirer(kinetics: Kinetics): EventFirer {
  const { network, slots } = kinetics;
  const events = kinetics.events.map((event) => ({
    ...event,
    when: createEvaluator(event.when, slots),
    priority: event.priority && createEvaluator(event.priority, slots),
    set: event.set.map(({ name, value }) => ({
      name,
      slot: slots.get(name) ?? -1,
      value: createEvaluator(value, slots),
    })),
  }));
  let queue: Triggered[] = [];

  const valuesOf = (index: number, state: State): number[] =>
    events[index].set.map((s) => s.value(state.values, state.time));

  function checkTriggers(state: State, holds: Uint8Array): void {
    for (let index = 0; index < events.length; index++) {
      const event = events[index];
      const now = +(event.when(state.values, state.time) !== 0);
      if (now > holds[index])
        queue.push({ index, values: event.valuesFromTrigger ? valuesOf(index, state) : undefined });
      if (now < holds[index] && !event.persistent) cancel(index);
      holds[index] = now;
    }
  }

  function cancel(index: number): void {
    queue = queue.filter((triggered) => triggered.index !== index);
  }

  function takeNext(state: State, uniforms: Uniforms): Triggered {
    const priorities = queue.map(({ index }) => events[index].priority?.(state.values, state.time) ?? -Infinity);
    const highest = priorities.reduce((best, priority) => (priority > best ? priority : best), -Infinity);
    if (highest === -Infinity) return queue.splice(0, 1)[0];
    const equals = priorities.flatMap((priority, place) => (priority === highest ? [place] : []));
    return queue.splice(equals[Math.floor(uniforms.next() * equals.length)], 1)[0];
  }

  function apply({ index, values }: Triggered, state: State): void {
    const { label, set } = events[index];
    (values ?? valuesOf(index, state)).forEach((value, i) => {
      const { name, slot } = set[i];
      const fault = (): string => `event "${label}" sets ${name} to ${value} at t = ${brief(state.time)}.`;
      if (Number.isNaN(value)) throw new UnreliableError(`The ${fault()} Check its formula for a bad argument.`);
      const isCount = slot < network.species.length;
      if (isCount && !isWholeCount(value)) {
        const advice = 'A count must be a whole number from 0 to 2^53 - 1: use round, floor or max in the formula.';
        throw new InputError(`the ${fault()} ${advice}`, { key: ['events', index, 'set', name] });
      }
      state.values[slot] = isCount ? Math.round(value) + 0 : value;
    });
  }

  return (state, holds, uniforms) => {
    if (queue.length > 0) queue = [];
    checkTriggers(state, holds);
    let fired = 0;
    for (; queue.length > 0; fired++) {
      const next = takeNext(state, uniforms);
      if (fired > longestCascade + events.length) {
        throw new UnreliableError(
          `Events set each other off without end at t = ${brief(state.time)}, "${events[next.index].label}" among ` +
            'them. Change a condition so that the chain stops.',
        );
      }
      apply(next, state);
      checkTriggers(state, holds);
    }
    return fired > 0;
  };
}

/** Allows for rounding, as in 0.29 * 100. */
function isWholeCount(value: number): boolean {
  const whole = Math.round(value);
  return whole >= 0 && Number.isSafeInteger(whole) && Math.abs(value - whole) <= 1e-9 + 1e-14 * whole;
}
