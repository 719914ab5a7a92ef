import { call, constant, named, product, time, type Expression } from '../../math/expression/expression.js';
import { suggest } from '../../suggest.js';
import { createInliner, createNamer, type Fail } from '../imported.js';
import { indexById, type Declarations } from './declarations.js';
import { childOf, describe, flagOf, idOf, itemsOf, mathOf, numberOf } from './elements.js';
import { createMathReader, type Scope } from './mathml.js';
import type { Element } from './xml.js';

/** A species or parameter of the scenario. A species of the model is kept as its amount, never its concentration. */
export interface Variable {
  readonly name: string;
  /** The model's element for it. */
  readonly source: Element;
  /** Whether reactions may change it. Boundary and constant species are parameters, so they need not be whole. */
  readonly counted: boolean;
  /** Its value at time 0, as a formula of the parameters at time 0. */
  readonly start: () => Expression;
}

/** What the ids of a model mean in the scenario. Rules, functions and the rates of reactions are written out. */
export interface Symbols {
  /** By scenario name. */
  readonly variables: ReadonlyMap<string, Variable>;
  readonly nameOf: (id: string) => string;
  readonly freshName: (hint: string) => string;
  readonly formula: (math: Element) => Expression;
  readonly valueOf: (id: string, line: number) => Expression;
  readonly amountOf: (species: Element) => Expression;
  /** What turns the value of a symbol into the value that is kept: for a concentration, the size of its compartment. */
  readonly sizeOf: (symbol: Element) => Expression;
  readonly stoichiometryOf: (reference: Element) => Expression;
}

const valueAttributes: Readonly<Record<string, string[]>> = {
  compartment: ['size'],
  species: ['initialAmount', 'initialConcentration'],
  parameter: ['value'],
  localParameter: ['value'],
};

/** The variables in `frozen` are replaced by their values. */
export function createSymbols(declarations: Declarations, frozen: ReadonlyMap<string, number>, fail: Fail): Symbols {
  const { symbols, rules, initialAssignments, setByEvents, follow } = declarations;
  const namer = createNamer(symbols.keys());
  const read = createMathReader(declarations.functions, fail);
  const variables = new Map<string, Variable>();
  const [now, atStart] = [time, constant(0)].map((clock): Scope => {
    const inline = createInliner(fail);
    const scope: Scope = { time: clock, resolve: (id, line) => inline(id, line, () => meaningOf(id, line, scope)) };
    return scope;
  });

  function meaningOf(id: string, line: number, scope: Scope): Expression {
    const symbol = symbols.get(id) ?? fail(`"${id}" is not defined.${suggest(id, symbols.keys())}`, line);
    const rule = rules.get(id);
    if (rule) return read(rule, scope);
    if (symbol.name === 'reaction') return rateOf(symbol, scope);
    if (symbol.name === 'speciesReference') return stoichiometryOf(symbol, scope);
    const kept = scope === atStart && isCounted(symbol) ? startOf(id, symbol) : reference(namer.own(id), id, symbol);
    return isConcentration(symbol) ? call('divide', kept, compartmentOf(symbol, scope)) : kept;
  }

  function reference(name: string, id: string, symbol: Element): Expression {
    const value = frozen.get(name);
    if (value !== undefined) return constant(value);
    return variables.has(name) ? named(name) : startOf(id, symbol);
  }

  const isCounted = (symbol: Element): boolean =>
    symbol.name === 'species' && !flagOf(symbol, 'boundaryCondition', fail) && !flagOf(symbol, 'constant', fail);

  function isConcentration(symbol: Element): boolean {
    if (symbol.name !== 'species' || flagOf(symbol, 'hasOnlySubstanceUnits', fail)) return false;
    return numberOf(follow(symbol, 'compartment', ['compartment'])[1], 'spatialDimensions', fail) !== 0;
  }

  const compartmentOf = (species: Element, scope: Scope): Expression =>
    scope.resolve(follow(species, 'compartment', ['compartment'])[0], species.line);

  const sizeOf = (symbol: Element, scope = now): Expression =>
    isConcentration(symbol) ? compartmentOf(symbol, scope) : constant(1);

  const givenValues = (symbol: Element): (number | undefined)[] =>
    valueAttributes[symbol.name].map((attribute) => numberOf(symbol, attribute, fail));

  /** A local parameter has no `id` among the model's. */
  function startOf(id: string | undefined, symbol: Element): Expression {
    const assignment = id && initialAssignments.get(id);
    if (assignment) return product([read(assignment, atStart), sizeOf(symbol, atStart)]);
    const [value, concentration] = givenValues(symbol);
    if (concentration !== undefined) {
      if (value !== undefined) fail(`${describe(symbol)} has both an amount and a concentration.`, symbol.line);
      return product([constant(concentration), compartmentOf(symbol, atStart)]);
    }
    const attributes = valueAttributes[symbol.name].join(' or ');
    return constant(value ?? fail(`${describe(symbol)} has no ${attributes}, but the model needs it.`, symbol.line));
  }

  function stoichiometryOf(reference: Element, scope = now): Expression {
    const id = reference.attributes.get('id') ?? '';
    const math = rules.get(id) ?? mathOf(childOf(reference, 'stoichiometryMath'));
    if (math) return read(math, scope);
    const assignment = initialAssignments.get(id);
    return assignment ? read(assignment, atStart) : constant(numberOf(reference, 'stoichiometry', fail) ?? 1);
  }

  /** What has no finite value and never changes is no variable. A formula that uses it gets the value, or is refused. */
  function declare(name: string, id: string | undefined, source: Element): void {
    const counted = isCounted(source);
    const assigned = id !== undefined && (initialAssignments.has(id) || setByEvents.has(id));
    if (frozen.has(name) || !(counted || assigned || givenValues(source).some(Number.isFinite))) return;
    variables.set(name, { name, source, counted, start: () => startOf(id, source) });
  }

  function declareLocals(id: string, reaction: Element): Map<string, Expression> {
    const law = childOf(reaction, 'kineticLaw');
    const parameters = indexById([...itemsOf(law, 'listOfParameters'), ...itemsOf(law, 'listOfLocalParameters')], fail);
    const locals = new Map<string, Expression>();
    for (const [local, parameter] of parameters) {
      const name = namer.fresh(`${id}_${local}`);
      declare(name, undefined, parameter);
      locals.set(local, reference(name, '', parameter));
    }
    return locals;
  }

  function rateOf(reaction: Element, scope: Scope): Expression {
    const law = mathOf(childOf(reaction, 'kineticLaw'));
    if (!law) fail(`${describe(reaction)} has no kinetic law, so its rate is unknown.`, reaction.line);
    return read(law, { ...scope, locals: localsOf.get(reaction) });
  }

  const localsOf = new Map<Element, Map<string, Expression>>();
  for (const [id, symbol] of symbols) {
    if (symbol.name === 'reaction') localsOf.set(symbol, declareLocals(id, symbol));
    else if (symbol.name in valueAttributes && !rules.has(id)) declare(namer.own(id), id, symbol);
  }

  return {
    variables,
    nameOf: namer.own,
    freshName: namer.fresh,
    formula: (math) => read(math, now),
    valueOf: now.resolve,
    amountOf(species) {
      const id = idOf(species, 'id', fail);
      if (!rules.has(id)) return reference(namer.own(id), id, species);
      return product([now.resolve(id, species.line), sizeOf(species)]);
    },
    sizeOf,
    stoichiometryOf,
  };
}
