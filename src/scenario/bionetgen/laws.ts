import { call, constant, named, product, sum, type Expression } from '../../math/expression/expression.js';

/** For each reactant, its count less the copies of it that come earlier in the list: X, then X - 1. */
export function fallingCounts(reactants: readonly string[]): Expression[] {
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
export const keywordLaws: ReadonlyMap<string, Law> = new Map([
  ['Sat', saturation],
  ['Hill', hill],
  ['MM', michaelisMenten],
]);
