import { UnreliableError } from '../../errors.js';
import { limits } from '../../limits.js';
import { isZero } from '../../math/expression/expression.js';
import type { StreamKey } from '../../math/random/stream.js';
import { cellCount, horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { DirectPlan } from '../solver.js';
import { jumpsOf } from './equation.js';
import { orSolve } from './faults.js';
import { amounts, costAt, forecast, type Forecast, type Goal } from './forecast.js';
import { kernelOf } from './kernel.js';
import {
  callWitness,
  leap,
  refutes,
  runPilot,
  steadily,
  survey,
  type Pilot,
  type Survey,
  type Witness,
} from './pilot.js';
import { mostLanes } from './program.js';
import { binningCost, startsOf } from './sampler.js';
import type { Scheme } from './schemes.js';

/**
 * Nominal nanoseconds for a pilot, a batch, a run that nobody sized, and one that nobody notices; and at most for one path
 * and for a run that nobody sized.
 */
const work = { pilot: 4e7, batch: 1e7, usualRun: 2e9, trifle: 2e7, path: 1e10, unasked: 6e10 };

/**
 * Nominal nanoseconds for each variable: that a thread takes to write and compile the kernel, and that the simplest path
 * takes in the fewest steps.
 */
const perVariable = { compiling: 2e6, path: 2 };

/** The samples of a pilot, how many pilots there may be, and how many times dearer than binning it is to compare values. */
const pilots = { fewestSamples: 16, mostSamples: 16_384, most: 6, sorting: 40 };
/** Refinement levels are tried in this ratio, up to one at which no path could be afforded. */
const [levelRatio, finestLevel] = [1.125, 1e10];
/** Antithetic pairs are drawn if they save at least this factor. */
const leastGain = 1.5;
/** Samples that a batch may hold for its histograms. */
const mostBinned = 2 ** 21;
/** The share of the paths that doubling the step may move past any one value, where distributions are asked for. */
const allowedGap = 0.002;
/** Once a witness has refuted a step, the longest is so many times shorter. */
const retreat = 8;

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
  const task: Task = { problem, scheme, key, goal, given, binned };
  const { first, pilot, level, antithetic } = believedChoice(task);

  const { twinShare, cost, count } = forecast(goal, first, pilot, level);
  checkWork(task, count, cost);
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
    ...(pilot.gap > allowedGap && { note: unsettledNote(pilot.gap, first.orderAt(pilot.level).step) }),
  };
}

interface Task {
  readonly problem: LangevinProblem;
  readonly scheme: Scheme;
  readonly key: StreamKey;
  readonly goal: Goal;
  /** The step, if the user fixed it. */
  readonly given?: number;
  readonly binned: boolean;
}

/** A refinement level, and the last pilot on the way to it. */
interface Choice {
  readonly first: Survey;
  readonly pilot: Pilot;
  readonly level: number;
  readonly antithetic: boolean;
}

/** Twins show no bias where both step lengths leap over a feature. On any sign of that, it starts anew in shorter steps. */
function believedChoice(task: Task): Choice {
  const { problem, scheme, key, goal, given } = task;
  const { inDrift, inNoise } = jumpsOf(problem);
  let witness: Witness | undefined;
  for (let longest = Infinity; ;) {
    const choice = chooseLevel(task, survey(problem, scheme, given, key, longest));
    const { first, pilot } = choice;
    if (given || scheme === 'euler') return choice;
    const { step } = first.orderAt(pilot.level);
    if (pilot.needs) longest = Math.min(pilot.needs, step / 2);
    else {
      if (inDrift || inNoise) witness ??= callWitness(problem, first, pilot, goal.budget, key);
      if (!witness || step < 2 * witness.step || !refutes(problem, witness, pilot)) return choice;
      longest = step / retreat;
    }
    // The survey itself must be affordable.
    checkWork(task, fewestOf(goal), (horizonOf(problem) / longest) * kernelOf(problem, scheme).costs.step);
  }
}

/** It stops at a pilot that `needs` shorter steps. */
function chooseLevel(task: Task, first: Survey): Choice {
  const { problem, scheme, key, goal, given, binned } = task;
  const { samples, targetError, crossCheck, noisy } = goal;
  const fewest = noisy ? pilots.fewestSamples : 2;
  if (crossCheck && fewest * costAt(first, first.level, 1) > goal.budget / 8) throw tooDear();
  if (!crossCheck) checkWork(task, fewestOf(goal), costAt(first, first.level, 0));

  // Pairs pay only in a long run, and would change what a given number of samples or a histogram means.
  let antithetic = noisy && scheme === 'heun' && !binned && samples === undefined && targetError !== undefined;
  const compared = binned && noisy;
  function pilotAt(level: number, previous?: Pilot, least = fewest): Pilot {
    const cost = costAt(previous ?? first, level, 1) + (compared ? pilots.sorting * binningCost(problem) : 0);
    const affordable = Math.min(compared ? Infinity : work.pilot, goal.budget / 16) / cost;
    const most = noisy ? clamp(samples ?? Infinity, amounts.least, pilots.mostSamples) : 2;
    const count = Math.round(clamp(affordable, least, most));
    return runPilot(problem, { level, order: { ...first.orderAt(level), antithetic, compared }, count }, key, previous);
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
  const fineLevel = (): number => (given ? pilot.level : lowestLevel(pilot.level, finestLevel, ({ fine }) => fine));
  let level = fineLevel();
  for (let round = 1; round < pilots.most && level >= 2 * pilot.level && !pilot.needs; round++) {
    const next = Math.min(level, leap * pilot.level);
    if (fewest * costAt(pilot, next, 1) > 2 * work.pilot) break;
    pilot = pilotAt(next, pilot);
    level = fineLevel();
  }
  // A block steps as its most hurried path must, so a narrow pilot makes a long run look cheaper than it is.
  const { count, cost } = forecast(goal, first, pilot, level);
  const isLong = !crossCheck && count >= amounts.least && count * cost > goal.budget;
  if (isLong && pilot.tally.moments.count < mostLanes && !pilot.needs) {
    pilot = pilotAt(pilot.level, pilot, mostLanes);
    level = fineLevel();
  }
  // No order is known for a distribution, so each level is tried.
  while (!given && pilot.gap > allowedGap && !pilot.needs) {
    const next = Math.max(level, 2 * pilot.level);
    if (next > level && (samples ?? amounts.usual) * costAt(pilot, next, 0) > goal.budget) break;
    pilot = pilotAt(next, pilot);
    level = fineLevel();
  }
  // Where it costs nothing, finer steps guard against a bias that the pilot found small by accident.
  if (!given) level = lowestLevel(level, leap * level, ({ count, cost }) => count * cost > work.trifle);
  return { first, pilot, level, antithetic };
}

const fewestOf = ({ noisy }: Goal): number => (noisy ? amounts.least : 2);

/** Refuses so many samples at some cost each, if that is more than was asked for. */
function checkWork({ problem, goal, given }: Task, count: number, cost: number): void {
  const { samples, targetError, crossCheck, budget } = goal;
  if (!(cost < work.path)) throw tooManySteps(problem);
  if (crossCheck && count * cost > 2 * budget) throw tooDear();
  if (crossCheck || (samples ?? targetError ?? given) !== undefined || count * cost <= work.unasked) return;
  throw new UnreliableError(
    'Direct simulation would take over a minute of CPU time, since this equation needs steps that are short beside ' +
      `its time. Try a shorter time, or insist with --samples or --step.${orSolve(problem)}`,
  );
}

const unsettledNote = (gap: number, step: number): string =>
  `The quantiles and histograms have not converged in the time step: doubling a step of ${step.toPrecision(2)} moves at ` +
  `least ${(100 * gap).toPrecision(2)}% of the paths past some value. The bias covers the mean alone. Try a smaller --step.`;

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
  if ((horizonOf(problem) / step) * Math.max(costs.step, 10) > work.path) throw tooManySteps(problem);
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

const tooManySteps = (problem: LangevinProblem): UnreliableError =>
  new UnreliableError(
    'Direct simulation would need too many steps: one path would take over ten seconds. ' +
      `Try a shorter time, a larger --target-error or a larger --step.${orSolve(problem)}`,
  );

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));
