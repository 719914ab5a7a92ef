import { namesIn, product, type Expression } from '../../math/expression/expression.js';
import type { Entry, Fail } from '../imported.js';
import type { Json } from '../scenario.js';
import { assignable, assignmentsOf, type Declarations } from './declarations.js';
import { childOf, describe, flagOf, itemsOf, mathOf } from './elements.js';
import type { Symbols } from './symbols.js';
import type { Element } from './xml.js';

/** The events of a model. Where Level 2 lacks an attribute, it behaves as if that were true. */
export function readEvents(
  { model, follow }: Declarations,
  symbols: Symbols,
  write: (formula: Expression, line: number) => number | string,
  fail: Fail,
): Entry[] {
  const events = itemsOf(model, 'listOfEvents');
  const setters = new Map<string, Element[]>();
  for (const event of events) {
    for (const assignment of assignmentsOf(event)) {
      const name = symbols.nameOf(follow(assignment, 'variable', assignable)[0]);
      setters.set(name, [event, ...(setters.get(name) ?? []).slice(0, 1)]);
    }
  }

  function refuseDelay(event: Element): void {
    const math = mathOf(childOf(event, 'delay'));
    if (!math || write(symbols.formula(math), math.line) === 0) return;
    fail(`${describe(event)} has a delay, which is not supported. Put the time into its trigger.`, math.line);
  }

  function assignments(event: Element, valuesFromTrigger: boolean): Json {
    const set = new Map<string, Json>();
    for (const assignment of assignmentsOf(event)) {
      const { line } = assignment;
      const [id, symbol] = follow(assignment, 'variable', assignable);
      const [name, size] = [symbols.nameOf(id), symbols.sizeOf(symbol)];
      if (set.has(name)) fail(`${describe(event)} sets "${id}" twice.`, line);
      set.set(name, write(product([symbols.formula(mathOf(assignment) ?? assignment), size]), line));

      // A concentration from the time of the trigger would need the size from the time of the event's own turn.
      const resized = [...namesIn(size)].some((part) => setters.get(part)?.some((other) => other !== event));
      if (resized && valuesFromTrigger) {
        fail(
          `${describe(event)} sets the concentration "${id}" while another event resizes its compartment, which is ` +
            'supported only with useValuesFromTriggerTime="false".',
          line,
        );
      }
    }
    return Object.fromEntries(set);
  }

  return events.flatMap((event) => {
    const { attributes, line } = event;
    const trigger = childOf(event, 'trigger');
    const [condition, priority] = [mathOf(trigger), mathOf(childOf(event, 'priority'))];
    if (!trigger || !condition || assignmentsOf(event).length === 0) return [];
    refuseDelay(event);
    const name = attributes.get('id');
    const valuesFromTrigger = flagOf(event, 'useValuesFromTriggerTime', fail) ?? true;
    const value = {
      ...(name && { name }),
      when: String(write(symbols.formula(condition), condition.line)),
      set: assignments(event, valuesFromTrigger),
      atStart: !(flagOf(trigger, 'initialValue', fail) ?? true),
      persistent: flagOf(trigger, 'persistent', fail) ?? true,
      valuesFromTrigger,
      ...(priority && { priority: write(symbols.formula(priority), priority.line) }),
    };
    return { value, line };
  });
}
