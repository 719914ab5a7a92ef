import { InputError } from '../errors.js';
import { limits } from '../limits.js';
import type { Scenario } from './scenario.js';
import { normalise } from './text/decode.js';
import { readJson } from './text/json.js';

export type ScenarioFormat = 'yaml' | 'json' | 'sbml' | 'net';

export interface ParseOptions {
  /** What messages call the text. */
  readonly file?: string;
  /** By default the extension of `file` decides, or else the text itself. */
  readonly format?: ScenarioFormat;
}

/** Reads the text of a YAML, JSON, SBML or BioNetGen file. Its keys and names are checked when it is used. */
export async function parseScenario(raw: string, { file, format }: ParseOptions = {}): Promise<Scenario> {
  if (raw.length > limits.fileBytes) throw tooLarge(file);
  const text = normalise(raw);
  if (text.trim() === '') throw new InputError('the file is empty.', { file });
  if (text.startsWith('{"format":"dual-ssa",')) {
    const advice = 'Give a solution to `eval`, a part to `merge`, and a checkpoint to `--checkpoint`.';
    throw new InputError(`this is not a scenario but a file that a run saved. ${advice}`, { file });
  }
  const chosen = format ?? byExtension.get(/\.\w+$/.exec(file ?? '')?.[0].toLowerCase() ?? '') ?? byContent(text);
  if (!Object.hasOwn(readers, chosen)) {
    throw new InputError(`"${chosen}" is not a format. Give one of ${Object.keys(readers).join(', ')}.`);
  }
  return readers[chosen](text, file);
}

/** Each reader is loaded when it is needed, to keep start-up quick. */
const readers: Record<ScenarioFormat, (text: string, file?: string) => Promise<Scenario>> = {
  yaml: async (text, file) => (await import('./text/yaml.js')).readYaml({ text, file }),
  json: async (text, file) => readJson({ text, file }) ?? readers.yaml(text, file),
  sbml: async (text, file) => (await import('./sbml/read.js')).readSbml(text, file),
  net: async (text, file) => (await import('./bionetgen/read.js')).readBioNetGen(text, file),
};

const byExtension = new Map<string, ScenarioFormat>([
  ['.yaml', 'yaml'],
  ['.yml', 'yaml'],
  ['.json', 'json'],
  ['.xml', 'sbml'],
  ['.sbml', 'sbml'],
  ['.net', 'net'],
]);

function byContent(text: string): ScenarioFormat {
  const first = text.trimStart()[0];
  if (first === '<') return 'sbml';
  if (first === '{') return 'json';
  return /^[ \t]*begin[ \t]+(model|parameters|species|reactions)[ \t]*$/m.test(text) ? 'net' : 'yaml';
}

export function tooLarge(file: string | undefined): InputError {
  return new InputError(`the file is larger than the limit of ${limits.fileBytes / 1e6} MB.`, { file });
}
