import { namesIn, type Expression } from '../../math/expression/expression.js';
import { refuse, type Field } from '../field.js';
import type { FormulaReader } from './formulas.js';

export interface Parameter {
  readonly name: string;
  readonly field: Field;
  readonly formula: Expression;
  /** The parameters that its formula uses. */
  readonly uses: readonly string[];
  /** Whether it is written `initial(…)`, and so keeps its value when an event sets one that it uses. */
  readonly initial: boolean;
}

/** Reads the definitions, and orders them so that each comes after those that it uses. */
export function readParameters(entries: readonly [string, Field][], readFormula: FormulaReader): Parameter[] {
  return inOrderOfUse(
    entries.map(([name, field]) => {
      const inner = unwrapInitial(field);
      const formula = readFormula(inner === undefined ? field : { ...field, value: inner });
      return { name, field, formula, uses: [...namesIn(formula)], initial: inner !== undefined };
    }),
  );
}

/** Those of `parameters` that use one of `sources`, directly or through each other. */
export function dependents(parameters: readonly Parameter[], sources: ReadonlySet<string>): Parameter[] {
  const reached = new Set(sources);
  return parameters.filter(({ name, uses }) => uses.some((used) => reached.has(used)) && reached.add(name));
}

/** The `x` of `initial(x)`, or nothing for a formula without `initial`. */
function unwrapInitial(field: Field): string | undefined {
  const { value } = field;
  if (typeof value !== 'string' || !/\binitial\s*\(/.test(value)) return undefined;
  const inner = /^initial\s*\((.*)\)$/s.exec(value.trim())?.[1];
  if (inner !== undefined && !closesEarly(inner)) return inner;
  return refuse(field, 'initial(…) must enclose the whole formula. Give that part a parameter of its own.');
}

/** True for the `a) * (b` inside `initial(a) * (b)`. */
function closesEarly(text: string): boolean {
  let depth = 0;
  for (const character of text) {
    if (character === '(') depth++;
    if (character === ')' && --depth < 0) return true;
  }
  return false;
}

/** A depth-first search on a stack of its own, since a chain of definitions can be longer than the call stack. */
function inOrderOfUse(parameters: readonly Parameter[]): Parameter[] {
  const waiting = new Map(parameters.map((parameter) => [parameter.name, parameter]));
  const ordered: Parameter[] = [];
  const entered = new Set<Parameter>();
  for (const root of parameters) {
    const path = waiting.has(root.name) ? [{ parameter: root, next: 0 }] : [];
    while (path.length > 0) {
      const top = path[path.length - 1];
      entered.add(top.parameter);
      if (top.next === top.parameter.uses.length) {
        waiting.delete(top.parameter.name);
        ordered.push(top.parameter);
        path.pop();
        continue;
      }
      const used = waiting.get(top.parameter.uses[top.next++]);
      if (used && entered.has(used))
        refuseCycle(
          used,
          path.map(({ parameter }) => parameter.name),
        );
      if (used) path.push({ parameter: used, next: 0 });
    }
  }
  return ordered;
}

function refuseCycle({ name, field }: Parameter, path: readonly string[]): never {
  const cycle = path.slice(path.indexOf(name));
  const shown = cycle.length > 10 ? [...cycle.slice(0, 10), '…'] : cycle;
  return refuse(field, `"${name}" is defined through itself: ${[...shown, name].join(' -> ')}. Give one a value.`);
}
