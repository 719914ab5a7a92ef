import { constant, substitute, type Expression } from '../../math/expression/expression.js';
import type { Side } from './stoichiometry.js';

type Sign = 'zero' | 'notNegative' | 'any';

/** Past this stoichiometry the counts at which a reactant is lacking are not tried one by one. */
const countsTried = 4;

/** Whether a law might be negative in a state that lacks one of its reactants, as `kf A - kr B` is at A = 0. */
export function mayBeNegativeWhenLacking(law: Expression, reactants: Side): boolean {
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
