import { pow } from '../../math/elementary.js';
import { constant, product, substitute, type Expression } from '../../math/expression/expression.js';
import { createFormulaWriter, createInliner, type Fail } from '../imported.js';
import type { Declarations } from './declarations.js';
import { describe, flagOf, itemsOf, numberOf } from './elements.js';
import { avogadro } from './mathml.js';
import { createSymbols } from './symbols.js';
import type { Element } from './xml.js';

/** Scenario name → a whole, positive number of molecules. */
export type Side = ReadonlyMap<string, number>;

export interface Stoichiometry {
  readonly sides: ReadonlyMap<Element, readonly [reactants: Side, products: Side]>;
  /** The parameters that went into it. They cease to be parameters, as setting one could not change an equation. */
  readonly frozen: ReadonlyMap<string, number>;
}

/** Works out how many molecules each reaction takes and gives, conversion factors included. */
export function readStoichiometry(declarations: Declarations, fail: Fail): Stoichiometry {
  const { model, rules, setByEvents, follow } = declarations;
  const symbols = createSymbols(declarations, new Map(), fail);
  const [measure, inline, checkUnit] = [createFormulaWriter(fail), createInliner(fail), createUnitCheck(model, fail)];
  const eventTargets = new Set(Array.from(setByEvents, symbols.nameOf));
  const frozen = new Map<string, number>();

  /** The value of a formula, if nothing in it changes during a run. */
  function fixedValue(formula: Expression, line: number): number | undefined {
    measure(formula, line);
    const folded = substitute(formula, (name) => {
      const variable = symbols.variables.get(name);
      if (!variable || variable.counted || eventTargets.has(name)) return undefined;
      return inline(name, line, () => {
        const value = fixedValue(variable.start(), line);
        if (value === undefined) return { kind: 'name', name };
        frozen.set(name, value);
        return constant(value);
      });
    });
    return folded.kind === 'number' ? folded.value : undefined;
  }

  function conversionOf(species: Element): Expression {
    const owner = [species, model].find(({ attributes }) => attributes.has('conversionFactor'));
    return owner ? symbols.valueOf(follow(owner, 'conversionFactor', ['parameter'])[0], owner.line) : constant(1);
  }

  function sidesOf(reaction: Element): [Side, Side] {
    const sides = [new Map<string, number>(), new Map<string, number>()] as const;
    for (const [side, list] of ['listOfReactants', 'listOfProducts'].entries()) {
      for (const reference of itemsOf(reaction, list)) {
        const { line } = reference;
        const [id, species] = follow(reference, 'species', ['species']);
        const subject = `the stoichiometry of "${id}" in ${describe(reaction)}`;
        const fixed = (formula: Expression): number =>
          (setByEvents.has(reference.attributes.get('id') ?? '') ? undefined : fixedValue(formula, line)) ??
          fail(`${subject} can change during a run, which is not supported.`, line);

        if (flagOf(species, 'boundaryCondition', fail)) {
          if (reference.attributes.has('id')) fixed(symbols.stoichiometryOf(reference));
          continue;
        }
        if (rules.has(id) || flagOf(species, 'constant', fail)) {
          fail(`a reaction cannot change "${id}", which is constant or has a rule. Make it a boundary species.`, line);
        }
        checkUnit(species.attributes.get('substanceUnits') ?? model.attributes.get('substanceUnits'), species);
        const value = fixed(product([symbols.stoichiometryOf(reference), conversionOf(species)]));
        const count = Math.round(value);
        if (!Number.isSafeInteger(count) || Math.abs(value - count) > 1e-9 * Math.abs(value)) {
          fail(`${subject} comes to ${value}, but molecules come in whole numbers.`, line);
        }
        const [name, terms] = [symbols.nameOf(id), sides[count < 0 ? 1 - side : side]];
        if (count !== 0) terms.set(name, (terms.get(name) ?? 0) + Math.abs(count));
      }
    }
    return [...sides];
  }

  const reactions = itemsOf(model, 'listOfReactions');
  const sides = new Map(reactions.map((reaction) => [reaction, sidesOf(reaction)]));
  if (reactions.length > 0 && model.attributes.has('extentUnits'))
    checkUnit(model.attributes.get('extentUnits'), model);
  return { sides, frozen };
}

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
function createUnitCheck(model: Element, fail: Fail): (unit: string | undefined, owner: Element) => void {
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
