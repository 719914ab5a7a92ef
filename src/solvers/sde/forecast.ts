import { negligible } from './assess.js';
import { biasAt, type Costing, type Finding, type Pilot, type Survey } from './pilot.js';

/**
 * Shares of an observable's size: the standard error that a usual run aims for, that which it reaches at any cost, and
 * likewise that error together with the sampling error of the bias.
 */
const precision = { aim: 0.002, least: 0.02, leastInAll: 0.03 };
/** Likewise: a bias that is never worth removing, and one that will do once the run is dear, or dearer still at order 1/2. */
const accuracy = { ample: 1e-6, least: 0.005, leastAtHalfOrder: 0.015 };
/** Samples: of a usual run where they are cheap, which is the paper's number; of any run; and where rare paths count. */
export const amounts = { usual: 10_000, least: 1000, rare: 4e6 };
/** A mean that is small beside its spread, such as a small probability, may take so many budgets to become useful. */
const overrun = 6;
/** At least this share of the paths has a twin. */
const fewestTwins = 1 / 16;

/** What a run is to achieve. */
export interface Goal {
  /** Nominal nanoseconds that it may take if nothing else sizes it. */
  readonly budget: number;
  readonly samples?: number;
  readonly targetError?: number;
  /** A cross-check keeps to its budget, whatever error that leaves. It stops at `precision`, if it has one. */
  readonly crossCheck?: { readonly precision?: number };
  readonly noisy: boolean;
}

export interface Forecast {
  readonly twinShare: number;
  /** Nominal nanoseconds for one sample. */
  readonly cost: number;
  readonly count: number;
  /** Whether the bias will do. */
  readonly fine: boolean;
}

export const costAt = ({ cost, level: measured }: Costing, level: number, twinShare: number): number =>
  ((cost.steps + twinShare * cost.twin) * level) / measured + cost.rest;

/** What a pilot foretells of a run at some refinement level. */
export function forecast(goal: Goal, survey: Survey, pilot: Pilot, level: number): Forecast {
  const { budget, samples = 0, targetError, crossCheck, noisy } = goal;
  const twinShare = survey.orderAt(level).scheme === 'euler' ? 1 : twinShareFor(pilot.findings);
  const cost = costAt(pilot, level, twinShare);
  const { least, wanted } = samplesFor(goal, pilot.findings, twinShare, budget / cost);
  const count = Math.max(least, Math.min(wanted, budget / cost));

  // Whoever asks for many samples expects to wait, and wants a bias to match. Nobody expects to wait for two paths.
  const allowed = noisy ? Math.max(budget, 16 * samples * costAt(survey, survey.level, 0)) : budget / 16;
  const tolerance = ({ spread, size, order }: Finding, i: number): number => {
    if (targetError) return targetError / 2;
    const usual = Math.max(spread / Math.sqrt(count) / 2, accuracy.ample * size);
    if (least * cost < allowed) return usual;
    const share = order < 1 ? accuracy.leastAtHalfOrder : accuracy.least;
    return crossCheck ? Infinity : Math.max(usual, share * Math.max(size, negligible * survey.magnitudes[i]));
  };
  const fine = pilot.findings.every((finding, i) => biasAt(finding, pilot.level, level) <= tolerance(finding, i));
  return { twinShare, cost, count, fine };
}

/** The samples that are drawn whatever they cost, and those that are drawn if they are `affordable`. */
function samplesFor(
  { samples, targetError, crossCheck, noisy }: Goal,
  findings: readonly Finding[],
  twinShare: number,
  affordable: number,
): { least: number; wanted: number } {
  if (samples !== undefined || !noisy) return { least: samples ?? 2, wanted: 0 };
  /** The samples at which some ratio of an error to what is allowed falls to 1, for every observable. */
  const enough = (ratio: (finding: Finding) => number): number =>
    findings.reduce((most, finding) => Math.max(most, square(ratio(finding)) || 0), amounts.least);
  const biasSpread = ({ factor, changeSpread }: Finding): number => (factor * changeSpread) / Math.sqrt(twinShare);
  const rare = findings.some(({ rare }) => rare);

  if (targetError) {
    const least = 1.05 * enough((finding) => Math.max(finding.spread, 3 * biasSpread(finding)) / targetError);
    // An outcome of size 1 that n paths all miss may still have a chance of about 3/n.
    return { least, wanted: rare ? 3 / targetError : 0 };
  }
  const aim = enough(({ spread, mean, size }) => spread / (crossCheck?.precision || precision.aim * (mean || size)));
  const wanted = Math.max(aim, amounts.usual, rare ? amounts.rare : 0);
  if (crossCheck) return { least: amounts.least, wanted };

  const scaleNeeded = (finding: Finding): number =>
    Math.max(finding.spread / precision.least, (finding.spread + 2 * biasSpread(finding)) / precision.leastInAll);
  const reach = overrun * affordable;
  const least = enough((finding) => {
    const useful = scaleNeeded(finding) / finding.mean;
    // It is not pursued where even an error of twice the usual limit is out of reach.
    return Math.max(
      scaleNeeded(finding) / finding.size,
      square(useful) < 4 * reach ? Math.min(useful, Math.sqrt(reach)) : 0,
    );
  });
  return { least, wanted };
}

/** Enough twins that the sampling error of the bias is a quarter of the standard error. */
const twinShareFor = (findings: readonly Finding[]): number =>
  findings.reduce(
    (share, { factor, changeSpread, spread, rare }) =>
      rare && spread === 0 ? 1 : Math.min(1, Math.max(share, square((4 * factor * changeSpread) / spread) || 0)),
    fewestTwins,
  );

const square = (value: number): number => value * value;
