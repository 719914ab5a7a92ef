import { InputError } from '../../errors.js';
import { limits } from '../../limits.js';
import { cellCount } from '../../model/cells.js';
import type { Model, Problem } from '../../model/problem.js';
import type { Estimator } from '../../model/settings.js';
import { costs as signedCosts } from '../../solvers/signed/cost.js';
import type { Trial } from './configuration.js';
import type { Setup } from './study.js';

/** Work is reckoned in nominal nanoseconds, from counts alone, since a study may not depend on a clock. */
export const costs = {
  ...signedCosts,
  /** One cell of one ordinary trajectory, and one of its reactions. */
  networkCell: 10,
  networkEvent: 25,
  /** Starting a stream and reading out what it gave. */
  draw: 1e5,
} as const;

/** The work of a whole study whose sizes and repeats are its own choice, and the most of that for one configuration. */
export const budgets = { study: 4.5e9, configuration: 5e8 } as const;

const shares = [0.1, 0.2, 0.3, 0.5, 1];

/** Those given, or else five that lead up to the scenario's own. A sweep has an axis already, and keeps to the last. */
export function horizonsOf({ variance, problems }: Model, { times }: Problem): readonly number[] {
  if (variance?.horizons) return variance.horizons;
  const longest = times[times.length - 1];
  if (longest === 0) throw new InputError('a variance study needs a time above 0.', { key: ['time'] });
  const earlier = problems.length > 1 ? [] : shares.slice(0, -1);
  return [...earlier.map((share) => Number((share * longest).toPrecision(12))), longest];
}

const applicable: Record<Problem['kind'], readonly Estimator[]> = {
  langevin: ['plain', 'population', 'direct'],
  signed: ['plain', 'population'],
  network: ['plain'],
};

export function askedEstimators({
  variance,
  settings: { estimator = 'auto' },
}: Model): readonly Estimator[] | undefined {
  return variance?.estimators ?? (estimator === 'auto' ? undefined : [estimator]);
}

export function estimatorsOf(model: Model): readonly Estimator[] {
  const { kind } = model.problems[0];
  const asked = askedEstimators(model) ?? applicable[kind];
  const stray = asked.find((estimator) => !applicable[kind].includes(estimator));
  if (!stray) return applicable[kind].filter((estimator) => asked.includes(estimator));
  throw new InputError(
    `the ${stray} estimator does not apply to ${kind === 'signed' ? 'a signed' : 'an ordinary'} network. ` +
      `Use ${applicable[kind].join(' or ')}, or leave it out.`,
    { key: model.variance?.estimators ? ['variance', 'estimators'] : ['settings', 'estimator'] },
  );
}

/** An estimator, with the form of it that is meant where it has two. */
export type Variant = Pick<Setup, 'estimator' | 'exactJumps' | 'scheme'>;

/**
 * The form that `run` takes by default, and then the other: every jump sampled, or Euler's scheme. A study that is
 * narrowed to one estimator keeps to the first. Sampling every jump is slow, so it is tried in the first box alone.
 */
export function variantsOf(model: Model, estimator: Estimator, inFirstBox: boolean): Variant[] {
  const { exactJumps, estimator: single = 'auto' } = model.settings;
  const both = single === 'auto' || (model.variance?.estimators?.length ?? 0) > 1;
  if (estimator === 'direct' && both) return [{ estimator }, { estimator, scheme: 'euler' }];
  if (estimator !== 'population') return [{ estimator }];
  const usual = { estimator, exactJumps };
  return both && inFirstBox && exactJumps === undefined ? [usual, { estimator, exactJumps: 0 }] : [usual];
}

export function askedSizes({ variance, settings: { samples } }: Model): readonly number[] | undefined {
  if (variance?.sizes || samples === undefined) return variance?.sizes;
  if (samples < 2)
    throw new InputError('a standard deviation needs at least 2 samples.', { key: ['settings', 'samples'] });
  return [samples];
}

/** Refuses a study whose rows, or the estimates behind one row, would not fit in memory. */
export function refuseOversize(model: Model, boxes: number): void {
  const { problems, variance } = model;
  const trials = (estimatorsOf(model).length * boxes + 2) * (askedSizes(model)?.length ?? mostSizes);
  const cells = problems.map((problem) => cellCount(problem) / problem.times.length);
  const rows = problems.reduce((sum, problem, i) => sum + cells[i] * horizonsOf(model, problem).length * trials, 0);
  if (rows > limits.studyRows) {
    const advice = 'Ask for fewer horizons, boxes, sizes, observables or points.';
    throw new InputError(`the study would have more than ${limits.studyRows} rows. ${advice}`, { key: [] });
  }
  if (cells[0] * (variance?.repeats ?? 1) > limits.modelNumbers / 4) {
    throw new InputError(`there are too many repeats for ${cells[0]} cells.`, { key: ['variance', 'repeats'] });
  }
}

export const usualSizes = { samples: [10, 100, 1000, 10_000, 100_000], replicas: [4, 32, 256] } as const;

const mostSizes = 4;

const mostRepeats = 400;
const leastSize = 8;

export interface Allowance {
  /** The work for one configuration. */
  readonly budget: number;
  readonly sizes?: readonly number[];
  readonly repeats?: number;
}

/** Shares a configuration's budget evenly among its sizes: those asked for, or else the usual ones that it affords. */
export function trialsFor(allowance: Allowance, usual: readonly number[], cost: number, overhead: number): Trial[] {
  const { budget, repeats } = allowance;
  const affordable = usual.filter((size) => size * cost <= budget / 3).slice(-mostSizes);
  const fallback = Math.max(leastSize, Math.min(usual[1], Math.floor(budget / cost)));
  const sizes = [...new Set(allowance.sizes ?? (affordable.length > 1 ? affordable : [fallback]))];
  const within = (size: number): number => Math.floor(budget / sizes.length / (size * cost + overhead));
  return sizes
    .sort((a, b) => b - a)
    .map((size) => ({ size, repeats: repeats ?? Math.max(1, Math.min(mostRepeats, within(size))) }));
}
