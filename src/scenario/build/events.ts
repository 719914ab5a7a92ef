import type { NetworkEvent } from '../../model/network.js';
import {
  expected,
  optional,
  quote,
  readEntries,
  readFlag,
  readList,
  readRecord,
  readText,
  refuse,
  type Field,
} from '../field.js';
import { keys } from '../keys.js';
import type { FormulaReader } from './formulas.js';
import { suggestName, type Names } from './names.js';

const what = 'events such as { when: t >= 1, set: { k: 5 } }';

/** The species and parameters that events set. */
export function readEventTargets(list: Field, { roles }: Names): Set<string> {
  const assignments = readList(list, what, (event) => readEntries(readRecord(event, keys.event).set, 'name to value'));
  return new Set(
    assignments.flat().map(([name, field]) => {
      if (roles.has(name)) return name;
      return refuse(field, `${quote(name)} is not a species or a parameter.${suggestName(name, [...roles.keys()])}`);
    }),
  );
}

export function readEvents(list: Field, readFormula: FormulaReader): NetworkEvent[] {
  return readList(list, what, (field) => {
    const event = readRecord(field, keys.event);
    const when = readFormula(event.when);
    if (!event.set.value) expected(event.set, 'a map from name to value');
    return {
      label: optional(event.name, readText) ?? readText(event.when),
      when,
      set: readEntries(event.set, 'name to value').map(([name, value]) => ({ name, value: readFormula(value) })),
      atStart: optional(event.atStart, readFlag) ?? true,
      persistent: optional(event.persistent, readFlag) ?? true,
      valuesFromTrigger: optional(event.valuesFromTrigger, readFlag) ?? true,
      priority: optional(event.priority, readFormula),
    };
  });
}
