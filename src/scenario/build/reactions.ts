import { slotsOf } from '../../math/expression/evaluator.js';
import { namesIn, usesTime, type Expression } from '../../math/expression/expression.js';
import type { RateLaw, Reaction } from '../../model/network.js';
import { isGiven, optional, readList, readRecord, readText, refuse, type Field } from '../field.js';
import { keys } from '../keys.js';
import { createEquationReader } from './equation.js';
import { createFormulaReader, type Scope } from './formulas.js';
import type { Names } from './names.js';
import type { SweepPoint } from './sweep.js';

/** `scope` is that of a whole propensity. */
export function readReactions(list: Field, species: readonly string[], names: Names, scope: Scope): Reaction[] {
  const readEquation = createEquationReader(slotsOf(species), names.charge);
  const readPropensity = createFormulaReader(names, scope);
  const rule = scope.time
    ? '"massAction" is only the rate constant. To give the whole propensity, use "rate".'
    : '"massAction" is only the rate constant, a formula of parameters.';
  const readConstant = createFormulaReader(names, { ...scope, roles: ['parameter'], rule });

  return readList(list, 'reactions such as { equation: A -> B, massAction: 1 }', (field) => {
    const { name, equation, massAction, rate } = readRecord(field, keys.reaction);
    const { label, reactants, change } = readEquation(equation);
    if (isGiven(massAction) === isGiven(rate)) {
      refuse(field, `give "${label}" either "massAction" (a rate constant) or "rate" (the whole propensity).`);
    }
    const law: RateLaw = isGiven(rate)
      ? { kind: 'rate', propensity: readPropensity(rate) }
      : { kind: 'massAction', constant: readConstant(massAction) };
    return { label: optional(name, readText) ?? label, reactants, change, law };
  });
}

/** The function returned refuses a rate constant that is negative or not finite, where the parameters alone fix it. */
export function createConstantCheck(
  reactions: readonly Reaction[],
  changing: ReadonlySet<string>,
): (point: SweepPoint) => void {
  const firstUses = new Map<Expression, number>();
  reactions.forEach(({ law }, index) => {
    if (law.kind === 'massAction' && !firstUses.has(law.constant)) firstUses.set(law.constant, index);
  });
  const fixed = [...firstUses].filter(
    ([formula]) => !usesTime(formula) && ![...namesIn(formula)].some((name) => changing.has(name)),
  );

  return ({ evaluate }) => {
    for (const [formula, index] of fixed) {
      const value = evaluate(formula);
      if (value >= 0 && value < Infinity) continue;
      refuse(
        { key: ['reactions', index, 'massAction'] },
        `the rate constant of "${reactions[index].label}" is ${value}. It must be finite, and 0 or more.`,
      );
    }
  };
}
