import type { Model } from '../../model/problem.js';
import { isGiven, optional, readEntries, readRecord, readText, refuse, type Field } from '../field.js';
import { keys, type Sections } from '../keys.js';
import { locateError, type Scenario } from '../scenario.js';
import { checkSettingNames, readSettings, refuseDistributions } from '../settings.js';
import { readStudyAxes } from '../study-axes.js';
import type { ProblemReader } from './context.js';
import { readTimes } from './grid.js';
import { readLangevin } from './langevin.js';
import { declare, type Names, type Role } from './names.js';
import { readNetwork } from './network.js';
import { createObservableFilter } from './observables.js';
import { readSigned } from './signed.js';
import { createSizeGuard, createTextGuard } from './size.js';
import { checkSweptNames, readSweep } from './sweep.js';

/** Checks a scenario and resolves its names. Whatever the document holds, it gives a model or an `InputError`. */
export function buildModel(scenario: Scenario): Model {
  try {
    return readModel(readRecord({ value: scenario.document, key: [] }, keys.scenario));
  } catch (error) {
    throw locateError(error, scenario);
  }
}

function readModel(sections: Sections): Model {
  for (const text of [sections.$schema, sections.name, sections.description]) optional(text, readText);
  const { section, role, read } = kindOf(sections);
  const names: Names = { roles: new Map(), used: new Set(), charge: createTextGuard() };
  const state = readEntries(section, role === 'species' ? 'species to starting count' : 'variable to { drift, noise }');
  if (state.length === 0) refuse(section, `give at least one ${role}.`);
  for (const [name, field] of state) declare(names, name, role, field);

  const sweep = readSweep(sections, names);
  const problemAt = read({ sections, names, state, sweep });
  const settings = readSettings(sections.settings, sweep.readFixed);
  if (role === 'variable')
    checkSettingNames(
      settings,
      state.map(([name]) => name),
    );
  if (read === readSigned) refuseDistributions(settings);
  const [admit, narrow] = [createSizeGuard(), createObservableFilter(settings.observe)];
  const problems = Array.from(sweep.points(), (point) =>
    admit(narrow(problemAt(point, readTimes(sections.time, point.readNumber)))),
  );
  checkSweptNames(sections, names);
  return { settings, problems, variance: readStudyAxes(sections.variance, sweep.readFixed) };
}

/** The section that declares the state, what its names stand for, and the reader of the rest. */
function kindOf(sections: Sections): { section: Field; role: Role; read: ProblemReader } {
  const { sde, species, reactions, events, signed } = sections;
  if (isGiven(sde)) {
    const stray = [species, reactions, events, signed].find(isGiven);
    if (stray)
      refuse(stray, 'this key belongs to a reaction network, but "sde" makes the scenario a Langevin problem.');
    return { section: sde, role: 'variable', read: readLangevin };
  }
  if (!isGiven(species) && !isGiven(reactions)) {
    refuse({ key: [] }, 'there is no model. Give "species" and "reactions" for a network, or "sde" for an equation.');
  }
  if (isGiven(sections.calculus)) refuse(sections.calculus, 'this key belongs to a Langevin problem. Leave it out.');
  if (isGiven(signed) && isGiven(events)) refuse(events, 'a signed network cannot have events.');
  return { section: species, role: 'species', read: isGiven(signed) ? readSigned : readNetwork };
}
