import { call, constant, isFixed, product, type Expression } from '../../math/expression/expression.js';
import type { Reaction } from '../network.js';

/** Past this many of one reactant a reaction goes the general way, where no factorial can overflow. */
const highestOrder = 3;

/**
 * The mass-action constant of a reaction, if it has one that uses none of the names that `vary`. A rate such as
 * `k * A * B / volume` counts too, since SBML has no other way to say mass action.
 */
export function massActionConstant(
  { law, reactants }: Reaction,
  species: readonly string[],
  varies: (name: string) => boolean,
): Expression | undefined {
  if (reactants.some(({ count }) => count > (law.kind === 'rate' ? 1 : highestOrder))) return undefined;
  if (law.kind === 'massAction') return isFixed(law.constant, varies) ? law.constant : undefined;

  const factors = factorsOf(law.propensity);
  for (const term of reactants) {
    const place = factors.findIndex((factor) => factor.kind === 'name' && factor.name === species[term.species]);
    if (place < 0) return undefined;
    factors.splice(place, 1);
  }
  return factors.every((factor) => isFixed(factor, varies)) ? product(factors) : undefined;
}

function factorsOf(expression: Expression): Expression[] {
  if (expression.kind !== 'call') return [expression];
  const { operator, args } = expression;
  if (operator === 'divide') return [...factorsOf(args[0]), call('divide', constant(1), args[1])];
  return operator === 'multiply' ? args.flatMap(factorsOf) : [expression];
}
