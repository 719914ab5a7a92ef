import { constant, substitute, time, usesTime, type Expression } from '../../math/expression/expression.js';
import { parseExpression } from '../../math/expression/parse.js';
import { expected, quote, refuse, type Field } from '../field.js';
import { namesWithRole, suggestName, type Names, type Role } from './names.js';

/** What the formulas in one part of a scenario may use. */
export interface Scope {
  readonly roles: readonly Role[];
  readonly time: boolean;
  /** The sentence that says so, for a formula that uses something else. */
  readonly rule: string;
  /** A last step for each checked formula. */
  readonly finish?: (expression: Expression, field: Field) => Expression;
}

export type FormulaReader = (field: Field) => Expression;

/** Reads numbers and formulas, and checks their names. Large networks repeat a few formulas, so each is parsed once. */
export function createFormulaReader(names: Names, scope: Scope): FormulaReader {
  const parsed = new Map<string | number, Expression>();

  function resolve(name: string, field: Field): Expression | undefined {
    const role = names.roles.get(name);
    if (role === undefined) return builtIns.get(name) ?? refuse(field, undeclared(name, names, scope));
    if (!scope.roles.includes(role)) refuse(field, `"${name}" is a ${role}. ${scope.rule}`);
    names.used.add(name);
    return undefined;
  }

  function read(source: string | number, field: Field): Expression {
    if (typeof source === 'number') {
      return Number.isFinite(source) ? constant(source) : expected(field, 'a finite number');
    }
    names.charge(source, field);
    const expression = substitute(parseExpression(source, field.key), (name) => resolve(name, field));
    if (!scope.time && usesTime(expression)) refuse(field, `${quote(source)} uses the time. ${scope.rule}`);
    return expression;
  }

  return (field) => {
    const { value } = field;
    if (typeof value !== 'number' && typeof value !== 'string') expected(field, 'a number or a formula');
    let expression = parsed.get(value);
    if (!expression) parsed.set(value, (expression = read(value, field)));
    return scope.finish?.(expression, field) ?? expression;
  };
}

const builtIns = new Map([
  ['t', time],
  ['pi', constant(Math.PI)],
  ['π', constant(Math.PI)],
]);

/** Names that mean something in other programs. */
const foreign: readonly [RegExp, string][] = [
  [/^time$/i, ' The time is written t.'],
  [/^e$/, " Euler's number is written exp(1)."],
  [/^(nan|inf|infinity)$/i, ' Give a finite number.'],
];

function undeclared(name: string, names: Names, { roles }: Scope): string {
  const homes = roles.includes('free symbol') ? '"parameters", or give its values under "at"' : '"parameters"';
  const advice = foreign.find(([pattern]) => pattern.test(name))?.[1] ?? suggestName(name, namesWithRole(names, roles));
  return `${quote(name)} is not defined.${advice || ` Add it to ${homes}.`}`;
}
