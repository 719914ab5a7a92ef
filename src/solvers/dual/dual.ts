import { pow } from '../../math/elementary.js';
import { constant } from '../../math/expression/expression.js';
import { collect, type Polynomial } from '../../math/expression/polynomial.js';
import { printExpression } from '../../math/expression/print.js';
import type { LangevinProblem, SignedObservable, SignedProblem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import { createAlgebra, type Algebra } from './backward.js';
import { atStart, type Coordinate } from './coordinates.js';
import { changeOf, counter, readReactions, type DualSpecies } from './reactions.js';
import type { PolynomialSystem } from './system.js';

/** What settings and results call a coordinate: a variable's name, or a dummy's formula. */
const coordinateName = ({ formula }: Coordinate): string => printExpression(formula);

/** The paper's choice: Legendre's polynomials for a dummy between -1 and 1, and powers for everything else. */
export function defaultChoice(coordinate: Coordinate): BasisChoice {
  const basis = coordinate.kind === 'tanh' ? 'legendre' : 'power';
  return { variable: coordinateName(coordinate), basis, scale: 1, centre: 0 };
}

/** Whether these choices change nothing. */
export function areDefaults({ coordinates }: PolynomialSystem, chosen: readonly BasisChoice[]): boolean {
  const usual = new Map(coordinates.map(defaultChoice).map(({ variable, basis }) => [variable, basis]));
  return chosen.every(
    ({ variable, basis, scale, centre }) => basis === usual.get(variable) && scale === 1 && centre === 0,
  );
}

/**
 * The birth-death process whose weighted samples give the problem's expectations. `chosen` overrides the default bases.
 */
export function deriveDual(
  problem: LangevinProblem,
  system: PolynomialSystem,
  chosen: readonly BasisChoice[],
): SignedProblem {
  const byName = new Map(chosen.map((choice) => [choice.variable, choice]));
  const choices = system.coordinates.map((each) => byName.get(coordinateName(each)) ?? defaultChoice(each));
  const algebra = createAlgebra(system, choices);
  const generator = algebra.generator();

  // A free symbol that only shifts a dummy's argument, like the paper's alpha, needs no species.
  const used = new Set([
    ...problem.variables.keys(),
    ...generator.flatMap(({ actions }) => actions.map(({ coordinate }) => coordinate)),
    ...system.observables.flat().flatMap(({ symbols }) => symbols),
  ]);
  const needed = [...used].sort((a, b) => a - b);
  const speciesOf = new Map(needed.map((coordinate, i) => [coordinate, i + 1]));
  const species: DualSpecies = {
    names: speciesNames(needed.length + 1, problem.at.names),
    of: (coordinate) => speciesOf.get(coordinate) ?? NaN,
  };

  const { reactions, diagonal } = readReactions(generator, species);
  const weighting = { counter, potential: diagonal, plusRates: true };
  return {
    kind: 'signed',
    swept: problem.swept,
    times: problem.times,
    at: problem.at,
    network: { species: species.names, parameters: [], reactions, events: [], weighting },
    values: new Float64Array(species.names.length),
    readouts: needed.map((coordinate) => {
      const { basis, scale, centre } = choices[coordinate];
      const argument = atStart(system.coordinates[coordinate].formula);
      return { species: species.of(coordinate), basis, argument, scale, centre };
    }),
    observables: problem.observables.map(({ name }, i) => ({
      name,
      starts: startsOf(system.observables[i], algebra, species),
      factor: constant(1),
    })),
  };
}

/** n0, n1, and so on, with a longer prefix if the user's own names look like these. */
function speciesNames(count: number, taken: readonly string[]): string[] {
  for (let prefix = 'n'; ; prefix += '_') {
    const names = Array.from({ length: count }, (_, i) => prefix + i);
    if (!names.some((name) => taken.includes(name))) return names;
  }
}

/** An observable's coefficients in the basis: multiplication by it, applied to the constant φ_0. */
function startsOf(observable: Polynomial, algebra: Algebra, species: DualSpecies): SignedObservable['starts'] {
  const terms = algebra.times(observable).map((term) => ({
    coefficient: term.actions
      .flatMap(({ factors }) => factors)
      .reduce((value, [offset, power]) => value * pow(offset, power), term.coefficient),
    counts: changeOf(term, species),
  }));
  const reachable = terms.filter(({ counts }) => counts.every(({ count }) => count > 0));
  return collect(reachable, ({ counts }) => JSON.stringify(counts)).map(({ coefficient, counts }) => ({
    weight: coefficient,
    counts,
  }));
}
