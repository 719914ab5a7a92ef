import { pow } from '../../math/elementary.js';
import type { Fail } from '../imported.js';
import { describe, itemsOf, numberOf } from './elements.js';
import { avogadro } from './mathml.js';
import type { Element } from './xml.js';

const moleculesIn = new Map([
  ['item', 1],
  ['dimensionless', 1],
  ['mole', avogadro],
  ['avogadro', avogadro],
]);

/**
 * Gives a check that an amount in some unit can be read as a count. The plain mole passes: it is the default of
 * Level 2, and what many tools write for counts. Someone who declares nanomoles or grams means them.
 */
export function createUnitCheck(model: Element, fail: Fail): (unit: string | undefined, owner: Element) => void {
  const definitions = new Map(itemsOf(model, 'listOfUnitDefinitions').map((it) => [it.attributes.get('id'), it]));

  function molecules(unit: string): number {
    const definition = definitions.get(unit);
    if (!definition) return unit === 'substance' ? 1 : (moleculesIn.get(unit) ?? NaN);
    return itemsOf(definition, 'listOfUnits').reduce((size, factor) => {
      const [multiplier = 1, scale = 0, exponent = 1] = ['multiplier', 'scale', 'exponent'].map((attribute) =>
        numberOf(factor, attribute, fail),
      );
      const kind = moleculesIn.get(factor.attributes.get('kind') ?? '') ?? NaN;
      return size * pow(multiplier * pow(10, scale) * kind, exponent);
    }, 1);
  }

  return (unit = 'substance', owner) => {
    const size = molecules(unit);
    if ([1, avogadro].some((count) => Math.abs(size / count - 1) < 1e-3)) return;
    const meaning = Number.isNaN(size) ? 'is no number of molecules' : `is ${size.toPrecision(3)} molecules`;
    fail(
      `${describe(owner)} has the substance unit "${unit}", which ${meaning}, but a stochastic run needs counts. ` +
        'Convert the model to the unit "item"; if its numbers are counts already, just declare that unit.',
      owner.line,
    );
  };
}
