import { square } from '../math/elementary.js';
import { worstStandardError } from '../math/statistics/moments.js';
import type { Model } from '../model/problem.js';
import type { Shard } from '../model/result.js';
import { workOfGivenStep } from '../solvers/signed/cheap.js';
import { eventsIn, momentsOf, samplesIn, type ReductionTree } from './reduction-tree.js';
import { shareOf } from './spans.js';
import type { Draws, Work } from './state.js';
import type { Executor } from './task.js';

export interface Progress {
  /** From 0 to 1. With a target error it is a guess, and may step back. */
  readonly fraction: number;
  /** Trajectories or replicas so far, over all points of the sweep. */
  readonly samples: number;
  readonly events: number;
  readonly worstStderr?: number;
}

export function progressOf(work: readonly Work[], shard?: Shard): Progress {
  const fractions = work.map(({ draws, check }, problem) =>
    check?.fault ? 1 : average(draws.map((each) => fractionOf(each, problem, shard))),
  );
  const trees = work.flatMap(({ draws }) => draws.map(({ tree }) => tree));
  const errors = work.map(({ draws }) => worstErrorOf(draws[0]?.tree ?? [])).filter(Number.isFinite);
  return {
    fraction: average(fractions),
    samples: sum(trees.map(samplesIn)),
    events: sum(trees.map(eventsIn)),
    ...(errors.length > 0 && { worstStderr: errors.reduce((a, b) => Math.max(a, b)) }),
  };
}

function fractionOf(draws: Draws, problem: number, shard?: Shard): number {
  const { plan, goal, tree } = draws;
  const [from, to] = shareOf(draws, problem, shard);
  if (from === to) return 1;
  const ofRound = samplesIn(tree) / (Math.min(to * plan.batchSize, goal) - from * plan.batchSize);
  const ofTarget = shard ? NaN : square((plan.targetError ?? NaN) / worstErrorOf(tree));
  return ofTarget < ofRound ? ofTarget : ofRound;
}

/** Reduction trees never change, and most of a sweep's are finished. */
const worstErrors = new WeakMap<ReductionTree, number>();

function worstErrorOf(tree: ReductionTree): number {
  const worst = worstErrors.get(tree) ?? (tree.length > 0 ? worstStandardError(momentsOf(tree)) : NaN);
  worstErrors.set(tree, worst);
  return worst;
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const average = (values: readonly number[]): number => sum(values) / Math.max(1, values.length);

/** A run that is expected to take more seconds than this says so. */
const longRun = 30;

/** Gives a function that hears of each round before it is drawn, and warns once if the run will be long. */
export function createDurationWarning(run: {
  readonly model: Model;
  readonly executor: Executor;
  readonly shard?: Shard;
  readonly onLog?: (message: string) => void;
}): (problem: number, draws: Draws) => void {
  const { model, executor, shard, onLog } = run;
  let warned = false;
  return (index, { plan, goal, tree }) => {
    const left = goal / (shard?.count ?? 1) - samplesIn(tree);
    // The points of a sweep that are still to come are taken to be like this one.
    const work = (plan.sampleCost ?? 0) * left * (model.problems.length - index);
    const threads = Math.max(1, executor.capacity());
    const seconds = work / 1e9 / threads;
    if (warned || !(seconds > longRun)) return;
    warned = true;
    const problem = model.problems[index];
    const quicker = [
      plan.targetError === undefined
        ? 'fewer --samples'
        : 'a larger --target-error, as twice the error takes a quarter of the time',
      ...(problem.kind === 'langevin' && problem.variables.length <= 3 ? ['solve, which samples nothing'] : []),
      ...(problem.kind === 'langevin' && plan.method !== 'direct' ? ['perhaps --estimator direct'] : []),
      'a shorter time',
    ];
    onLog?.(
      `This will take about ${roughly(seconds)} on ${threads} thread${threads > 1 ? 's' : ''}. Quicker: ${quicker.join('; ')}.`,
    );
  };
}

/** A solver keeps to a budget of its own, unless it is given its step. Then this says if it will take long. */
export function longSolve({ problems, settings }: Model, executor: Executor): string | undefined {
  const threads = Math.min(problems.length, executor.capacity());
  const seconds = (workOfGivenStep(problems[0], settings) * problems.length) / threads / 1e9;
  return seconds > longRun
    ? `At this step, this will take about ${roughly(seconds)}. Quicker: leave out --step and --cutoff.`
    : undefined;
}

const units = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
  ['seconds', 1],
] as const;

function roughly(seconds: number): string {
  const [unit, length] = units.find(([, length]) => seconds >= 2 * length) ?? units[3];
  return `${Number((seconds / length).toPrecision(seconds / length < 10 ? 1 : 2))} ${unit}`;
}
