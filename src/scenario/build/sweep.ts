import { limits } from '../../limits.js';
import { createEvaluator, slotsOf, type Evaluator } from '../../math/expression/evaluator.js';
import { constant, namesIn, substitute, type Expression } from '../../math/expression/expression.js';
import { readEntries, refuse, type Field } from '../field.js';
import type { Sections } from '../keys.js';
import { createFormulaReader } from './formulas.js';
import { combinationAt, combinationCount, readGrid } from './grid.js';
import { declare, namesWithRole, suggestName, type Names } from './names.js';
import { finite, type NumberReader } from './numbers.js';
import { dependents, readParameters, type Parameter } from './parameters.js';
import { checkSweepWork, termsIn } from './size.js';

/** The parameters at one point of the sweep. */
export interface SweepPoint {
  readonly swept: Readonly<Record<string, number>>;
  /** In the order of `Sweep.names`. */
  readonly values: Float64Array;
  readonly readNumber: NumberReader;
  /** The value of a formula of parameters. */
  readonly evaluate: (formula: Expression) => number;
  /** Puts each parameter's value in place of its name. */
  readonly substitute: (expression: Expression) => Expression;
}

export interface Sweep {
  /** Every parameter, in the order of declaration. */
  readonly names: readonly string[];
  /** The parameters that are not swept, each after those that it uses. */
  readonly definitions: readonly Parameter[];
  /** Reads a number that must be the same at every point. */
  readonly readFixed: NumberReader;
  /** Each is worked out when its turn comes. With no `sweep` there is one. */
  readonly points: () => Iterable<SweepPoint>;
}

/** Declares the parameters and works out their values. A swept parameter need not stand under `parameters` too. */
export function readSweep(sections: Sections, names: Names): Sweep {
  const entries = readEntries(sections.parameters, 'name to value');
  const axes = readEntries(sections.sweep, 'parameter to grid');
  for (const [name, field] of entries) declare(names, name, 'parameter', field);
  for (const [name, field] of axes) {
    const role = names.roles.get(name);
    if (!role) declare(names, name, 'parameter', field);
    else if (role !== 'parameter') refuse(field, `"${name}" is a ${role}, not a parameter. ${sweepAdvice(role)}`);
  }

  const rule = 'Only numbers and parameters may stand here.';
  const readFormula = createFormulaReader(names, { roles: ['parameter'], time: false, rule });
  const swept = new Set(axes.map(([name]) => name));
  const definitions = readParameters(entries, readFormula).filter(({ name }) => !swept.has(name));
  const varying = new Set([...swept, ...dependents(definitions, swept).map(({ name }) => name)]);
  const order = namesWithRole(names, ['parameter']);
  const slots = slotsOf(order);
  const slotOf = (name: string): number => slots.get(name) as number;

  const compiled = new Map<Expression, { evaluator: Evaluator; terms: number }>();
  let termsWorkedOut = 0;
  function evaluate(formula: Expression, values: Float64Array): number {
    if (formula.kind === 'number') return (termsWorkedOut++, formula.value);
    let known = compiled.get(formula);
    if (!known)
      compiled.set(formula, (known = { evaluator: createEvaluator(formula, slots), terms: termsIn(formula) }));
    termsWorkedOut += known.terms;
    return known.evaluator(values, 0);
  }

  function fill(values: Float64Array, parameters: readonly Parameter[]): Float64Array {
    for (const { name, formula, field } of parameters) values[slotOf(name)] = finite(field, evaluate(formula, values));
    return values;
  }

  const fixed = fill(
    new Float64Array(order.length),
    definitions.filter(({ name }) => !varying.has(name)),
  );
  const derived = definitions.filter(({ name }) => varying.has(name));

  function readFixed(field: Field): number {
    const formula = readFormula(field);
    const culprit = [...namesIn(formula)].find((name) => varying.has(name));
    if (culprit) refuse(field, `"${culprit}" changes with the sweep, and this value must not.`);
    return finite(field, evaluate(formula, fixed));
  }

  function pointAt(point: Float64Array): SweepPoint {
    const values = fixed.slice();
    axes.forEach(([name], axis) => (values[slotOf(name)] = point[axis]));
    fill(values, derived);
    return {
      swept: Object.fromEntries(axes.map(([name], axis) => [name, point[axis]])),
      values,
      readNumber: (field) => finite(field, evaluate(readFormula(field), values)),
      evaluate: (formula) => evaluate(formula, values),
      substitute: (formula) =>
        substitute(formula, (name) => (slots.has(name) ? constant(values[slotOf(name)]) : undefined)),
    };
  }

  const grids: number[][] = [];
  for (const [, field] of axes) {
    grids.push(readGrid(field, readFixed));
    if (combinationCount(grids) > limits.sweepPoints) {
      refuse(sections.sweep, `the grids give more than ${limits.sweepPoints} combinations. Use fewer points.`);
    }
  }
  function* points(): Generator<SweepPoint> {
    const count = combinationCount(grids);
    for (let index = 0; index < count; index++) {
      termsWorkedOut = 0;
      yield pointAt(combinationAt(grids, index));
      checkSweepWork(termsWorkedOut, count);
    }
  }
  return { names: order, definitions, readFixed, points };
}

/** Once every formula is read: a swept name that is neither under `parameters` nor used must be a slip. */
export function checkSweptNames(sections: Sections, names: Names): void {
  const declared = readEntries(sections.parameters, 'name to value').map(([name]) => name);
  const known = new Set(declared);
  for (const [name, field] of readEntries(sections.sweep, 'parameter to grid')) {
    if (known.has(name) || names.used.has(name)) continue;
    refuse(field, `"${name}" is not a parameter, and no formula uses it.${suggestName(name, declared)}`);
  }
}

function sweepAdvice(role: string): string {
  return role === 'variable' ? 'Give its starting values under "at".' : 'Let it start at a parameter, and sweep that.';
}
