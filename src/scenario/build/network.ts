import type { Network, NetworkEvent } from '../../model/network.js';
import {
  expected,
  isGiven,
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
import type { ProblemReader } from './context.js';
import { createFormulaReader, type FormulaReader, type Scope } from './formulas.js';
import { createInliner } from './inline-parameters.js';
import { suggestName, type Names } from './names.js';
import { readWhole } from './numbers.js';
import { observableEntries } from './observables.js';
import { createConstantCheck, readReactions } from './reactions.js';

/** An ordinary reaction network. */
export const readNetwork: ProblemReader = ({ sections, names, state, sweep }) => {
  if (isGiven(sections.at)) {
    refuse(sections.at, 'an ordinary network has no points to evaluate at. To vary a parameter, use "sweep".');
  }
  const species = state.map(([name]) => name);
  const setByEvents = readEventTargets(sections.events, names);
  const scope: Scope = {
    roles: ['species', 'parameter'],
    time: true,
    rule: 'Species, parameters and the time may stand here.',
    finish: createInliner(sweep.definitions, setByEvents),
  };
  const readFormula = createFormulaReader(names, scope);
  const network: Network = {
    species,
    parameters: sweep.names,
    reactions: readReactions(sections.reactions, species, names, scope),
    events: readEvents(sections.events, readFormula),
  };
  const observables = observableEntries(sections.observables, species).map(([name, field]) => ({
    name,
    formula: readFormula(field),
  }));

  const checkConstants = createConstantCheck(network.reactions, setByEvents);

  return (point, times) => {
    const { swept, values, readNumber } = point;
    checkConstants(point);
    const start = new Float64Array(species.length + values.length);
    state.forEach(([, field], index) => (start[index] = readWhole(field, readNumber)));
    start.set(values, species.length);
    return { kind: 'network', swept, times, network, start, observables };
  };
};

const eventsExample = 'events such as { when: t >= 1, set: { k: 5 } }';

/** The species and parameters that events set. */
function readEventTargets(list: Field, { roles }: Names): Set<string> {
  const assignments = readList(list, eventsExample, (event) =>
    readEntries(readRecord(event, keys.event).set, 'name to value'),
  );
  return new Set(
    assignments.flat().map(([name, field]) => {
      if (roles.has(name)) return name;
      return refuse(field, `${quote(name)} is not a species or a parameter.${suggestName(name, [...roles.keys()])}`);
    }),
  );
}

function readEvents(list: Field, readFormula: FormulaReader): NetworkEvent[] {
  return readList(list, eventsExample, (field) => {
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
