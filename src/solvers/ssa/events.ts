import { InputError, UnreliableError } from '../../errors.js';
import { createEvaluator } from '../../math/expression/evaluator.js';
import type { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { brief } from '../../model/kinetics/propensities.js';
import type { Run } from './kernel.js';

/** Events that may fire at one instant, beyond one for each in the network, before they are taken to loop. */
const longestCascade = 10_000;

/** Fires the events that are due at a run's present instant, and says whether any did. It keeps `holds` up to date. */
export type EventFirer = (run: Run, holds: Uint8Array, uniforms: Uniforms) => boolean;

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

  const valuesOf = (index: number, run: Run): number[] => events[index].set.map((s) => s.value(run.values, run.time));

  function checkTriggers(run: Run, holds: Uint8Array): void {
    for (let index = 0; index < events.length; index++) {
      const event = events[index];
      const now = +(event.when(run.values, run.time) !== 0);
      if (now > holds[index]) queue.push({ index, values: event.valuesFromTrigger ? valuesOf(index, run) : undefined });
      if (now < holds[index] && !event.persistent) cancel(index);
      holds[index] = now;
    }
  }

  function cancel(index: number): void {
    queue = queue.filter((triggered) => triggered.index !== index);
  }

  function takeNext(run: Run, uniforms: Uniforms): Triggered {
    const priorities = queue.map(({ index }) => events[index].priority?.(run.values, run.time) ?? -Infinity);
    const highest = priorities.reduce((best, priority) => (priority > best ? priority : best), -Infinity);
    if (highest === -Infinity) return queue.splice(0, 1)[0];
    const equals = priorities.flatMap((priority, place) => (priority === highest ? [place] : []));
    return queue.splice(equals[Math.floor(uniforms.next() * equals.length)], 1)[0];
  }

  function apply({ index, values }: Triggered, run: Run): void {
    const { label, set } = events[index];
    (values ?? valuesOf(index, run)).forEach((value, i) => {
      const { name, slot } = set[i];
      const fault = (): string => `event "${label}" sets ${name} to ${value} at t = ${brief(run.time)}.`;
      if (Number.isNaN(value)) throw new UnreliableError(`The ${fault()} Check its formula for a bad argument.`);
      const isCount = slot < network.species.length;
      if (isCount && !isWholeCount(value)) {
        const advice = 'A count must be a whole number from 0 to 2^53 - 1: use round, floor or max in the formula.';
        throw new InputError(`the ${fault()} ${advice}`, { key: ['events', index, 'set', name] });
      }
      run.values[slot] = isCount ? Math.round(value) + 0 : value;
    });
  }

  return (run, holds, uniforms) => {
    if (queue.length > 0) queue = [];
    checkTriggers(run, holds);
    let fired = 0;
    for (; queue.length > 0; fired++) {
      const next = takeNext(run, uniforms);
      if (fired > longestCascade + events.length) {
        throw new UnreliableError(
          `Events set each other off without end at t = ${brief(run.time)}, "${events[next.index].label}" among ` +
            'them. Change a condition so that the chain stops.',
        );
      }
      apply(next, run);
      checkTriggers(run, holds);
    }
    return fired > 0;
  };
}

/** Allows for rounding, as in 0.29 * 100. */
function isWholeCount(value: number): boolean {
  const whole = Math.round(value);
  return whole >= 0 && Number.isSafeInteger(whole) && Math.abs(value - whole) <= 1e-9 + 1e-14 * whole;
}
