import { call, constant, namesIn, substitute, type Expression } from '../../math/expression/expression.js';
import { assembleScenario, createFormulaWriter, failIn, type Entry } from '../imported.js';
import type { Scenario } from '../scenario.js';
import { readDeclarations } from './declarations.js';
import { childOf, idOf } from './elements.js';
import { readEvents } from './events.js';
import { readStoichiometry, type Side } from './stoichiometry.js';
import { supportedModel } from './structure.js';
import { createSymbols, type Variable } from './symbols.js';
import { parseXml, type Element } from './xml.js';

/** Past this stoichiometry the counts at which a reactant is lacking are not tried one by one. */
const countsTried = 4;

/** Reads SBML core, Level 2 or 3. The observables are the amount of each species, and each variable with a rule. */
export function readSbml(text: string, file?: string): Scenario {
  const fail = failIn(file);
  const write = createFormulaWriter(fail);
  const declarations = readDeclarations(supportedModel(parseXml(text, fail), fail), fail);
  const { sides, frozen } = readStoichiometry(declarations, fail);
  const symbols = createSymbols(declarations, frozen, fail);
  const eventTargets = new Set(Array.from(declarations.setByEvents, symbols.nameOf));

  /** An initial assignment holds at time 0 alone, so a parameter must not follow one that an event sets. */
  function startOf({ name, counted, source: { line }, start }: Variable): [string, Entry] {
    const formula = start();
    const value = write(formula, line);
    const follows = !counted && [...namesIn(formula)].some((other) => eventTargets.has(other));
    return [name, { value: follows ? `initial(${value})` : value, line }];
  }

  function reactionsOf(reaction: Element, reactants: Side, products: Side): Entry[] {
    const name = idOf(reaction, 'id', fail);
    const { line } = reaction;
    const law = symbols.valueOf(name, line);
    const rate = write(law, childOf(reaction, 'kineticLaw')?.line ?? line);
    if (reactants.size + products.size === 0) return [];
    const forward = { value: { name, equation: printSides(reactants, products), rate }, line };
    if (!mayBeNegativeWhenLacking(law, reactants)) return [forward];
    // Without its reactants a reaction's law is not looked at, which would hide a reversible one running backwards.
    // This twin needs none. Its rate is never positive, so all that it can do is end the run with that error.
    const negativePart = write(call('if', call('less', law, constant(0)), law, constant(0)), line);
    return [forward, { value: { name, equation: printSides(new Map(), reactants), rate: negativePart }, line }];
  }

  const observables = new Map<string, Entry>();
  for (const [id, symbol] of declarations.symbols) {
    if (symbol.name !== 'species' && !declarations.rules.has(id)) continue;
    const line = declarations.rules.get(id)?.line ?? symbol.line;
    const formula = symbol.name === 'species' ? symbols.amountOf(symbol) : symbols.valueOf(id, line);
    observables.set(symbols.nameOf(id), { value: write(formula, line), line });
  }

  const variables = [...symbols.variables.values()];
  const species = new Map(variables.filter(({ counted }) => counted).map(startOf));
  if (observables.size === 0) fail('the model has no species and no rules, so there is nothing to report.');
  // A scenario needs a species, though a model may be all rules, events and boundary species.
  if (species.size === 0) species.set(symbols.freshName('inert'), { value: 0, line: declarations.model.line });
  return assembleScenario(
    {
      parameters: new Map(variables.filter(({ counted }) => !counted).map(startOf)),
      species,
      reactions: [...sides].flatMap(([reaction, [reactants, products]]) => reactionsOf(reaction, reactants, products)),
      events: readEvents(declarations, symbols, write, fail),
      observables,
    },
    file,
  );
}

function printSides(...sides: [Side, Side]): string {
  const terms = sides.map((side) => Array.from(side, ([name, count]) => (count === 1 ? name : `${count} ${name}`)));
  return `${terms[0].join(' + ')} -> ${terms[1].join(' + ')}`.trim();
}

type Sign = 'zero' | 'notNegative' | 'any';

/** Whether a law might be negative in a state that lacks one of its reactants, as `kf A - kr B` is at A = 0. */
function mayBeNegativeWhenLacking(law: Expression, reactants: Side): boolean {
  if (signOf(law) !== 'any') return false;
  for (const [species, needed] of reactants) {
    if (needed > countsTried) return true;
    for (let count = 0; count < needed; count++) {
      if (signOf(substitute(law, (name) => (name === species ? constant(count) : undefined))) === 'any') return true;
    }
  }
  return false;
}

/** What the form of a formula says about its sign, where no name stands for a negative number. */
function signOf(formula: Expression): Sign {
  if (formula.kind === 'number') return formula.value === 0 ? 'zero' : formula.value > 0 ? 'notNegative' : 'any';
  if (formula.kind !== 'call') return 'notNegative';
  const signs = formula.args.map(signOf);
  const weakest = signs.includes('any') ? 'any' : signs.includes('notNegative') ? 'notNegative' : 'zero';
  switch (formula.operator) {
    case 'add':
      return weakest;
    case 'multiply':
      return signs.includes('zero') ? 'zero' : weakest;
    case 'divide':
      return signs[0] === 'zero' ? 'zero' : weakest;
    case 'negate':
      return weakest === 'zero' ? 'zero' : 'any';
    case 'power':
      return signs[0] === 'any' ? 'any' : 'notNegative';
    case 'if':
      return signs.includes('any', 1) ? 'any' : 'notNegative';
    default:
      return ['abs', 'exp', 'sqrt'].includes(formula.operator) ? 'notNegative' : 'any';
  }
}
