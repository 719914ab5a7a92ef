import { UnreliableError } from '../../errors.js';
import { limits } from '../../limits.js';
import { isZero } from '../../math/expression/expression.js';
import type { StreamKey } from '../../math/random/stream.js';
import { cellCount, horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { DirectPlan } from '../solver.js';
import { amounts, costAt, forecast, type Forecast, type Goal } from './forecast.js';
import { kernelOf } from './kernel.js';
import { leap, runPilot, steadily, survey, type Pilot } from './pilot.js';
import { mostLanes } from './program.js';
import { binningCost, startsOf } from './sampler.js';
import type { Scheme } from './schemes.js';

/** Nominal nanoseconds for a pilot, a batch, a run that nobody sized, one that nobody notices, and at most for one path. */
const work = { pilot: 4e7, batch: 1e7, usualRun: 2e9, trifle: 2e7, path: 1e10 };

/**
 * Nominal nanoseconds for each variable: that a thread takes to write and compile the kernel, and that the simplest path
 * takes in the fewest steps.
 */
const perVariable = { compiling: 2e6, path: 2 };

/** The samples of a pilot, and how many pilots there may be. */
const pilots = { fewestSamples: 16, mostSamples: 16_384, most: 6 };
/** Refinement levels are tried in this ratio, up to one at which no path could be afforded. */
const [levelRatio, finestLevel] = [1.125, 1e10];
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
  if (crossCheck && leastWork(problem) > 2 * crossCheck.work) throw tooDear();
  const noisy = kernelOf(problem, scheme).equation.processes.length > 0;
  const goal: Goal = { budget: crossCheck?.work ?? work.usualRun, samples, targetError, crossCheck, noisy };
  if (given) checkStep(problem, scheme, given);
  const first = survey(problem, scheme, given, key);
  const fewest = noisy ? pilots.fewestSamples : 2;
  if (crossCheck && fewest * costAt(first, first.level, 1) > goal.budget / 8) throw tooDear();

  // Pairs pay only in a long run, and would change what a given number of samples or a histogram means.
  let antithetic = noisy && scheme === 'heun' && !binned && samples === undefined && targetError !== undefined;
  function pilotAt(level: number, previous?: Pilot): Pilot {
    const affordable = Math.min(work.pilot, goal.budget / 16) / costAt(previous ?? first, level, 1);
    const most = noisy ? clamp(samples ?? Infinity, amounts.least, pilots.mostSamples) : 2;
    const count = Math.round(clamp(affordable, fewest, most));
    return runPilot(problem, { level, order: { ...first.orderAt(level), antithetic }, count }, key, previous);
  }
  let pilot = steadily(first.level, given, pilotAt);
  if (antithetic && !(pilot.gain > leastGain)) {
    antithetic = false;
    pilot = pilotAt(pilot.level);
  }

  function lowestLevel(from: number, to: number, isEnough: (run: Forecast) => boolean): number {
    for (let level = from; ; level *= levelRatio) {
      const run = forecast(goal, first, pilot, level);
      if (level >= to || isEnough(run) || !(run.cost < work.path)) return level;
    }
  }
  let { level } = pilot;
  for (let round = 1; !given; round++) {
    level = lowestLevel(pilot.level, finestLevel, ({ fine }) => fine);
    const next = Math.min(level, leap * pilot.level);
    const isDear = fewest * costAt(pilot, next, 1) > 2 * work.pilot;
    if (level < 2 * pilot.level || round === pilots.most || isDear) break;
    pilot = pilotAt(next, pilot);
  }
  // Where it costs nothing, finer steps guard against a bias that the pilot found small by accident.
  if (!given) level = lowestLevel(level, leap * level, ({ count, cost }) => count * cost > work.trifle);

  const { twinShare, cost, count } = forecast(goal, first, pilot, level);
  if (!(cost < work.path)) throw tooManySteps();
  if (crossCheck && count * cost > 2 * goal.budget) throw tooDear();
  // A small check is one batch, since a second thread would take longer to compile the kernel than it could save.
  const isSmall = crossCheck && count * cost < perVariable.compiling * problem.variables.length;
  const batchSize = isSmall
    ? 1 << (32 - Math.clz32(Math.min(count, limits.batchSize - 1)))
    : batchSizeFor(cost, binned ? mostBinned / cellCount(problem) : limits.batchSize);
  return {
    method: 'direct',
    ...first.orderAt(level),
    twinShare,
    ...(antithetic && { antithetic }),
    magnitudes: first.magnitudes,
    batchSize,
    count: Math.ceil(count),
    // The first block of each batch has twins.
    sampleCost: costAt(pilot, level, clamp(mostLanes / batchSize, twinShare, 1)) + (binned ? binningCost(problem) : 0),
    ...(samples === undefined && targetError && { targetError }),
  };
}

/** What the fewest paths would take at least. It is known without a kernel. */
function leastWork(problem: LangevinProblem): number {
  const noisy = problem.variables.filter(({ noise }) => noise.some(({ factor }) => !isZero(factor.expression)));
  return amounts.least * startsOf(problem).length * noisy.length * perVariable.path;
}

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
