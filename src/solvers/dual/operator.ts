import { collect, pairwise } from '../../math/expression/polynomial.js';
import type { Factor, Move } from './bases.js';

/** What a term does to the degree of one coordinate. Its factors are sorted by offset. */
export interface Action extends Omit<Move, 'coefficient'> {
  readonly coordinate: number;
}

/** A coefficient times actions on some coordinates, sorted by coordinate. */
export interface OperatorTerm {
  readonly coefficient: number;
  readonly actions: readonly Action[];
}

/** A linear operator on products of basis polynomials, as a sum of unlike terms. */
export type Operator = readonly OperatorTerm[];

export const scalar = (coefficient: number): Operator => (coefficient === 0 ? [] : [{ coefficient, actions: [] }]);

export function operatorOn(coordinate: number, moves: readonly Move[]): Operator {
  return moves.map(({ coefficient, shift, factors }) => ({ coefficient, actions: [{ coordinate, shift, factors }] }));
}

const keyOf = ({ actions }: OperatorTerm): string =>
  actions.map(({ coordinate, shift, factors }) => `${coordinate}:${shift}:${factors.join()}`).join(' ');

export const addOperators = (operators: readonly Operator[]): Operator => collect(operators.flat(), keyOf);

/** The product of operators as it is written: the last one acts first. */
export function compose(...operators: readonly Operator[]): Operator {
  return operators.reduce((second, first) => collect(pairwise(second, first, composeTerms), keyOf), scalar(1));
}

function composeTerms(second: OperatorTerm, first: OperatorTerm): OperatorTerm {
  const actions = new Map(first.actions.map((action) => [action.coordinate, action]));
  for (const action of second.actions) {
    const earlier = actions.get(action.coordinate);
    actions.set(action.coordinate, earlier ? composeActions(action, earlier) : action);
  }
  return {
    coefficient: second.coefficient * first.coefficient,
    actions: [...actions.values()].sort((a, b) => a.coordinate - b.coordinate),
  };
}

/** The second action sees the degree that the first has left, so its offsets move by the first one's shift. */
function composeActions(second: Action, first: Action): Action {
  const powers = new Map(first.factors);
  for (const [offset, power] of second.factors) {
    powers.set(offset + first.shift, (powers.get(offset + first.shift) ?? 0) + power);
  }
  const factors: Factor[] = [...powers].sort(([a], [b]) => a - b);
  return { coordinate: first.coordinate, shift: first.shift + second.shift, factors };
}
