import { limits } from '../limits.js';

/** The table in `solvers/methods.ts` adds a key for each method of an ordinary network, so that no list is kept twice. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface NetworkMethods {}

export const estimators = ['plain', 'population', 'direct'] as const;
export const basisNames = ['power', 'legendre', 'hermite'] as const;

export type Estimator = (typeof estimators)[number];
export type MethodName = keyof NetworkMethods;
export type BasisName = (typeof basisNames)[number];

/** One value for every variable of the equation, or values by name. */
export type PerVariable<T> = T | Readonly<Record<string, T>>;

/** What a setting takes. `Value` is its type in the library, and `typed` is never set. */
export type ValueType<Value = unknown> = { readonly typed?: Value } & (
  | { readonly kind: 'whole'; readonly least: number; readonly most?: number }
  | { readonly kind: 'number' | 'positive' | 'probability' | 'name' | 'method' | 'switch' }
  | { readonly kind: 'choice'; readonly choices: readonly string[] }
  | { readonly kind: 'list' | 'perVariable'; readonly of: ValueType }
);

const whole = (least: number, most?: number): ValueType<number> => ({ kind: 'whole', least, most });
const real = (kind: 'number' | 'positive' | 'probability'): ValueType<number> => ({ kind });
const choice = <const Choice extends string>(...choices: Choice[]): ValueType<Choice> => ({ kind: 'choice', choices });
const list = <Value>(of: ValueType<Value>): ValueType<readonly Value[]> => ({ kind: 'list', of });
const perVariable = <Value>(of: ValueType<Value>): ValueType<PerVariable<Value>> => ({ kind: 'perVariable', of });
const name: ValueType<string> = { kind: 'name' };
const method: ValueType<'auto' | 'direct' | MethodName> = { kind: 'method' };
const onOrOff: ValueType<boolean> = { kind: 'switch' };

export interface Setting<Value = unknown> {
  readonly type: ValueType<Value>;
  readonly group: 'Sampling' | 'Master equation and dual' | 'Output';
  readonly help: string;
}

const inGroup =
  (group: Setting['group']) =>
  <Value>(type: ValueType<Value>, help: string): Setting<Value> => ({ type, group, help });
const [sampling, solving, output] = [inGroup('Sampling'), inGroup('Master equation and dual'), inGroup('Output')];

/**
 * Every setting, declared once: its flag, its key in a scenario, its JSON Schema and its library option follow from
 * this. One that some methods list in their descriptors applies to those alone.
 */
export const settingTable = {
  seed: sampling(whole(0), 'The same seed gives the same bytes (default 1)'),
  samples: sampling(whole(1), 'Draw so many trajectories, or walkers in all, such as 1e6'),
  targetError: sampling(real('positive'), 'Go on until every error is at most this'),
  estimator: sampling(choice('auto', ...estimators), 'How to sample a Langevin equation or a signed network'),
  check: sampling(choice('auto', 'rk4', 'direct', 'lattice', 'none'), 'The cross-check'),
  method: sampling(method, 'How to sample an ordinary network'),
  cutoff: solving(list(whole(0)), 'The largest count of each species, or one for all'),
  step: solving(real('positive'), 'The time step'),
  maxEvents: sampling(whole(1), 'Reactions after which a trajectory counts as exploded'),
  replicas: sampling(whole(2), 'Independent replicas'),
  walkers: sampling(whole(1, limits.walkers), 'Walkers in each slice of one replica'),
  slices: sampling(whole(1, limits.slices), 'Slices from time 0 to the last output time'),
  exactJumps: sampling(whole(0, 1), 'Sum paths of up to so many jumps a slice exactly; with 0, every jump is sampled'),
  basis: solving(
    perVariable(choice(...basisNames, 'lattice')),
    'The polynomials that a variable is expanded in, or a lattice',
  ),
  scale: solving(perVariable(real('positive')), 'Expand in (x - centre) / scale'),
  centre: solving(perVariable(real('number')), 'The centre of the expansion'),
  observe: output(list(name), 'Keep only these observables'),
  quantiles: output(list(real('probability')), 'Quantiles of each row, such as 0.05,0.5,0.95'),
  histogram: output(onOrOff, 'Keep a histogram of each row'),
};

type Table = typeof settingTable;

/** How to compute, as against what. Whatever is left out is chosen automatically. docs/scenarios.md describes each. */
export type Settings = { readonly [Key in keyof Table]?: Table[Key] extends Setting<infer Value> ? Value : never };

export const settingKeys = Object.keys(settingTable) as readonly (keyof Settings)[];

/** A flag is named after its key: `targetError` is `--target-error`. */
export const flagName = (key: string): string => key.replace(/[A-Z]/g, '-$&').toLowerCase();

/** What a variance study varies. Whatever is left out is chosen automatically. */
export interface StudyAxes {
  /** Rising, and above 0. */
  readonly horizons?: readonly number[];
  /** Each is a `cutoff`. */
  readonly boxes?: readonly (readonly number[])[];
  /** Each is a number of `samples`. */
  readonly sizes?: readonly number[];
  readonly estimators?: readonly Estimator[];
  /** Independent estimates of each size. They give its error and its coverage. */
  readonly repeats?: number;
}

export const defaultSeed = 1;
