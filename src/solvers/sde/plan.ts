import { UnreliableError } from '../../errors.js';
import { limits } from '../../limits.js';
import type { StreamKey } from '../../math/random/stream.js';
import { cellCount, horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { DirectPlan } from '../solver.js';
import { negligible } from './assess.js';
import { kernelOf } from './kernel.js';
import { biasAt, leap, runPilot, steadily, survey, type Costing, type Finding, type Pilot } from './pilot.js';
import { mostLanes } from './program.js';
import { binningCost } from './sampler.js';
import type { Scheme } from './schemes.js';

/** Nominal nanoseconds for a pilot, a batch, a run that nobody sized, one that nobody notices, and at most for one path. */
const work = { pilot: 4e7, batch: 1e7, usualRun: 2e9, trifle: 2e7, path: 1e10 };

/**
 * Shares of an observable's size: the standard error that a usual run aims for, that which it reaches at any cost, and
 * likewise that error together with the sampling error of the bias.
 */
const precision = { aim: 0.002, least: 0.02, leastInAll: 0.03 };
/** Likewise: a bias that is never worth removing, and one that will do once the run is dear. */
const accuracy = { ample: 1e-6, least: 0.005 };

/** Paths: of a usual run where they are cheap, which is the paper's number; of any run; and for an outcome not yet seen. */
const paths = { usual: 10_000, least: 1000, unseen: 4e6 };
const pilots = { fewestPaths: 16, mostPaths: 16_384, most: 6 };
/** Refinement levels are tried in this ratio. */
const levelRatio = 1.125;
/** At least this share of the paths has a twin. */
const fewestTwins = 1 / 16;
/** Antithetic pairs are drawn if they save at least this factor. */
const leastGain = 1.5;
/** Samples that a batch may hold for its histograms. */
const mostBinned = 2 ** 21;

/** As a cross-check, direct simulation aims for a standard error within so many nominal nanoseconds. */
export interface CrossCheck {
  readonly precision?: number;
  readonly work: number;
}

/**
 * Chooses the step and the number of paths. Pilots measure the bias at coarse steps, where it stands out, and the known
 * order carries it to finer ones. The step is the longest whose bias is half the standard error.
 */
export function planDirect(
  problem: LangevinProblem,
  settings: Settings,
  key: StreamKey,
  crossCheck?: CrossCheck,
  scheme: Scheme = 'heun',
): DirectPlan {
  const { step: given } = settings;
  const { samples, targetError }: Settings = crossCheck ? {} : settings;
  const binned = !crossCheck && Boolean(settings.quantiles ?? settings.histogram);
  const noisy = kernelOf(problem, scheme).equation.processes.length > 0;
  const budget = crossCheck?.work ?? work.usualRun;
  if (given) checkStep(problem, scheme, given);
  const first = survey(problem, scheme, given, key);
  const { orderAt, magnitudes } = first;

  // Pairs pay only in a long run, and would change what a given number of samples or a histogram means.
  let antithetic = noisy && scheme === 'heun' && !binned && samples === undefined && targetError !== undefined;

  const costAt = ({ cost, level: measured }: Costing, level: number, twinShare: number): number =>
    ((cost.steps + twinShare * cost.twin) * level) / measured + cost.rest + (binned ? binningCost(problem) : 0);

  function pilotAt(level: number, previous?: Pilot): Pilot {
    const affordable = Math.min(work.pilot, budget / 16) / costAt(previous ?? first, level, 1);
    const most = Math.min(pilots.mostPaths, Math.max(paths.least, samples ?? Infinity));
    const count = noisy ? Math.round(clamp(affordable, pilots.fewestPaths, most)) : 2;
    return runPilot(problem, { level, order: { ...orderAt(level), antithetic }, count }, key, previous);
  }

  /** The paths that are drawn whatever they cost, and those that are drawn if the budget allows. */
  function pathsFor({ findings }: Pilot, twinShare: number): { least: number; wanted: number } {
    if (samples !== undefined || !noisy) return { least: samples ?? 2, wanted: 0 };
    const enough = (ratio: (finding: Finding) => number): number =>
      findings.reduce((most, finding) => Math.max(most, square(ratio(finding)) || 0), paths.least);
    const unseen = findings.some(({ unseen }) => unseen) ? paths.unseen : 0;
    // An outcome of size 1 that n paths all miss may still have a chance of about 3/n.
    if (targetError)
      return { least: 1.05 * enough(({ spread }) => spread / targetError), wanted: unseen && 3 / targetError };
    const aim = enough(({ spread, size }) => spread / (crossCheck?.precision || precision.aim * size));
    const least = enough(({ spread, changeSpread, factor, size }) => {
      const inAll = spread + (2 * factor * changeSpread) / Math.sqrt(twinShare);
      return crossCheck ? 0 : Math.max(spread / precision.least, inAll / precision.leastInAll) / size;
    });
    return { least, wanted: Math.max(aim, paths.usual, unseen) };
  }

  /** What a pilot foretells of a run at some level, and whether its bias will do. */
  function forecast(pilot: Pilot, level: number): { twinShare: number; cost: number; count: number; fine: boolean } {
    const twinShare = scheme === 'euler' ? 1 : twinShareFor(pilot);
    const cost = costAt(pilot, level, twinShare);
    const { least, wanted } = pathsFor(pilot, twinShare);
    const count = Math.max(least, Math.min(wanted, budget / cost));
    // Whoever asks for many samples expects to wait, and wants a bias to match.
    const allowed = noisy ? Math.max(budget, 16 * (samples ?? 0) * costAt(first, first.level, 0)) : budget / 16;
    const isDear = least * cost * levelRatio > allowed;
    const fine = pilot.findings.every((finding, i) => {
      const { spread, size } = finding;
      const usual = Math.max(spread / Math.sqrt(count) / 2, accuracy.ample * size);
      const bearable = crossCheck
        ? Infinity
        : Math.max(usual, accuracy.least * Math.max(size, negligible * magnitudes[i]));
      return biasAt(finding, pilot.level, level) <= (targetError ? targetError / 2 : isDear ? bearable : usual);
    });
    return { twinShare, cost, count, fine };
  }

  function lowestLevel(
    pilot: Pilot,
    from: number,
    isEnough: (run: ReturnType<typeof forecast>) => boolean,
    to = Infinity,
  ): number {
    let level = from;
    for (let run; level < to && !isEnough((run = forecast(pilot, level))) && run.cost < work.path;) level *= levelRatio;
    return level;
  }

  if (crossCheck && costAt(first, first.level, 0) * (noisy ? paths.least / 16 : 2) > budget) throw tooDear();
  let pilot = steadily(first.level, given, pilotAt);
  if (antithetic && !(pilot.gain > leastGain)) {
    antithetic = false;
    pilot = pilotAt(pilot.level);
  }
  let { level } = pilot;
  for (let round = 1; !given; round++) {
    level = lowestLevel(pilot, pilot.level, ({ fine }) => fine);
    const next = Math.min(level, leap * pilot.level);
    const isDear = costAt(pilot, next, 1) * (noisy ? pilots.fewestPaths : 2) > 2 * work.pilot;
    if (level < 2 * pilot.level || round === pilots.most || isDear) break;
    pilot = pilotAt(next, pilot);
  }
  // Where it costs nothing, finer steps guard against a bias that the pilot found small by accident.
  if (!given) level = lowestLevel(pilot, level, ({ count, cost }) => count * cost > work.trifle, leap * level);

  const { twinShare, cost, count } = forecast(pilot, level);
  if (cost >= work.path) throw tooManySteps();
  if (crossCheck && count * cost > 2 * budget) throw tooDear();
  const batchSize = batchSizeFor(cost, binned ? mostBinned / cellCount(problem) : limits.batchSize);
  return {
    method: 'direct',
    ...orderAt(level),
    twinShare,
    ...(antithetic && { antithetic }),
    magnitudes,
    batchSize,
    count: Math.ceil(count),
    // The first block of each batch has twins.
    sampleCost: costAt(pilot, level, clamp(mostLanes / batchSize, twinShare, 1)),
    ...(samples === undefined && targetError && { targetError }),
  };
}

/** Enough twins that the sampling error of the bias is a quarter of the standard error. */
const twinShareFor = ({ findings }: Pilot): number =>
  findings.reduce(
    (share, { factor, changeSpread, spread, unseen }) =>
      unseen ? 1 : clamp(square((4 * factor * changeSpread) / spread) || 0, share, 1),
    fewestTwins,
  );

/** A power of two. A narrow block wastes time on directing its steps, so it is taken only where paths are very dear. */
function batchSizeFor(cost: number, most: number): number {
  const size = Math.max(work.batch / cost, Math.min(mostLanes, (20 * work.batch) / cost));
  return 1 << (31 - Math.clz32(clamp(size, 1, most)));
}

/** With too long a step the trapezoidal rule hardly moves a stiff variable, and neither would twice that step. */
function checkStep(problem: LangevinProblem, scheme: Scheme, step: number): void {
  const { costs, equation } = kernelOf(problem, scheme);
  if ((horizonOf(problem) / step) * Math.max(costs.step, 10) > work.path) throw tooManySteps();
  const first = problem.times.find((time) => time > 0) ?? 0;
  for (const [i, { damping }] of equation.variables.entries()) {
    const longest = Math.max(1 / damping, Math.sqrt(first / damping) / 2);
    if (scheme === 'euler' || !(Math.min(step, first / 2) > longest)) continue;
    throw new UnreliableError(
      `A step of ${step} is too long for the quick decay of ${equation.names[i]}. ` +
        `Try a --step below ${longest.toPrecision(2)}, or leave it out.`,
    );
  }
}

const tooDear = (): UnreliableError =>
  new UnreliableError('Direct simulation of this equation would take too long for a cross-check.');

const tooManySteps = (): UnreliableError =>
  new UnreliableError(
    'Direct simulation would need too many steps: one path would take over ten seconds. ' +
      'Try a shorter time, a larger --target-error or a larger --step.',
  );

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
const square = (value: number): number => value * value;
