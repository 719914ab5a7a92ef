import { call, constant, namesIn, product, named, sum, type Expression } from '../../math/expression/expression.js';
import { assembleScenario, createFormulaWriter, failIn, type Entry, type Fail } from '../imported.js';
import type { Scenario } from '../scenario.js';
import { readBlocks, type BlockLine } from './blocks.js';
import { expected, readSymbols, type Definition, type Species } from './symbols.js';

/** Reads a network that BioNetGen has generated. Species n is named `Sn`, and the groups are the observables. */
export function readBioNetGen(text: string, file?: string): Scenario {
  const fail: Fail = failIn(file);
  const write = createFormulaWriter(fail);
  const blocks = readBlocks(text, fail);
  const symbols = readSymbols(blocks, fail);
  const speciesNames = new Set(symbols.species.map(({ name }) => name));

  /** Thousands of reactions share a few constants, so each is worked out once. A function of species is no constant. */
  const massActions = new Map<string, number | string | undefined>();
  function massActionOf(law: string, orders: number, line: number): number | string | undefined {
    const key = `${orders} ${law}`;
    if (!massActions.has(key)) {
      const formula = product([symbols.formula(law, line), constant(orders)]);
      const written = write(formula, line);
      massActions.set(key, [...namesIn(formula)].some((name) => speciesNames.has(name)) ? undefined : written);
    }
    return massActions.get(key);
  }

  function lawOf(text: string, reactants: string[], line: number): Record<string, number | string> {
    const [, factor = '1', keyword, rest] = /^(?:(\S+)\*)?([A-Za-z]+)\s+([\w.].*)$/.exec(text) ?? [];
    if (!keyword || keyword === 'Ele') {
      const law = keyword ? `${factor}*(${rest})` : text;
      const massAction = massActionOf(law, orderings(reactants), line);
      if (massAction !== undefined) return { massAction };
      return { rate: write(product([symbols.formula(law, line), ...fallingCounts(reactants)]), line) };
    }
    const law =
      keywordLaws.get(keyword) ?? fail(`the rate law "${keyword}" is not supported. Write it as a function.`, line);
    const constants = rest.split(/\s+/).map((part) => symbols.formula(part, line));
    const rate = law(constants, reactants) ?? fail(`"${text}" has the wrong number of constants or reactants.`, line);
    return { rate: write(product([symbols.formula(factor, line), rate]), line) };
  }

  function reactionOf({ text, line }: BlockLine): Entry {
    const [, index, left, right, law] =
      /^(\d+)\s+([\d,]+)\s+([\d,]+)\s+(.+)$/.exec(text) ??
      fail(expected('an index, reactants, products and a rate', text), line);
    const [reactants, products] = [left, right].map((side) =>
      side.split(',').flatMap((item) => (item === '0' ? [] : symbols.speciesAt(item, line))),
    );
    const after = [...products.filter(({ fixed }) => !fixed), ...reactants.filter(({ fixed }) => fixed)];
    const equation = `${namesOf(reactants).join(' + ')} -> ${namesOf(after).join(' + ')}`.trim();
    return { value: { name: `R${index}`, equation, ...lawOf(law, namesOf(reactants), line) }, line };
  }

  const entries = (definitions: readonly Definition[], read: (it: Definition) => Expression): Map<string, Entry> =>
    new Map(definitions.map((it) => [it.name, { value: write(read(it), it.line), line: it.line }]));
  const valueOf = ({ text, line }: Definition): Expression => symbols.formula(text, line);

  return assembleScenario(
    {
      parameters: entries(symbols.parameters, valueOf),
      species: entries(symbols.species, (species) => roundedIfLarge(valueOf(species))),
      reactions: blocks.reactions.map(reactionOf),
      observables: entries(symbols.groups, symbols.groupSum),
    },
    file,
  );
}

/** From this count on, rounding moves one by half a percent at most. A smaller fraction may be a concentration. */
const leastRounded = 100;

/** BioNetGen's stochastic simulator rounds every starting count, since many are a concentration times a volume. */
function roundedIfLarge(count: Expression): Expression {
  if (count.kind === 'number') return count.value >= leastRounded ? constant(Math.round(count.value)) : count;
  return call('if', call('less', count, constant(leastRounded)), count, call('round', count));
}

const namesOf = (species: readonly Species[]): string[] => species.map(({ name }) => name);

/** For each reactant, its count less the copies of it that come earlier in the list: X, then X - 1. */
function fallingCounts(reactants: readonly string[]): Expression[] {
  const seen = new Map<string, number>();
  return reactants.map((species) => {
    const earlier = seen.get(species) ?? 0;
    seen.set(species, earlier + 1);
    return sum([named(species), constant(-earlier)]);
  });
}

/** The orders in which like reactants can be picked. A `.net` constant counts each order, and mass action only one. */
export function orderings(reactants: readonly string[]): number {
  const seen = new Map<string, number>();
  return reactants.reduce((orders, species) => {
    const copies = (seen.get(species) ?? 0) + 1;
    seen.set(species, copies);
    return orders * copies;
  }, 1);
}

/** The propensity, or nothing if the law does not take so many constants and reactants. */
type Law = (constants: readonly Expression[], reactants: readonly string[]) => Expression | undefined;

const saturation: Law = ([rate, ...halves], reactants) => {
  if (!rate || halves.length > reactants.length) return undefined;
  if (halves.length === 0) return rate;
  const denominators = halves.map((half, i) => sum([half, named(reactants[i])]));
  return call('divide', product([rate, ...fallingCounts(reactants)]), product(denominators));
};

const hill: Law = (constants, [first, ...others]) => {
  if (constants.length !== 3 || !first) return undefined;
  const [rate, half, exponent] = constants;
  const raised = call('power', named(first), exponent);
  const bound = call('divide', raised, sum([call('power', half, exponent), raised]));
  return product([rate, bound, ...fallingCounts([first, ...others]).slice(1)]);
};

/** The counts are totals, so the free substrate is the positive root of a quadratic. */
const michaelisMenten: Law = (constants, reactants) => {
  if (constants.length !== 2 || reactants.length !== 2) return undefined;
  const [turnover, half] = constants;
  const [substrate, enzyme] = reactants.map(named);
  const excess = sum([substrate, call('negate', half), call('negate', enzyme)]);
  const root = call('sqrt', sum([product([excess, excess]), product([constant(4), substrate, half])]));
  const free = product([constant(0.5), sum([excess, root])]);
  return call('divide', product([turnover, enzyme, free]), sum([half, free]));
};

/** The rate laws written as a keyword and its constants, as BioNetGen's own stochastic simulator computes them. */
const keywordLaws: ReadonlyMap<string, Law> = new Map([
  ['Sat', saturation],
  ['Hill', hill],
  ['MM', michaelisMenten],
]);
