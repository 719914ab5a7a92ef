import { call, constant, isFixed, named, substitute, type Expression } from '../../math/expression/expression.js';
import type { Operator } from '../../math/expression/operators.js';
import { parseExpression } from '../../math/expression/parse.js';
import { operandsOf, simplify } from '../../math/expression/simplify.js';
import { elementary } from '../../math/wasm/elementary.js';
import { createFormulaWriter, type FormulaWriter } from '../../math/wasm/formulas.js';
import { bits, block, real, set, zeros } from '../../math/wasm/text.js';

const templates = new WeakMap<TemplateStringsArray, Expression>();

/** Formulas put together in the language of scenarios, so that a scheme reads as it does on paper. */
export function formula(text: TemplateStringsArray, ...parts: (Expression | number)[]): Expression {
  const template = templates.get(text) ?? parseExpression(text.reduce((all, next, i) => `${all} p${i - 1} ${next}`));
  templates.set(text, template);
  return substitute(template, (name) => {
    const part = parts[Number(name.slice(1))];
    return typeof part === 'number' ? constant(part) : part;
  });
}

/** The arithmetic of one function of the kernel, which is a loop over pairs of paths. */
export interface Routine {
  /** A value that an instruction gives for each pair. */
  readonly input: (instruction: string) => Expression;
  /** A value that all paths share, such as the time. What follows from these alone is worked out before the loop. */
  readonly shared: (instruction: string) => Expression;
  /** Works a formula out, and returns what stands for it in later ones. */
  readonly value: (expression: Expression) => Expression;
  /** The value that `write` gives, or 0 where the condition fails. A pair for which it fails skips the work. */
  readonly onlyIf: (condition: Expression, write: () => Expression) => Expression;
  /** The instruction that gives a formula's value. */
  readonly write: (expression: Expression) => string;
  /** `last` are the caller's own lines, which end the body. */
  readonly finish: (last: readonly string[]) => {
    before: string[];
    body: string[];
    locals: string[];
    called: Operator[];
  };
}

/** `number` gives the instruction for a constant. */
export function createRoutine(number: (value: number) => string): Routine {
  const instructions = new Map<string, string>();
  const varying = new Set<string>();
  const varies = (name: string): boolean => varying.has(name);
  const variable = (name: string): string => instructions.get(name) as string;
  const writers: FormulaWriter[] = [];

  function open(isVariable: (name: string) => boolean, fixed: (expression: Expression) => string): FormulaWriter {
    const special = (operator: Operator, args: readonly Expression[]): string | undefined =>
      writeSpecial(operator, args, writer, number);
    const writer = createFormulaWriter({ variable, fixed, special, prefix: `v${writers.length}.` }, isVariable);
    writers.push(writer);
    return writer;
  }

  const before = open(
    () => true,
    (expression) => number((substitute(expression, () => undefined) as { value: number }).value),
  );
  const body = open(varies, before.write);
  let current = body;

  function name(instruction: string, isVarying: boolean): Expression {
    const name = `#${instructions.size}`;
    instructions.set(name, instruction);
    if (isVarying) varying.add(name);
    return named(name);
  }

  function value(expression: Expression): Expression {
    const simple = simplify(expression, varies);
    return simple.kind === 'call' ? name(current.write(simple), !isFixed(simple, varies)) : simple;
  }

  function onlyIf(condition: Expression, write: () => Expression): Expression {
    const [outer, inner] = [current, open(varies, before.write)];
    const mask = outer.keep(real('ne', outer.write(value(condition)), zeros));
    current = inner;
    const result = inner.write(value(write()));
    current = outer;
    const then = block('then', ...inner.lines, bits('and', result, mask));
    return name(outer.keep(block(`if (result v128) ${bits('any_true', mask)}`, then, `(else ${zeros})`)), true);
  }

  return {
    input: (instruction) => name(current.keep(instruction), true),
    shared: (instruction) => name(before.keep(instruction), false),
    value,
    onlyIf,
    write: (expression) => current.write(value(expression)),
    finish: (last) => ({
      before: before.lines,
      ...arrange(body.lines, last, [...before.locals, ...writers.slice(2).flatMap(({ locals }) => locals)]),
      called: writers.flatMap(({ called }) => [...called]),
    }),
  };
}

/** An instruction that is used once goes in the place of its local, unless it is longer than this. */
const longestInlined = 400;

/**
 * Puts each line just before the first that needs it, and drops those that none does. In the order of the stages, a large
 * system would hold more values at once than there are registers, which took three times as long for 200 variables.
 */
function arrange(
  lines: readonly string[],
  last: readonly string[],
  others: readonly string[],
): { body: string[]; locals: string[] } {
  const reference = /\(local\.get \$(v1\.\d+)\)/g;
  const definitions = new Map(lines.map((line, i) => [`v1.${i}`, line.slice(`(local.set $v1.${i} `.length, -1)]));
  const uses = new Map<string, number>();
  for (const [, name] of [...lines, ...last].join().matchAll(reference)) uses.set(name, (uses.get(name) ?? 0) + 1);

  const [body, locals] = [[] as string[], [...others]];
  const resolve = (line: string): string =>
    line.replace(reference, (text, name: string) => {
      const definition = definitions.get(name);
      if (definition === undefined) return text;
      definitions.delete(name);
      const value = resolve(definition);
      if (uses.get(name) === 1 && value.length <= longestInlined) return value;
      locals.push(name);
      body.push(set(name, value));
      return text;
    });
  for (const line of last) body.push(resolve(line));
  return { body, locals };
}

const masks: Partial<Record<Operator, string>> = { less: 'lt', lessOrEqual: 'le', greater: 'gt', greaterOrEqual: 'ge' };

/** Quicker ways to write some operations than the Gillespie kernel has. */
function writeSpecial(
  operator: Operator,
  args: readonly Expression[],
  { write, keep }: FormulaWriter,
  number: (value: number) => string,
): string | undefined {
  const [u, v] = args;
  if (operator in elementary) return keep(elementary[operator as keyof typeof elementary](write(u), { keep, number }));
  switch (operator) {
    case 'add':
      return args.slice(1).reduce((total, term) => {
        const [first, ...rest] = operandsOf('multiply', term);
        const minus = first.kind === 'number' && first.value === -1 && rest.length > 0;
        return keep(minus ? real('sub', total, write(call('multiply', ...rest))) : real('add', total, write(term)));
      }, write(u));
    case 'min':
    case 'max':
      // Against a number, these single instructions keep a NaN as the slower ones do.
      if (args.length !== 2 || (u.kind !== 'number' && v.kind !== 'number')) return undefined;
      return keep(real(`p${operator}`, ...(u.kind === 'number' ? [v, u] : [u, v]).map(write)));
    case 'if': {
      if (u.kind !== 'call' || !masks[u.operator]) return undefined;
      return keep(bits('bitselect', write(v), write(args[2]), real(masks[u.operator] ?? '', ...u.args.map(write))));
    }
    case 'tan':
      return write(formula`sin(${u}) / cos(${u})`);
    case 'cosh':
      return write(formula`(exp(${u}) + 1 / exp(${u})) / 2`);
    case 'sinh':
      return write(formula`tanh(${u}) * cosh(${u})`);
    case 'sign':
      return write(formula`(${u} > 0) - (${u} < 0)`);
    case 'power':
      if (u.kind === 'number' && u.value > 0) return write(formula`exp(log(${u}) * ${v})`);
      return v.kind === 'number' && Math.abs(v.value) <= 64 ? write(powerOf(u, v.value)) : undefined;
    default:
      return undefined;
  }
}

function powerOf(base: Expression, exponent: number): Expression {
  if (exponent < 0) return formula`1 / ${powerOf(base, -exponent)}`;
  if (exponent === 0 || exponent === 1) return exponent ? base : constant(1);
  if (exponent % 1 === 0.5) return formula`${powerOf(base, exponent - 0.5)} * sqrt(${base})`;
  if (exponent % 1 !== 0) return formula`exp(${exponent} * log(${base}))`;
  const half = Math.floor(exponent / 2);
  return call('multiply', powerOf(base, exponent - half), powerOf(base, half));
}
