import { hypot } from '../math/elementary.js';
import { slotsOf } from '../math/expression/evaluator.js';
import { createEnclosure } from '../math/expression/interval.js';
import { coarsen, quantileOf, type Histogram } from '../math/statistics/histogram.js';
import { standardDeviation, standardError } from '../math/statistics/moments.js';
import { cellsOf, describeRow, horizonOf, observableOf } from '../model/cells.js';
import type { LangevinProblem, Problem } from '../model/problem.js';
import type { Row } from '../model/result.js';
import type { Settings } from '../model/settings.js';
import type { Assessment } from './method.js';
import { describePlan, samplerOf } from './methods.js';
import type { Check, Sampled } from './solver.js';

/** Errors of step, box and spacing are estimates, so a gap may be so many times their sum. */
const allowed = 2;

/** The same where nothing is sampled, and no standard error cushions a low estimate. */
const allowedWithoutSamples = 5;

/** What rounding and RK4's own step may add to a gap, relative to the size of the observable. */
const numericalSlack = 1e-7;

/**
 * Replicas that lie so many standard errors from their exact mean are skewed, as a rule, and not unlucky. The van der
 * Pol example has shown 9. Far more would be a fault of the sampler.
 */
const skewed = { least: 4, most: 30 };

/**
 * An outcome that n checking paths would meet fewer times than this, on average, may be missed by them all and leave no
 * trace in their error bar. It moves a mean by about that many n-ths of the observable's size.
 */
const unseenOutcomes = 5;

/** The rule of three: an outcome that n paths met seldom or never may well be more likely by 3 in n. */
const missedPaths = 3;

/** An error bar that is raised by this factor was misleading. */
const farTooNarrow = 3;

/** The most bins in a row's histogram, unless it has one for each whole number. */
const shownBins = 128;

/** A method as the verdict names it. */
type Source = 'sampling' | 'RK4' | 'the dual' | 'the lattice' | 'direct simulation';

/** One cell's answer, held against another method's `value`. */
export interface Comparison {
  readonly cell: number;
  readonly against: Source;
  readonly value: number;
  /** The answer less that value. */
  readonly gap: number;
  /** The part of the gap that stated biases may explain, and its standard error, which so many samples give. */
  readonly allowance: number;
  readonly stderr: number;
  readonly samples: number;
}

/** One problem's rows, and all that a verdict on them needs. Its lists but `comparisons` have an entry for each cell. */
export interface Evidence {
  readonly rows: readonly Row[];
  /** The size of each cell's observable. */
  readonly sizes: readonly number[];
  readonly source: Source;
  /** The trajectories or replicas behind the answer, if it was sampled. */
  readonly samples?: number;
  readonly comparisons: readonly Comparison[];
  /** What the samples themselves show to be wrong. */
  readonly fault?: string;
  /** Why the error bar of the answer, and that of its check, is not to be trusted. */
  readonly unsure: readonly (string | undefined)[];
  readonly blind: readonly (string | undefined)[];
  /** Whether the samples' own error bar was far too narrow for the check, and has been raised. */
  readonly raised: readonly boolean[];
  /** Where some error bar is unsure: the observables without bounds, whose rare values may be of any size. */
  readonly unbounded: ReadonlySet<string>;
  readonly check?: Check;
}

type Assessed = Sampled &
  Partial<Assessment> & {
    /** For each cell whose error bar is unsure, the most that the missed paths could move its mean by. */
    readonly resolution?: readonly number[];
  };

export function gatherEvidence(
  problem: Problem,
  settings: Settings,
  samplings: readonly Sampled[],
  check?: Check,
): Evidence {
  const assessed = samplings.map((each) => assess(problem, each));
  const estimate = assessed.find(({ plan }) => !plan.checks);
  const paths = assessed.find(({ plan }) => plan.checks);
  const rows = cellsOf(problem).map((place, cell): Row => ({
    ...place,
    ...(estimate ? sampledFigures(estimate, cell, check) : solvedFigures(cell, check)),
    ...checkingFigures(paths, cell, settings, check),
    ...(estimate?.tally.histograms && describeDistribution(estimate.tally.histograms[cell], settings)),
  }));
  const evidence = {
    rows,
    sizes: sizesOf(rows, estimate, check),
    source: sourceOf(problem, estimate, check),
    samples: estimate?.tally.moments.count,
    fault: estimate?.fault ?? divergence(rows, estimate),
    unsure: estimate?.unsure ?? [],
    blind: paths?.fault ? rows.map(() => 'its time step is too long') : (paths?.unsure ?? []),
    raised: rows.map(
      ({ stderr = 0 }, cell) =>
        !!estimate && !check?.sd && stderr > farTooNarrow * standardError(estimate.tally.moments, cell),
    ),
    unbounded: new Set(
      rows.filter((_, cell) => estimate?.resolution?.[cell] === Infinity).map((row) => row.observable),
    ),
    check,
  };
  return {
    ...evidence,
    comparisons: evidence.samples === 1 ? [] : rows.flatMap((_, cell) => compare(evidence, cell, estimate, paths)),
  };
}

function assess(problem: Problem, sampled: Sampled): Assessed {
  const assessment = samplerOf(sampled.plan).assess?.(problem, sampled.plan, sampled.tally);
  if (problem.kind !== 'langevin' || !assessment?.unsure?.some(Boolean)) return { ...sampled, ...assessment };
  const spans = spansOf(problem);
  const resolution = assessment.unsure.map((reason, cell) =>
    reason ? (missedPaths * spans[observableOf(problem, cell)]) / sampled.tally.moments.count : 0,
  );
  return { ...sampled, ...assessment, resolution };
}

/** How far apart two values of each observable can be. */
function spansOf(problem: LangevinProblem): number[] {
  const { names } = problem.at;
  const [lower, upper] = [-1e100, 1e100].map((end) => new Float64Array(names.length).fill(end));
  return problem.observables.map(({ formula }) => {
    const enclose = createEnclosure(formula.expression, slotsOf(names), () => true);
    const { low, high } = enclose({ lower, upper, from: 0, to: horizonOf(problem) });
    return high - low < 1e50 ? high - low : Infinity;
  });
}

/** What paths may have missed of a cell: what a few more could add, or less where a check has that `error`. */
function unseenBy({ resolution }: Assessed, cell: number, error = Infinity): number {
  const unseen = Math.min(resolution?.[cell] ?? 0, error);
  return Number.isFinite(unseen) ? unseen : 0;
}

function sourceOf({ kind }: Problem, estimate?: Sampled, check?: Check): Source {
  if (kind !== 'langevin') return estimate ? 'sampling' : 'RK4';
  if (estimate) return estimate.plan.method === 'direct' ? 'direct simulation' : 'the dual';
  return check?.axes ? 'the lattice' : 'the dual';
}

const isBoxed = ({ plan }: Sampled): boolean => describePlan(plan).cutoff !== undefined;

function solvedFigures(
  cell: number,
  { reference, truncation, lostProbability, replacesSamples }: Check = {},
): Pick<Row, 'mean'> {
  return {
    mean: reference?.[cell] ?? NaN,
    ...defined({
      stderr: replacesSamples && 0,
      truncation: truncation?.[cell],
      lostProbability: lostProbability?.[cell],
    }),
  };
}

function sampledFigures(estimate: Assessed, cell: number, check: Check = {}): Pick<Row, 'mean'> {
  const { moments } = estimate.tally;
  const several = moments.count > 1;
  return {
    mean: moments.mean[cell],
    ...defined({
      stderr: several ? errorOf(estimate, cell, check) : undefined,
      sd:
        several && samplerOf(estimate.plan).unit === 'samples'
          ? standardDeviation(estimate.tally.singles ?? moments, cell)
          : undefined,
      reference: check.reference?.[cell],
      truncation: check.truncation?.[cell],
      lostProbability: check.lostProbability?.[cell],
      bias: estimate.bias?.[cell],
    }),
  };
}

/**
 * The sample's own standard error, unless it has missed what matters. The exact standard deviation shows that where
 * the samples are all alike, or lack their rare heavy weights. Failing that, the distance from an exact value does:
 * where paths are known to be too few, and where replicas that lack a rare walker are far inside their target.
 */
function errorOf(estimate: Assessed, cell: number, { reference, sd, independent }: Check): number {
  const {
    plan,
    tally: { moments },
  } = estimate;
  const [own, exact] = [standardError(moments, cell), (sd?.[cell] ?? 0) / Math.sqrt(moments.count)];
  const distance = (values: Float64Array): number => Math.abs(moments.mean[cell] - values[cell]);
  if (estimate.unsure?.[cell]) {
    const { values, errors } = independent ?? {};
    const missed = values && errors ? distance(values) - allowed * (errors[cell] + (estimate.bias?.[cell] ?? 0)) : 0;
    return Math.max(own, missed, unseenBy(estimate, cell, errors?.[cell]));
  }
  if (plan.method === 'population' && reference) {
    const gap = distance(reference);
    return gap > skewed.least * own && gap < skewed.most * own && gap <= (plan.targetError ?? 0) ? gap : own;
  }
  return own === 0 || (exact > 1.5 * own && isBoxed(estimate)) ? exact : own;
}

function checkingFigures(paths: Assessed | undefined, cell: number, settings: Settings, check?: Check): Partial<Row> {
  const { method, values, errors } = check?.independent ?? {};
  if (method && values && errors) return { independent: { method, mean: values[cell], error: errors[cell] } };
  if (!paths) return {};
  const { moments } = paths.tally;
  const stderr = Math.max(standardError(moments, cell), unseenBy(paths, cell));
  const direct = { mean: moments.mean[cell], stderr, bias: paths.bias?.[cell] ?? 0 };
  return {
    ...(settings.check === 'direct' && { direct }),
    ...(check?.independent && {
      independent: { method: 'direct', mean: direct.mean, error: direct.stderr + direct.bias },
    }),
  };
}

/** Counts are of order 1. A Langevin observable comes in any unit, and its mean may be 0 by symmetry. */
function sizesOf(rows: readonly Row[], estimate?: Sampled, check?: Check): number[] {
  const known = check?.independent?.magnitudes ?? check?.magnitudes;
  const sizes = new Map(rows.map(({ observable }) => [observable, 0]));
  [...sizes.keys()].forEach((name, i) =>
    sizes.set(name, known?.[i] ?? (estimate?.plan.method === 'direct' || check?.independent ? 0 : 1)),
  );
  for (const { observable, mean, sd = 0 } of rows) {
    sizes.set(observable, Math.max(sizes.get(observable) ?? 0, Math.abs(mean), known ? 0 : sd));
  }
  return rows.map(({ observable }) => sizes.get(observable) ?? 0);
}

function divergence(rows: readonly Row[], estimate?: Sampled): string | undefined {
  if (estimate?.plan.method !== 'population') return undefined;
  const { plan, tally } = estimate;
  const noisy = rows.find(({ stderr = 0 }) => stderr * Math.sqrt(tally.moments.count) > plan.magnitude);
  return (
    noisy &&
    `The variance diverges: for ${describeRow(noisy)} the replicas spread wider than the answer is large. ` +
      'Try more --slices or --walkers, or a shorter time.'
  );
}

function compare(
  { rows, sizes, source, unsure, blind, check }: Omit<Evidence, 'comparisons'>,
  cell: number,
  estimate?: Assessed,
  paths?: Assessed,
): Comparison[] {
  const { mean, reference, truncation = 0, bias = 0, independent } = rows[cell];
  const samples = estimate?.tally.moments.count ?? Infinity;
  // A rare outcome that was never drawn leaves the sample's deviation too small; one that was leaves the exact one so.
  const stderr = Math.max(rows[cell].stderr ?? 0, (check?.sd?.[cell] ?? 0) / Math.sqrt(samples));
  const comparisons: Comparison[] = [];
  function add(against: Source, value: number, allowance: number, other: Partial<Comparison> = {}): void {
    const slack = numericalSlack * Math.max(sizes[cell], Math.abs(value));
    comparisons.push({
      cell,
      against,
      value,
      gap: mean - value,
      allowance: allowance + slack,
      stderr,
      samples,
      ...other,
    });
  }

  const ofPaths = source === 'direct simulation';
  // Beside direct simulation, `truncation` belongs to the reference.
  const own = ofPaths ? bias : truncation;
  if (estimate && reference !== undefined && !unsure[cell]) {
    const solver = check?.axes ? 'the lattice' : ofPaths ? 'the dual' : 'RK4';
    add(solver, reference, isBoxed(estimate) ? 0 : truncation + allowed * bias);
  }
  if (independent?.method === 'lattice') {
    const errors = own + independent.error;
    add('the lattice', independent.mean, (stderr > 0 ? allowed : allowedWithoutSamples) * errors);
    // RK4 has the series without the noise of sampling, and so shows a smaller fault in it.
    if (!ofPaths && reference !== undefined) {
      add('the lattice', independent.mean, allowedWithoutSamples * errors + stderr, {
        gap: reference - independent.mean,
        stderr: 0,
      });
    }
  } else if (paths && paths.tally.moments.count > 1 && !blind[cell]) {
    const { moments } = paths.tally;
    const theirs = standardError(moments, cell);
    const unseen = theirs > 0 ? (unseenOutcomes * sizes[cell]) / moments.count : 0;
    add(
      'direct simulation',
      moments.mean[cell],
      (stderr + theirs > 0 ? allowed : allowedWithoutSamples) * (own + (paths.bias?.[cell] ?? 0)) + unseen,
      {
        stderr: hypot(stderr, theirs),
        samples: Math.min(samples, moments.count),
      },
    );
  }
  // An infinite allowance would let anything pass for agreement.
  return comparisons.filter(({ allowance, stderr }) => Number.isFinite(allowance + stderr));
}

function describeDistribution(histogram: Histogram, settings: Settings): Pick<Row, 'quantiles' | 'histogram'> {
  const quantiles = settings.quantiles?.map((probability) => ({
    probability,
    value: quantileOf(histogram, probability),
  }));
  if (!settings.histogram) return { quantiles };
  const exact = histogram.whole && histogram.width === 1;
  const { first, width, counts } = exact ? histogram : coarsen(histogram, shownBins);
  return { ...(quantiles && { quantiles }), histogram: { from: first * width, width, counts: Array.from(counts) } };
}

export function defined<T extends object>(fields: T): Partial<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<T>;
}
