import { createEvaluator } from '../../src/math/expression/evaluator.js';
import { networkSlots, propensityOf } from '../../src/model/network.js';
import { buildModel } from '../../src/scenario/build/model.js';
import { parseScenario } from '../../src/scenario/load.js';
import { withOverrides } from '../../src/scenario/overrides.js';

export async function modelOf(text, overrides = {}) {
  return buildModel(withOverrides(await parseScenario(text, { file: 'f' }), overrides));
}

export async function problemOf(text, overrides = {}) {
  return (await modelOf(text, overrides)).problems[0];
}

/** The message of the `InputError` that a scenario must end in. */
export async function refusalOf(text, overrides = {}) {
  try {
    await modelOf(text, overrides);
  } catch (error) {
    if (error.name === 'InputError') return error.message;
    throw error;
  }
  throw new Error('The scenario was accepted.');
}

export function ratesOf({ network, start }, values = start, time = 0) {
  const slots = networkSlots(network);
  return network.reactions.map((reaction) =>
    createEvaluator(propensityOf(reaction, network.species), slots)(values, time),
  );
}

export const pointsIn = ({ at }) => at.values.map((point) => [...point]);
