import { call, constant, isFixed, product, substitute, sum, type Expression } from './expression.js';
import { applyOperator, stepwise, type Operator } from './operators.js';

/**
 * The same formula with fewer operations, but for rounding: the numbers of each sum and product are gathered at its head,
 * and after them the parts that do not vary. What lies inside a step is left alone, since there rounding decides.
 */
export function simplify(expression: Expression, varies: (name: string) => boolean = () => true): Expression {
  if (expression.kind !== 'call') return expression;
  const { operator } = expression;
  const args = stepwise.has(operator) ? expression.args : expression.args.map((part) => simplify(part, varies));
  const numbers = numbersIn(args);
  if (numbers.length === args.length) return constant(applyOperator(operator, numbers));
  const [u, v] = args;
  if (operator === 'add' || operator === 'multiply') return gather(operator, args, varies);
  if (operator === 'negate') return gather('multiply', [constant(-1), u], varies);
  if (operator === 'divide' && v.kind === 'number' && isPowerOfTwo(v.value)) {
    return gather('multiply', [constant(1 / v.value), u], varies);
  }
  if (operator === 'divide' && u.kind === 'number' && u.value === 0) return u;
  if ((operator === 'power' || operator === 'divide') && v.kind === 'number' && v.value === 1) return u;
  if (operator === 'if' && u.kind === 'number') return args[u.value === 0 ? 2 : 1];
  return { ...expression, args };
}

/** A formula with a number in the place of one variable. */
export const fixing = (expression: Expression, name: string, value: number): Expression =>
  simplify(substitute(expression, (other) => (other === name ? constant(value) : undefined)));

const isPowerOfTwo = (value: number): boolean =>
  Number.isInteger(value) && value > 1 && (value & (value - 1)) === 0 && value < 2 ** 31;

const numbersIn = (parts: readonly Expression[]): number[] =>
  parts.flatMap((part) => (part.kind === 'number' ? [part.value] : []));

/** The terms of a sum or the factors of a product. Anything else is its own one operand. */
export const operandsOf = (operator: Operator, expression: Expression): readonly Expression[] =>
  expression.kind === 'call' && expression.operator === operator
    ? expression.args.flatMap((part) => operandsOf(operator, part))
    : [expression];

function gather(
  operator: 'add' | 'multiply',
  args: readonly Expression[],
  varies: (name: string) => boolean,
): Expression {
  const [join, identity] = operator === 'add' ? [sum, 0] : [product, 1];
  const parts = args.flatMap((part) => operandsOf(operator, part));
  const number = applyOperator(operator, [identity, ...numbersIn(parts)]);
  if (operator === 'multiply' && number === 0) return constant(0);
  const rest = parts.filter(({ kind }) => kind !== 'number');
  const fixed = rest.filter((part) => isFixed(part, varies));
  return join([join([constant(number), ...fixed]), ...rest.filter((part) => !fixed.includes(part))]);
}

/** A factor of a product. It is `rooted` if it came from under a root. */
export interface Power {
  readonly base: Expression;
  readonly exponent: number;
  readonly rooted: boolean;
}

export const plain = (base: Expression): Power => ({ base, exponent: 1, rooted: false });

/** A formula as a product of powers. */
export function powersOf(expression: Expression): readonly Power[] {
  if (expression.kind !== 'call') return [plain(expression)];
  const [u, v] = expression.args;
  switch (expression.operator) {
    case 'multiply':
      return expression.args.flatMap(powersOf);
    case 'negate':
      return [plain(constant(-1)), ...powersOf(u)];
    case 'divide':
      return [...powersOf(u), ...powersOf(v).map((power) => ({ ...power, exponent: -power.exponent }))];
    case 'sqrt':
      return [{ base: u, exponent: 0.5, rooted: true }];
    case 'power':
      return [v.kind === 'number' ? { base: u, exponent: v.value, rooted: v.value % 1 !== 0 } : plain(expression)];
    default:
      return [plain(expression)];
  }
}

export const productOf = (powers: readonly Omit<Power, 'rooted'>[]): Expression =>
  simplify(
    product(powers.map(({ base, exponent }) => (exponent ? call('power', base, constant(exponent)) : constant(1)))),
  );
