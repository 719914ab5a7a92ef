import { InputError, type KeyPath } from '../errors.js';
import { flagName, type Settings } from '../model/settings.js';
import { suggestName } from './build/names.js';
import { isMap, quote } from './field.js';
import type { Scenario } from './scenario.js';

type Value = number | string;

/** One value, a list, or a range. Each value is a number or a formula of parameters. */
export type Grid =
  | Value
  | readonly Value[]
  | { readonly from: Value; readonly to: Value; readonly points: Value }
  | { readonly from: Value; readonly to: Value; readonly step: Value };

export interface Overrides {
  /** New values for parameters, which then leave the sweep, and new starting counts for species. */
  readonly set?: Readonly<Record<string, Value>>;
  /** New grids for names under `at`. The other names keep theirs. */
  readonly at?: Readonly<Record<string, Grid>>;
  readonly time?: Grid;
}

/** The scenario with other values. `buildModel` checks them, and blames the option for a bad one. */
export function withOverrides(scenario: Scenario, overrides: Overrides & { readonly settings?: Settings }): Scenario {
  if (!isMap(scenario.document)) return scenario;
  const document: Record<string, unknown> = { ...scenario.document };
  const options: { readonly key: KeyPath; readonly option: string }[] = [];

  for (const [name, value] of givenEntries(overrides.set, '--set')) {
    const section = sectionOf(name, document);
    document[section] = withEntry(document[section], name, value);
    if (has(document.sweep, name)) document.sweep = withoutEntry(document.sweep, name);
    options.push({ key: [section, name], option: `--set ${name}` });
  }

  for (const [name, grid] of givenEntries(overrides.at, '--at')) {
    const { at } = document;
    const option = `--at ${name}`;
    if (document.sde === undefined && document.signed === undefined) options.push({ key: ['at'], option });
    if (Array.isArray(at)) at.forEach((_, index) => options.push({ key: ['at', index, name], option }));
    else options.push({ key: ['at', name], option });
    document.at = Array.isArray(at) ? at.map((block) => withEntry(block, name, grid)) : withEntry(at, name, grid);
  }

  if (overrides.time !== undefined) {
    document.time = overrides.time;
    options.push({ key: ['time'], option: '--time' });
  }

  const settings = givenEntries(overrides.settings, 'settings');
  if (settings.some(([name]) => stoppingRules.includes(name))) {
    document.settings = stoppingRules.reduce(withoutEntry, document.settings);
  }
  for (const [name, value] of settings) {
    document.settings = withEntry(document.settings, name, value);
    options.push({ key: ['settings', name], option: `--${flagName(name)}` });
  }

  return {
    ...scenario,
    document: document as Scenario['document'],
    optionOf: (key) =>
      options.find((given) => given.key.every((part, depth) => part === key[depth]))?.option ??
      scenario.optionOf?.(key),
  };
}

/** An option that gives one of these replaces whichever the file has. */
const stoppingRules = ['samples', 'targetError'];

function givenEntries(map: unknown, option: string): [string, unknown][] {
  if (map === undefined) return [];
  if (!isMap(map)) throw new InputError(`${option}: expected a map from name to value.`);
  return Object.entries(map).flatMap(([name, value]) => (value === undefined ? [] : [[name.normalize(), value]]));
}

function sectionOf(name: string, { parameters, sweep, species, sde, at }: Record<string, unknown>): string {
  if (has(species, name)) return 'species';
  if (has(parameters, name) || has(sweep, name)) return 'parameters';
  const known = [parameters, sweep, species].flatMap((section) => (isMap(section) ? Object.keys(section) : []));
  const isPoint = [sde, at].flat().some((section) => has(section, name));
  const advice = isPoint ? ' Give its values with --at.' : suggestName(name, known);
  throw new InputError(`--set ${name}: ${quote(name)} is not a parameter${sde ? '' : ' or a species'}.${advice}`);
}

const has = (map: unknown, name: string): boolean => isMap(map) && Object.hasOwn(map, name);

/** A section that is no map stays as it is, for `buildModel` to refuse. */
function withEntry(map: unknown, name: string, value: unknown): unknown {
  return isMap(map ?? {}) ? { ...(map as object), [name]: value } : map;
}

function withoutEntry(map: unknown, name: string): unknown {
  return isMap(map) ? Object.fromEntries(Object.entries(map).filter(([other]) => other !== name)) : map;
}
