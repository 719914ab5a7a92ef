import type { Expression } from './expression.js';
import { infixes, precedence } from './operators.js';

export interface PrintStyle {
  /** How to write a number that is not negative. By default, with every digit. */
  readonly number?: (value: number) => string;
}

/** Writes an expression so that parsing it gives the same value, to the last bit. */
export function printExpression(expression: Expression, { number = String }: PrintStyle = {}): string {
  const within = (least: number, inner: Expression): string => {
    const [text, level] = print(inner);
    return level < least ? `(${text})` : text;
  };

  function print(node: Expression): [text: string, level: number] {
    if (node.kind === 'name') return [node.name, precedence.atom];
    if (node.kind === 'time') return ['time()', precedence.atom];
    const magnitude = negated(node);
    if (magnitude) return [`-${within(precedence.power, magnitude)}`, precedence.sign];
    if (node.kind === 'number') {
      if (Number.isFinite(node.value)) return [number(node.value), precedence.atom];
      return [node.value > 0 ? '1 / 0' : '0 / 0', precedence.product];
    }
    const infix = infixes.find(({ operator }) => operator === node.operator);
    if (!infix) return [`${node.operator}(${node.args.map((arg) => within(0, arg)).join(', ')})`, precedence.atom];

    const { symbol, level } = infix;
    const [first, ...rest] = node.args;
    if (level === precedence.power) return [`${within(level + 1, first)}^${within(level, rest[0])}`, level];
    const tail = rest.map((operand) => {
      const subtracted = level === precedence.sum && negated(operand);
      return subtracted ? ` - ${within(level + 1, subtracted)}` : ` ${symbol} ${within(level + 1, operand)}`;
    });
    return [within(level === precedence.comparison ? level + 1 : level, first) + tail.join(''), level];
  }

  return within(0, expression);
}

/** The `x` of an expression that reads `-x`. */
function negated(node: Expression): Expression | undefined {
  if (node.kind === 'number' && (node.value < 0 || Object.is(node.value, -0))) return { ...node, value: -node.value };
  return node.kind === 'call' && node.operator === 'negate' ? node.args[0] : undefined;
}

/** A number as messages give it. */
export const brief = (value: number): string => String(Number(value.toPrecision(4)));
