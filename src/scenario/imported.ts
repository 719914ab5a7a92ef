import { InputError, type KeyPath } from '../errors.js';
import { limits } from '../limits.js';
import type { Expression } from '../math/expression/expression.js';
import { printExpression } from '../math/expression/print.js';
import type { Json, Scenario } from './scenario.js';

/** Refuses the file, blaming one of its lines. */
export type Fail = (problem: string, line?: number) => never;

export function failIn(file: string | undefined): Fail {
  return (problem, line) => {
    throw new InputError(problem, { file, line });
  };
}

/** One value of a scenario, and the line of the foreign file that it comes from. */
export interface Entry {
  readonly value: Json;
  readonly line: number;
}

/** The keys of a scenario, each a list or a map of entries. */
export type Sections = Readonly<Record<string, readonly Entry[] | Map<string, Entry>>>;

/** The scenario that a foreign file stands for. Empty sections are left out. */
export function assembleScenario(sections: Sections, file: string | undefined): Scenario {
  const document: Record<string, Json> = {};
  for (const [key, entries] of Object.entries(sections)) {
    if (!(entries instanceof Map)) {
      if (entries.length > 0) document[key] = entries.map(({ value }) => value);
    } else if (entries.size > 0) {
      document[key] = Object.fromEntries(Array.from(entries, ([name, { value }]) => [name, value]));
    }
  }
  function lineOf([section, item]: KeyPath): number | undefined {
    if (!Object.hasOwn(sections, section)) return undefined;
    const entries = sections[section];
    return (entries instanceof Map ? entries.get(String(item)) : entries[Number(item)])?.line;
  }
  return { document, file, lineOf };
}

/** Names that are legal in other formats, but not in a scenario. */
const reserved = new Set(['and', 'or', '__proto__']);

/** Hands out scenario names. A name gains underscores until it is legal and none of the file's own. */
export function createNamer(declared: Iterable<string>): Record<'own' | 'fresh', (name: string) => string> {
  const taken = new Set([...declared, ...reserved]);
  function fresh(hint: string): string {
    let name = hint;
    while (taken.has(name)) name += '_';
    taken.add(name);
    return name;
  }
  const renamed = new Map(Array.from(reserved, (name) => [name, fresh(name)]));
  return { own: (name) => renamed.get(name) ?? name, fresh };
}

export const tooLarge = 'the formulas grow too large once the functions and rules in them are written out.';

/**
 * Writes the formulas of one file as scenario values. Definitions that are written out in place share their subtrees,
 * so a few lines can stand for an exponentially long text: each formula is measured before it is printed.
 */
export function createFormulaWriter(fail: Fail): (formula: Expression, line: number) => number | string {
  let terms = 0;
  function measure(node: Expression, depth: number, line: number): void {
    if (++terms > limits.importedTerms) fail(tooLarge, line);
    if (depth > limits.formulaDepth) fail(`this formula is nested more than ${limits.formulaDepth} levels deep.`, line);
    if (node.kind === 'call') for (const argument of node.args) measure(argument, depth + 1, line);
  }
  return (formula, line) => {
    measure(formula, 0, line);
    return formula.kind === 'number' && Number.isFinite(formula.value) ? formula.value : printExpression(formula);
  };
}

/** Works out definitions that refer to each other: each once, and none in a circle. */
export function createInliner(fail: Fail): (name: string, line: number, define: () => Expression) => Expression {
  const known = new Map<string, Expression>();
  const open = new Set<string>();
  return (name, line, define) => {
    let formula = known.get(name);
    if (formula) return formula;
    if (open.has(name)) fail(`"${name}" is defined in terms of itself: ${[...open, name].join(' → ')}.`, line);
    if (open.size > limits.formulaDepth) fail(`definitions are nested more than ${limits.formulaDepth} deep.`, line);
    open.add(name);
    formula = define();
    open.delete(name);
    known.set(name, formula);
    return formula;
  };
}
