import {
  methodChoices,
  settingTable,
  methodsReading,
  withOverrides,
  loadScenario,
  pickSettings,
  type ValueType,
  type Settings,
  type Overrides,
  type Scenario,
} from '../index.js';
import type { Flag } from './command.js';
import {
  byName,
  count,
  expected,
  grid,
  last,
  listOf,
  number,
  oneOf,
  perVariable,
  quantity,
  shard,
  type Reader,
} from './values.js';

function group(name: string): <Value>(help: string, read: Flag<Value>['read']) => Flag<Value> {
  return (help, read) => ({ group: name, help, read });
}

const scenario = group('Scenario');
export const sampling = group('Sampling');
export const output = group('Output');
const work = group('Workers and files');

export const toggle = (flag: typeof output, help: string): Flag<boolean> => ({
  ...flag(help, (texts) => texts.at(-1) === 'true'),
  isSwitch: true,
});

export const overrideFlags = {
  set: scenario('NAME=VALUE: a parameter or a starting count; may be repeated', byName(quantity)),
  at: scenario('NAME=GRID: where to evaluate, as x=0, x=-1,0,1 or x=-1:1:21; may be repeated', byName(grid)),
  time: scenario('T, T1,T2 or FROM:TO:POINTS: the output times', last(grid)),
};

/** How a value of some type is shown in the help, and read from the text of a flag. */
function syntaxOf(type: ValueType): { shown: string; read: Reader<unknown> } {
  switch (type.kind) {
    case 'whole':
      return { shown: 'N', read: number };
    case 'name':
      return { shown: 'NAME', read: String };
    case 'method':
      return { shown: methodChoices.join('|'), read: oneOf(methodChoices) };
    case 'choice':
      return { shown: type.choices.join('|'), read: oneOf(type.choices) };
    case 'list':
      return { shown: `${syntaxOf(type.of).shown},...`, read: listOf(syntaxOf(type.of).read) };
    case 'perVariable':
      return { ...syntaxOf(type.of), shown: `[NAME=]${syntaxOf(type.of).shown}` };
    default:
      return { shown: 'X', read: number };
  }
}

function flagOf(key: keyof Settings): Flag {
  const { type, help, group: heading } = settingTable[key];
  if (type.kind === 'switch') return toggle(group(heading), help);
  const { shown, read } = syntaxOf(type);
  const readers = type.kind === 'method' ? [] : methodsReading(key).map(({ name }) => name);
  const text = `${shown}: ${help}${readers.length > 0 ? ` (${readers.join(', ')})` : ''}`;
  return group(heading)(text, (type.kind === 'perVariable' ? perVariable : last)(read));
}

export const settingFlags = Object.fromEntries(
  Object.keys(settingTable).map((key) => [key, flagOf(key as keyof Settings)]),
) as {
  readonly [Key in keyof Settings]-?: Flag<NonNullable<Settings[Key]>>;
};

export const workFlags = {
  workers: work('N: threads (default: one for each core, within a CPU quota)', last(count)),
  save: work('FILE: keep the solution, for eval or merge', last(String)),
  checkpoint: work('FILE: keep progress, and go on from it if the file exists', last(String)),
  shard: work('I/N: run part I of N, counted from 1; needs --save', last(shard)),
  queue: work('URL: a queue, such as redis://host:6379', last(String)),
};

const formats = ['table', 'json', 'csv'] as const;

/** Insisting on the ending keeps `--report model.yaml` from overwriting the model. */
const htmlFile = (path: string): string => (/\.html?$/i.test(path) ? path : expected('a name ending in .html', path));

export const resultFlags = {
  format: output(`${formats.join('|')} (default table)`, last(oneOf(formats))),
  all: toggle(output, 'Print every row of a long table'),
  report: output('FILE.html: write a page with plots', last(htmlFile)),
  plots: output('FOLDER: write each plot as an SVG file', last(String)),
};

export function pick<F, Key extends keyof F>(flags: F, ...keys: Key[]): Pick<F, Key> {
  return Object.fromEntries(keys.map((key) => [key, flags[key]])) as Pick<F, Key>;
}

/** The scenario in a file, with the overrides and settings among a command's flags. */
export async function loadWithFlags(file: string, flags: Overrides & Settings): Promise<Scenario> {
  const { set, at, time } = flags;
  return withOverrides(await loadScenario(file), { set, at, time, settings: pickSettings(flags) });
}
