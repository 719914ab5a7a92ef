import { InputError, type KeyPath } from '../../errors.js';
import { limits } from '../../limits.js';
import { suggest } from '../../suggest.js';
import { call, constant, named, time, type Expression } from './expression.js';
import { functions, operations, infixes, precedence, type Operator } from './operators.js';
import { tokenize, type Token } from './tokenize.js';

const infixBySymbol = new Map(infixes.map((infix) => [infix.symbol, infix]));

const functionByName = new Map<string, Operator>([
  ...Object.keys(functions).map((name): [string, Operator] => [name, name as Operator]),
  ['ln', 'log'],
  ['pow', 'power'],
  ['not', 'not'],
  ['heaviside', 'step'],
]);

/**
 * Parses a formula, or throws an `InputError` at `key`. Names stay names, `t` and `pi` too, since a model may define
 * them; `time()` is always the clock.
 *
 * This is precedence climbing. The parsers of JavaScript expressions would read `-x^2` as `(-x)^2`.
 */
export function parseExpression(formula: string, key?: KeyPath): Expression {
  const tokens = tokenize(formula);
  let position = 0;

  function fail(problem: string): never {
    const quoted = formula.length > 100 ? `${formula.slice(0, 100)}…` : formula;
    throw new InputError(`cannot read "${quoted}": ${problem}`, { key });
  }

  function accept(symbol: string): boolean {
    const found = tokens[position].kind === 'symbol' && tokens[position].text === symbol;
    if (found) position++;
    return found;
  }

  function operation(least: number, depth: number): Expression {
    let left = operand(depth);
    let chain: Expression[] = [];
    let previous: Operator | undefined;
    for (;;) {
      const infix = infixBySymbol.get(tokens[position].text);
      if (!infix || infix.level < least) return left;
      position++;
      const { operator, level, symbol } = infix;
      const read = operation(operator === 'power' ? precedence.sign : level + 1, depth + 1);
      const right = symbol === '-' ? call('negate', read) : read;
      if (level === precedence.comparison && infixBySymbol.get(tokens[position].text)?.level === level) {
        fail('comparisons do not chain. Join them with "and".');
      }
      if (operator === previous && operations[operator].arity[1] === Infinity) {
        chain.push(right);
      } else {
        chain = [left, right];
        left = { kind: 'call', operator, args: chain };
        depth++;
      }
      previous = operator;
    }
  }

  function operand(depth: number): Expression {
    if (depth > limits.formulaDepth) fail(`it is nested more than ${limits.formulaDepth} levels deep.`);
    if (accept('-')) return call('negate', operation(precedence.sign, depth + 1));
    if (accept('!')) return call('not', operation(precedence.sign, depth + 1));
    if (accept('+')) return operation(precedence.sign, depth + 1);
    if (accept('(')) {
      const inner = operation(0, depth + 1);
      return accept(')') ? inner : fail(unexpected(tokens, position));
    }
    const { kind, text } = tokens[position];
    if (kind !== 'number' && kind !== 'name') fail(kind === 'end' ? 'a value is missing at its end.' : stray(text));
    position++;
    if (kind === 'number') return constant(Number(text));
    return accept('(') ? functionCall(text, depth + 1) : named(text);
  }

  function functionCall(name: string, depth: number): Expression {
    if (name === 'time' && accept(')')) return time;
    const operator = functionByName.get(name);
    if (!operator) {
      fail(
        `"${name}" is not a function.${suggest(name, functionByName.keys()) || ` For a product write ${name}*(…).`}`,
      );
    }
    const args = [operation(0, depth)];
    while (accept(',')) args.push(operation(0, depth));
    if (!accept(')')) fail(unexpected(tokens, position));
    const [least, most] = operations[operator].arity;
    if (args.length < least || args.length > most) {
      fail(`${name} takes ${least} argument${least > 1 ? 's' : ''}, not ${args.length}.`);
    }
    return { kind: 'call', operator, args };
  }

  const expression = operation(0, 0);
  return tokens[position].kind === 'end' ? expression : fail(unexpected(tokens, position));
}

const stray = (text: string): string => `"${text}" is out of place.`;

/** Says what is wrong with the token that follows a complete value. */
function unexpected(tokens: readonly Token[], position: number): string {
  const [before, { kind, text }, after] = tokens.slice(position - 1, position + 2);
  if (kind === 'end') return 'a ")" is missing.';
  if (text === ',' && before.kind === 'number' && after.kind === 'number') {
    return `a comma in a number is ambiguous. Write ${before.text}.${after.text} with a point, or leave it out.`;
  }
  if (before.kind === 'number' && /^_?\d/.test(text)) return 'a number may have no spaces or underscores in it.';
  if (text === '=') return '"=" is out of place. To compare, write "==".';
  if (kind === 'number' || kind === 'name' || text === '(') {
    return `an operator is missing before "${text}". For a product write ${before.text} * ${text}.`;
  }
  return stray(text);
}
