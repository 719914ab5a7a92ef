import { limits } from '../../limits.js';
import { substitute, type Expression } from '../../math/expression/expression.js';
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
import { suggestName, type Names } from './names.js';
import { readWhole } from './numbers.js';
import { observableEntries } from './observables.js';
import { dependents, type Parameter } from './parameters.js';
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

interface Extent {
  readonly size: number;
  readonly depth: number;
}

/**
 * A parameter defined from one that an event sets follows it. The function returned writes such definitions out in a
 * formula. Definitions that each use the one before twice grow exponentially, so there is one budget for all formulas.
 */
export function createInliner(
  definitions: readonly Parameter[],
  setByEvents: ReadonlySet<string>,
): (formula: Expression, field: Field) => Expression {
  const candidates = definitions.filter(({ name, initial }) => !initial && !setByEvents.has(name));
  const dependentParameters = new Map<string, Expression>();
  const extents = new Map<Expression, Extent>();

  function extentOf(node: Expression): Extent {
    const known = extents.get(node);
    if (known || node.kind !== 'call') return known ?? { size: 1, depth: 1 };
    const parts = node.args.map(extentOf);
    return {
      size: parts.reduce((size, part) => size + part.size, 1),
      depth: 1 + parts.reduce((depth, part) => Math.max(depth, part.depth), 0),
    };
  }

  for (const { name, formula } of dependents(candidates, setByEvents)) {
    const inlined = substitute(formula, (used) => dependentParameters.get(used));
    dependentParameters.set(name, inlined);
    extents.set(inlined, extentOf(inlined));
  }
  if (dependentParameters.size === 0) return (formula) => formula;

  let written = 0;
  return (formula, field) =>
    substitute(formula, (name) => {
      const definition = dependentParameters.get(name);
      if (!definition) return undefined;
      const { size, depth } = extentOf(definition);
      written += size;
      if (written <= limits.inlinedTerms && depth <= limits.formulaDepth) return definition;
      return refuse(
        field,
        `"${name}" follows a parameter that an event sets, and its definition is too large to write out. ` +
          'Shorten it, or let the event set it too.',
      );
    });
}
