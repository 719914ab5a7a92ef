import type { Model } from '../../model/problem.js';
import type { Shard } from '../../model/result.js';
import { defaultSeed, type Settings } from '../../model/settings.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Work } from '../../schedule/state.js';
import type { Findings } from '../../solvers/solver.js';
import { engineVersion } from '../package.js';

/** Where a file's numbers come from. */
export interface Origin {
  readonly engine: string;
  readonly seed: number;
  /** The scenario's settings as numbers. They are only compared and shown: the model is built from `scenario`. */
  readonly settings: object;
  readonly scenario: Scenario['document'];
}

/** The settings that say how much to sample. A checkpoint serves any values of them. */
export const amountKeys = ['samples', 'targetError', 'replicas'] as const;
export type Amount = Pick<Settings, (typeof amountKeys)[number]>;

/** One request to a checkpoint, and the work on each problem of the sweep. */
export interface Attempt {
  readonly amount: Amount;
  readonly work: readonly Work[];
}

/** What each kind of file holds. */
export interface Contents {
  solution: Origin & { readonly sampled: boolean; readonly findings: readonly Findings[] };
  part: Origin & { readonly shard: Shard; readonly work: readonly Work[] };
  checkpoint: Origin & { readonly shard?: Shard; readonly attempts: readonly Attempt[] };
}

export type Kind = keyof Contents;

export function originOf({ document }: Scenario, { settings }: Model): Origin {
  return { engine: engineVersion, seed: settings.seed ?? defaultSeed, settings, scenario: document };
}

/** The first thing in which two runs differ, as in "its seed", or nothing if they are the same but for `ignored`. */
export function differenceOf(a: Origin, b: Origin, ignored: readonly string[] = []): string | undefined {
  const section = differingKey(a.scenario, b.scenario, ['settings']);
  if (section) return `"${section}" in its scenario`;
  if (a.seed !== b.seed) return `its seed (${a.seed}, not ${b.seed})`;
  const setting = differingKey(a.settings, b.settings, ['seed', ...ignored]);
  if (setting) return `its setting "${setting}"`;
  return a.engine === b.engine ? undefined : `its version of dual-ssa (${a.engine}, not ${b.engine})`;
}

function differingKey(a: object, b: object, ignored: readonly string[]): string | undefined {
  const [left, right] = [a, b].map((fields) => new Map<string, unknown>(Object.entries(fields)));
  return [...left.keys(), ...right.keys()].find(
    (key) => !ignored.includes(key) && JSON.stringify(left.get(key)) !== JSON.stringify(right.get(key)),
  );
}
