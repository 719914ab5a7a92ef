import type { Model } from '../../model/problem.js';
import type { Shard } from '../../model/result.js';
import { defaultSeed, type Settings } from '../../model/settings.js';
import type { Scenario } from '../../scenario/scenario.js';
import type { Draws, Work } from '../../schedule/state.js';
import type { Findings } from '../../solvers/solver.js';
import { engineVersion } from '../package.js';

/** Where a file's numbers come from. */
export interface Origin {
  /** The release that wrote the file. */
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
  return setting && `its setting "${setting}"`;
}

/** Marks the plans in a file of another release. The mark stays with them in whatever file they reach. */
export function markRelease(work: readonly Work[], { engine }: Origin): void {
  if (engine === engineVersion) return;
  for (const draws of work.flatMap(({ draws }) => draws)) draws.plannedBy ??= engine;
}

/** What to tell a user whose result will hold samples of other releases, if it will. */
export function releaseNotice(draws: readonly Draws[]): string | undefined {
  const others = new Set(draws.flatMap(({ plannedBy }) => plannedBy ?? []));
  if (others.size === 0) return undefined;
  return (
    `This run was begun by dual-ssa ${[...others].join(' and ')}, and this is ${engineVersion}. Its samples are kept. ` +
    'The result will agree with an unbroken run within its errors, but may not have the same bytes.'
  );
}

function differingKey(a: object, b: object, ignored: readonly string[]): string | undefined {
  const [left, right] = [a, b].map((fields) => new Map<string, unknown>(Object.entries(fields)));
  return [...left.keys(), ...right.keys()].find(
    (key) => !ignored.includes(key) && JSON.stringify(left.get(key)) !== JSON.stringify(right.get(key)),
  );
}
