import type { Network } from '../../model/network.js';
import { isGiven, refuse } from '../field.js';
import type { ProblemReader } from './context.js';
import { readEvents, readEventTargets } from './events.js';
import { createFormulaReader, type Scope } from './formulas.js';
import { createInliner } from './inline-parameters.js';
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
