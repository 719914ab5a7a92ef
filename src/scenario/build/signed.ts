import { constant } from '../../math/expression/expression.js';
import type { SignedProblem } from '../../model/problem.js';
import { isGiven, optional, readRecord, refuse } from '../field.js';
import { keys } from '../keys.js';
import type { ProblemReader } from './context.js';
import { createFormulaReader, type Scope } from './formulas.js';
import { observableEntries } from './observables.js';
import { createPointsReader, readBlocks } from './points.js';
import { createConstantCheck, readReactions } from './reactions.js';
import { createObservableReader, createReadoutReader, readSignedSpecies } from './signed-output.js';

const scope: Scope = {
  roles: ['species', 'parameter'],
  time: false,
  rule: 'Rates, potential and factors of a signed network may use only parameters and the species other than the counter.',
};

/** A signed and weighted network, such as `derive` writes. */
export const readSigned: ProblemReader = ({ sections, names, state, sweep }) => {
  const signed = readRecord(sections.signed, keys.signed);
  if (isGiven(signed.potential) && isGiven(signed.diagonal)) {
    refuse(signed.diagonal, 'give either "potential" or "diagonal", not both.');
  }
  const species = readSignedSpecies(state, signed.counter);
  const { counter } = species;
  const order = state.map(([name]) => name);
  names.roles.set(order[counter], 'sign counter');
  const blocks = readBlocks(sections.at, names);

  const readFormula = createFormulaReader(names, scope);
  const reactions = readReactions(sections.reactions, order, names, scope);
  const consumer = reactions.findIndex(({ reactants }) => reactants.some((term) => term.species === counter));
  if (consumer >= 0) {
    refuse({ key: ['reactions', consumer, 'equation'] }, `the sign counter "${order[counter]}" can only be a product.`);
  }
  const plusRates = isGiven(signed.diagonal);
  const potential = optional(plusRates ? signed.diagonal : signed.potential, readFormula) ?? constant(0);
  const weighting = { counter, potential, plusRates };
  const network = { species: order, parameters: sweep.names, reactions, events: [], weighting };

  const readoutsAt = createReadoutReader(signed.readout, species, names);
  const { observables } = sections;
  const listed = isGiven(signed.readout) && !isGiven(observables) ? { ...observables, value: { g: 1 } } : observables;
  const entries = observableEntries(listed, order.toSpliced(counter, 1));
  const observablesAt = createObservableReader(entries, species, readFormula);
  const checkConstants = createConstantCheck(reactions, new Set());
  const readPoints = createPointsReader(blocks, names);

  return (point, times): SignedProblem => {
    const values = new Float64Array(order.length + point.values.length);
    values.set(point.values, order.length);
    checkConstants(point);
    return {
      kind: 'signed',
      swept: point.swept,
      times,
      network,
      values,
      readouts: readoutsAt(point),
      observables: observablesAt(point.readNumber),
      at: readPoints(point.readNumber),
    };
  };
};
