import { pow } from '../../math/elementary.js';
import { call, constant, named, product, sum, type Expression } from '../../math/expression/expression.js';
import { collectTerms, printEquation, type Reaction, type Term } from '../../model/network.js';
import type { Factor } from './bases.js';
import type { Action, Operator, OperatorTerm } from './operator.js';

/** The sign counter n0 is species 0. */
export const counter = 0;

/** The species of a dual, and the one that counts the degree of each coordinate. */
export interface DualSpecies {
  readonly names: readonly string[];
  readonly of: (coordinate: number) => number;
}

/** Reads an operator as a network: the terms that change the state alike make one reaction, the rest the diagonal. */
export function readReactions(
  operator: Operator,
  species: DualSpecies,
): { reactions: Reaction[]; diagonal: Expression } {
  const groups = new Map<string, OperatorTerm[]>();
  for (const term of operator) {
    const key = JSON.stringify(changeOf(term, species));
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(term);
  }
  const diagonal = rateOf(groups.get('[]') ?? [], 1, species);
  groups.delete('[]');
  const ordered = [...groups.values()].sort(([a], [b]) => compareChanges(changeOf(a, species), changeOf(b, species)));
  return { reactions: ordered.flatMap((terms) => reactionsOf(terms, species)), diagonal };
}

export function changeOf({ actions }: OperatorTerm, species: DualSpecies): Term[] {
  return collectTerms(actions.map(({ coordinate, shift }) => ({ species: species.of(coordinate), count: shift })));
}

/** The order of a table: by the last species that changes, then by the first, and deaths before births. */
function compareChanges(a: readonly Term[], b: readonly Term[]): number {
  const [lastA, lastB] = [a[a.length - 1], b[b.length - 1]];
  return (
    lastA.species - lastB.species ||
    b.length - a.length ||
    a[0].species - b[0].species ||
    a[0].count - b[0].count ||
    lastA.count - lastB.count
  );
}

/** A rate whose sign may depend on the state makes two reactions, of which only one can fire in any state. */
function reactionsOf(terms: readonly OperatorTerm[], species: DualSpecies): Reaction[] {
  const signs = [...new Set(terms.map(({ coefficient }) => Math.sign(coefficient)))];
  return signs.map((sign) => {
    const reactants = commonNeeds(
      terms.filter(({ coefficient }) => sign * coefficient > 0),
      species,
    );
    const change = collectTerms([...changeOf(terms[0], species), { species: counter, count: sign < 0 ? 1 : 0 }]);
    const rate = rateOf(terms, sign, species);
    const propensity = signs.length > 1 ? call('max', rate, constant(0)) : rate;
    const label = printEquation({ reactants, change }, species.names);
    return { label, reactants, change, law: { kind: 'rate', propensity } };
  });
}

/** The counts below which all of these terms vanish. */
function commonNeeds(terms: readonly OperatorTerm[], species: DualSpecies): Term[] {
  const need = (term: OperatorTerm, coordinate: number): number => {
    const factors = term.actions.find((action) => action.coordinate === coordinate)?.factors ?? [];
    let count = 0;
    while (factors.some(([offset]) => count + offset === 0)) count++;
    return count;
  };
  return collectTerms(
    terms[0].actions.map(({ coordinate }) => ({
      species: species.of(coordinate),
      count: Math.min(...terms.map((term) => need(term, coordinate))),
    })),
  );
}

function rateOf(terms: readonly OperatorTerm[], sign: number, species: DualSpecies): Expression {
  return sum(
    terms.map(({ coefficient, actions }) => {
      const factors = actions.flatMap((action) =>
        action.factors
          .toSorted(([a], [b]) => Math.abs(a) - Math.abs(b))
          .map((factor) => printFactor(factor, action, species)),
      );
      const size = factors.reduce((size, factor) => size * factor.size, Math.abs(coefficient));
      const above = product([
        constant(Number(size.toPrecision(15))),
        ...factors.filter(({ below }) => !below).map(({ text }) => text),
      ]);
      const below = factors.filter(({ below }) => below).map(({ text }) => text);
      const magnitude = below.length > 0 ? call('divide', above, product(below)) : above;
      return sign * coefficient > 0 ? magnitude : call('negate', magnitude);
    }),
  );
}

/** Spells `n + 1/2` as `2 n + 1`, which moves a power of 2 into the coefficient. */
function printFactor(
  [offset, power]: Factor,
  { coordinate }: Action,
  species: DualSpecies,
): { text: Expression; size: number; below: boolean } {
  const slope = Number.isInteger(offset) ? 1 : 2;
  const base = sum([
    product([constant(slope), named(species.names[species.of(coordinate)])]),
    constant(slope * offset),
  ]);
  const exponent = Math.abs(power);
  const text = exponent === 1 ? base : exponent === 0.5 ? call('sqrt', base) : call('power', base, constant(exponent));
  return { text, size: pow(slope, -power), below: power < 0 };
}
