import { applyOperator, type Operator } from './operators.js';

/** A parsed formula. `a - b` is the sum of `a` and the negation of `b`. */
export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'time' }
  | { readonly kind: 'call'; readonly operator: Operator; readonly args: readonly Expression[] };

export type Call = Extract<Expression, { kind: 'call' }>;

export const time: Expression = { kind: 'time' };
export const constant = (value: number): Expression => ({ kind: 'number', value });
export const named = (name: string): Expression => ({ kind: 'name', name });
export const call = (operator: Operator, ...args: Expression[]): Expression => ({ kind: 'call', operator, args });

export const isZero = (expression: Expression): boolean => expression.kind === 'number' && expression.value === 0;

export const sum = (terms: readonly Expression[]): Expression => chain('add', terms, 0);
export const product = (factors: readonly Expression[]): Expression => chain('multiply', factors, 1);

function chain(operator: Operator, operands: readonly Expression[], identity: number): Expression {
  const args = operands.filter((operand) => operand.kind !== 'number' || operand.value !== identity);
  return args.length > 1 ? { kind: 'call', operator, args } : (args[0] ?? constant(identity));
}

/** The names that an expression uses, in order of appearance. */
export function namesIn(expression: Expression, names = new Set<string>()): Set<string> {
  if (expression.kind === 'name') names.add(expression.name);
  if (expression.kind === 'call') for (const argument of expression.args) namesIn(argument, names);
  return names;
}

/** Every operation of a formula, outer ones first. */
export const callsIn = (expression: Expression): Call[] =>
  expression.kind === 'call' ? [expression, ...expression.args.flatMap(callsIn)] : [];

export function usesTime(expression: Expression): boolean {
  return expression.kind === 'time' || (expression.kind === 'call' && expression.args.some(usesTime));
}

/** Whether a formula keeps its value throughout a run. */
export function isFixed(expression: Expression, varies: (name: string) => boolean): boolean {
  if (expression.kind === 'call') return expression.args.every((argument) => isFixed(argument, varies));
  return expression.kind === 'name' ? !varies(expression.name) : expression.kind === 'number';
}

/** Replaces each name for which `replacement` has an answer, and folds the calls that become constant. */
export function substitute(expression: Expression, replacement: (name: string) => Expression | undefined): Expression {
  if (expression.kind === 'name') return replacement(expression.name) ?? expression;
  if (expression.kind !== 'call') return expression;
  const args = expression.args.map((argument) => substitute(argument, replacement));
  const numbers = args.flatMap((argument) => (argument.kind === 'number' ? [argument.value] : []));
  if (numbers.length === args.length) return constant(applyOperator(expression.operator, numbers));
  return { ...expression, args };
}
