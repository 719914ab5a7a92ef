import type { Formula, LangevinVariable, Points } from '../../model/problem.js';
import {
  expected,
  isGiven,
  isMap,
  optional,
  readChoice,
  readEntries,
  readRecord,
  refuse,
  type Field,
} from '../field.js';
import { keys } from '../keys.js';
import type { ProblemReader } from './context.js';
import { createFormulaReader, type FormulaReader } from './formulas.js';
import type { NumberReader } from './numbers.js';
import { observableEntries } from './observables.js';
import { createPointsReader, readBlocks } from './points.js';
import { toIto } from './stratonovich.js';

/** A Langevin equation, which becomes an Itô system whatever the sense of its noise. */
export const readLangevin: ProblemReader = ({ sections, names, state }) => {
  if (sections.calculus.value === null) expected(sections.calculus, 'ito or stratonovich');
  const calculus = optional(sections.calculus, (field) => readChoice(field, ['ito', 'stratonovich']));
  const blocks = readBlocks(sections.at, names);
  const rule = 'Drift and noise may use variables and parameters; a value that they need belongs under "parameters".';
  const variables = readVariables(
    state,
    createFormulaReader(names, { roles: ['variable', 'parameter'], time: true, rule }),
  );
  const readObservable = createFormulaReader(names, {
    roles: ['variable', 'parameter', 'free symbol'],
    time: true,
    rule,
  });
  const observables = observableEntries(
    sections.observables,
    state.map(([name]) => name),
  ).map(([name, field]) => ({
    name,
    formula: { expression: readObservable(field), key: field.key },
  }));
  const readPoints = createPointsReader(blocks, names);

  return ({ swept, substitute, readNumber }, times) => {
    const fill = ({ expression, key }: Formula): Formula => ({ expression: substitute(expression), key });
    const at = readPoints(readNumber);
    const filled = variables.map(({ name, drift, noise, walls }) => ({
      name,
      drift: fill(drift),
      noise: noise.map(({ process, factor }) => ({ process, factor: fill(factor) })),
      ...(isGiven(walls) && readWalls(walls, readNumber, name, at)),
    }));
    return {
      kind: 'langevin',
      swept,
      times,
      variables: calculus === 'stratonovich' ? toIto(filled, at) : filled,
      observables: observables.map(({ name, formula }) => ({ name, formula: fill(formula) })),
      at,
    };
  };
};

/** A variable whose walls are still to be read, since they follow the sweep. */
type Declared = LangevinVariable & { readonly walls: Field };

function readVariables(entries: readonly [string, Field][], readFormula: FormulaReader): Declared[] {
  const formulaAt = (field: Field): Formula => ({ expression: readFormula(field), key: field.key });
  /** A shared process is known by its name, and a variable's own by that variable's index. */
  const processes = new Map<string | number, number>();

  return entries.map(([name, field], index) => {
    const { drift, noise, reflect } = readRecord(field, keys.variable);
    if (noise.value === null) expected(noise, 'a formula, or 0 for no noise');
    const own: [number, Field][] = isGiven(noise) ? [[index, noise]] : [];
    const factors = isMap(noise.value) ? readEntries(noise, 'Wiener process to factor') : own;
    return {
      name,
      walls: reflect,
      drift: formulaAt(drift),
      noise: factors.map(([process, factor]) => {
        if (!processes.has(process)) processes.set(process, processes.size);
        return { process: processes.get(process) as number, factor: formulaAt(factor) };
      }),
    };
  });
}

function readWalls(
  field: Field,
  readNumber: NumberReader,
  name: string,
  at: Points,
): Pick<LangevinVariable, 'reflect'> {
  const walls = readRecord(field, keys.walls);
  for (const wall of [field, walls.below, walls.above]) {
    if (wall.value === null) expected(wall, 'the place of a wall, or no such key');
  }
  const [below, above] = [optional(walls.below, readNumber), optional(walls.above, readNumber)];
  if (below === undefined && above === undefined) return {};
  const [least, most] = [below ?? -Infinity, above ?? Infinity];
  if (least >= most) refuse(field, `the wall below, at ${least}, must lie under the wall above, at ${most}.`);
  const place = at.names.indexOf(name);
  for (const { [place]: start } of at.values) {
    if (start >= least && start <= most) continue;
    const wall = start < least ? walls.below : walls.above;
    refuse(wall, `the start ${name} = ${start} lies beyond this wall, at ${readNumber(wall)}. Move one of them.`);
  }
  return { reflect: { ...(below !== undefined && { below }), ...(above !== undefined && { above }) } };
}
