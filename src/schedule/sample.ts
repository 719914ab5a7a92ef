import { UnreliableError } from '../errors.js';
import type { Model, Problem } from '../model/problem.js';
import type { Shard } from '../model/result.js';
import { buildModel } from '../scenario/build/model.js';
import { locateError, type Scenario } from '../scenario/scenario.js';
import { furtherPlans } from '../solvers/conclude.js';
import type { Findings, Plan } from '../solvers/solver.js';
import { counted, inOrder, createSlots, follow, type Slots } from './concurrency.js';
import { jobOf, type Job } from './job.js';
import { createDurationWarning, longSolve } from './progress.js';
import { enter, isFull } from './reduction-tree.js';
import { nextGoal, refuseHopeless } from './rounds.js';
import { shareOf, createCutter } from './spans.js';
import { findingsOf, noWork, noDraws, type Draws, type Work } from './state.js';
import type { Executor } from './task.js';

/** Works on the points of a sweep side by side, but on few at a time, so that memory does not grow with the sweep. */
export async function eachProblem(
  { problems }: Model,
  executor: Executor,
  signal: AbortSignal,
  step: (problem: number, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const steps = counted(problems.length, (problem, signal) =>
    step(problem, signal).catch((error: unknown) => {
      throw error instanceof UnreliableError ? new UnreliableError(atPoint(problems[problem], error.message)) : error;
    }),
  );
  const slots = createSlots(() => 2 * executor.capacity())(0);
  await inOrder(steps, slots, signal);
}

/** Says which point of the sweep a message is about, if there is a sweep. */
export function atPoint({ swept }: Problem, message: string): string {
  const values = Object.entries(swept).map(([name, value]) => `${name} = ${Number(value.toPrecision(6))}`);
  return values.length > 0 ? `With ${values.join(', ')}: ${message}` : message;
}

/**
 * Samples a scenario, whose document holds its settings, on an executor that the caller keeps for further jobs. It
 * gives the findings of each point of the sweep, and rejects with an engine's error or the signal's reason.
 */
export async function sampleOn(
  executor: Executor,
  scenario: Scenario,
  signal: AbortSignal = new AbortController().signal,
): Promise<Findings[]> {
  const model = buildModel(scenario);
  const work = noWork(model);
  await sample({ job: jobOf(scenario), model, executor, keep: false }, work, signal).catch((error: unknown) => {
    throw locateError(error, scenario);
  });
  return work.map(findingsOf);
}

export interface Sampling {
  readonly job: Job;
  readonly model: Model;
  readonly executor: Executor;
  /** Whether tallies and checks must carry what `eval` needs. */
  readonly keep: boolean;
  /** Draw only this part of each plan's first round. */
  readonly shard?: Shard;
  /** How to start on a problem that has just been planned. The default is from nothing. */
  readonly begin?: (problem: number, plans: readonly Plan[]) => Draws[];
  /** Solve each problem, and sample only what checks that. */
  readonly solving?: boolean;
  /** Hears what a user would want to be told on the way. */
  readonly onLog?: (message: string) => void;
  /** Called after each change to the work. */
  readonly onChange?: () => void;
}

/** Plans, samples and checks whatever `work` lacks, and adds it there. What is done stays there if this rejects. */
export async function sample(sampling: Sampling, work: readonly Work[], signal: AbortSignal): Promise<void> {
  const { model, executor } = sampling;
  // Earlier points of a sweep go first, so that a thread stays with one point and its tables for as long as it can.
  const slotsFor = createSlots(() => executor.capacity());
  const warn = createDurationWarning(sampling);
  await eachProblem(model, executor, signal, async (problem, signal) => {
    const context = { ...sampling, slots: slotsFor(problem), problem, warn };
    await (sampling.solving ? solveProblem : sampleProblem)(context, work[problem], signal);
    if (!sampling.shard) await drawFurther(context, work[problem], signal);
  });
}

interface Context extends Sampling {
  readonly slots: Slots;
  readonly problem: number;
  readonly warn: (problem: number, draws: Draws) => void;
}

async function solveProblem(
  { job, model, executor, problem, keep, onLog }: Context,
  work: Work,
  signal: AbortSignal,
): Promise<void> {
  const warning = problem === 0 && longSolve(model, executor);
  if (warning) onLog?.(warning);
  work.check = await executor.perform(job, { kind: 'solve', problem, keep }, signal);
}

/** Draws what the verdict still needs: an independent check, and then fresh samples for an alarm that may be chance. */
async function drawFurther(context: Context, work: Work, signal: AbortSignal): Promise<void> {
  const { problems, settings } = context.model;
  for (;;) {
    const plans = furtherPlans(problems[context.problem], settings, findingsOf(work), problems.length);
    if (plans.length === 0) return;
    if (plans[0].repeats)
      context.onLog?.('A row lies far from its cross-check. Drawing fresh samples, to tell chance from a fault.');
    const from = work.draws.length;
    work.draws.push(...plans.map(noDraws));
    await drawRounds(context, work, signal, from);
  }
}

async function sampleProblem(context: Context, work: Work, signal: AbortSignal): Promise<void> {
  const { job, executor, problem, keep, shard, begin, onChange } = context;
  if (work.check?.fault) return;
  if (work.draws.length === 0) {
    const plans = await executor.perform(job, { kind: 'plan', problem }, signal);
    work.draws = begin?.(problem, plans) ?? plans.map(noDraws);
    onChange?.();
  }
  if (work.draws.map((draws) => shareOf(draws, problem, shard)).every(([from, to]) => from === to)) return;

  const drawing = new AbortController();
  const unfollow = follow(signal, drawing);
  async function crossCheck(): Promise<void> {
    try {
      // Format 1 had no independent check.
      if (context.model.problems[problem].kind === 'langevin' && !work.check?.independent) work.check = undefined;
      work.check ??= await executor.perform(job, { kind: 'check', problem, plan: work.draws[0].plan, keep }, signal);
      onChange?.();
    } finally {
      if (!work.check || work.check.fault) drawing.abort();
    }
  }
  // What the check finds outranks what the sampling finds, whichever comes first.
  const [checked, drawn] = await Promise.allSettled([crossCheck(), drawRounds(context, work, drawing.signal)]);
  unfollow();
  if (checked.status === 'rejected') throw checked.reason;
  if (drawn.status === 'rejected' && !work.check?.fault) throw drawn.reason;
}

async function drawRounds(context: Context, work: Work, signal: AbortSignal, from = 0): Promise<void> {
  for (const [planIndex, draws] of [...work.draws.entries()].slice(from)) {
    const { plan } = draws;
    refuseHopeless(plan, draws.goal, 0);
    for (;;) {
      context.warn(context.problem, draws);
      await drawRound(context, planIndex, draws, signal);
      const goal = context.shard ? undefined : nextGoal(plan, draws.tree, context.model.settings);
      if (goal === undefined) break;
      draws.goal = goal;
      draws.tree = draws.tree.filter((entry) => isFull(entry, plan.batchSize));
    }
  }
}

async function drawRound(context: Context, planIndex: number, draws: Draws, signal: AbortSignal): Promise<void> {
  const { job, executor, slots, problem, keep, shard, onChange } = context;
  const { plan } = draws;
  const cutter = createCutter(draws, ...shareOf(draws, problem, shard), executor);
  async function start(signal: AbortSignal): Promise<void> {
    const span = cutter.next();
    const began = performance.now();
    const tally = await executor.perform(job, { kind: 'sample', problem, planIndex, plan, span, keep }, signal);
    cutter.learn(span, performance.now() - began);
    draws.tree = enter(draws.tree, { ...span, tally }, plan.batchSize);
    onChange?.();
  }
  await inOrder({ more: () => cutter.more(), start }, slots, signal);
}
