import type { Operator } from './operators.js';

/** How tightly each kind of operator binds. A power binds tighter than a sign, so `-x^2` is `-(x^2)`. */
export const precedence = { or: 1, and: 2, comparison: 3, sum: 4, product: 5, sign: 6, power: 7, atom: 8 } as const;

export interface Infix {
  readonly symbol: string;
  readonly operator: Operator;
  readonly level: number;
}

export const infixes: readonly Infix[] = [
  { symbol: '||', operator: 'or', level: precedence.or },
  { symbol: '&&', operator: 'and', level: precedence.and },
  { symbol: '<', operator: 'less', level: precedence.comparison },
  { symbol: '<=', operator: 'lessOrEqual', level: precedence.comparison },
  { symbol: '>', operator: 'greater', level: precedence.comparison },
  { symbol: '>=', operator: 'greaterOrEqual', level: precedence.comparison },
  { symbol: '==', operator: 'equal', level: precedence.comparison },
  { symbol: '!=', operator: 'unequal', level: precedence.comparison },
  { symbol: '+', operator: 'add', level: precedence.sum },
  { symbol: '-', operator: 'add', level: precedence.sum },
  { symbol: '*', operator: 'multiply', level: precedence.product },
  { symbol: '/', operator: 'divide', level: precedence.product },
  { symbol: '^', operator: 'power', level: precedence.power },
];
