import { InputError } from '../errors.js';
import type { StreamKey } from '../math/random/stream.js';
import type { Tally } from '../math/statistics/tally.js';
import type { Model, Problem } from '../model/problem.js';
import { defaultSeed, type Settings } from '../model/settings.js';
import { samplerOf } from '../solvers/methods.js';
import { engineFor } from '../solvers/registry.js';
import { performStep } from '../studies/variance/steps.js';
import { modelOf, type Job } from './job.js';
import { createRecent } from './lru.js';
import { enter, type ReductionTree } from './reduction-tree.js';
import { refuseHopeless } from './rounds.js';
import type { Answer, SampleTask, Task, Answers, Executor } from './task.js';

type Performers = {
  readonly [Kind in Task['kind']]: (
    model: Model,
    task: Extract<Task, { kind: Kind }>,
    problem: Problem,
  ) => Answers[Kind];
};

/** What a thread does for each kind of task. */
const performers: Performers = {
  plan: ({ settings }, task, problem) => engineFor(problem).plan(problem, settings, pilotKey(settings, task)),
  sample: sampleSpan,
  check: ({ settings }, task, problem) =>
    engineFor(problem).check(problem, settings, task.plan, task.keep, pilotKey(settings, task)),
  solve: ({ settings }, task, problem) =>
    engineFor(problem).solve(problem, settings, task.keep, pilotKey(settings, task)),
  study: (model, { problem, step }) => performStep(model, problem, step),
};

const pilotKey = ({ seed = defaultSeed }: Settings, { problem }: Task): StreamKey => [seed, problem, 'pilot'];

/** Does a task on this thread. */
export function perform(model: Model, task: Task): Answer {
  const problem = model.problems[task.problem];
  if (!problem) throw new InputError(`The scenario has no point ${task.problem} in its sweep.`);
  return performers[task.kind](model, task as never, problem);
}

function sampleSpan({ settings }: Model, task: SampleTask, problem: Problem): Tally {
  const { planIndex, plan, span, keep } = task;
  const sampler = samplerOf(plan);
  const size = span.samples / span.batches;
  let tree: ReductionTree = [];
  for (let index = span.first; index < span.first + span.batches; index++) {
    const stream = [settings.seed ?? defaultSeed, task.problem, planIndex, index] as const;
    const tally = sampler.sample(problem, settings, plan, { index, size, stream, keep });
    // The first batch is the earliest evidence of the cost that every way of running shares.
    if (index === 0) refuseHopeless(plan, plan.count, tally.events / size);
    tree = enter(tree, { first: index, batches: 1, samples: size, tally }, plan.batchSize);
  }
  return tree[0].tally;
}

/** Does each task on the calling thread, for profiling and tests. A task under way cannot be interrupted. */
export function createInThread(): Executor {
  const models = createRecent<Model>(1);
  return {
    capacity: () => 1,
    grain: 10,
    perform: <T extends Task>(job: Job, task: T, signal: AbortSignal) =>
      new Promise<Answer<T>>((resolve) => {
        signal.throwIfAborted();
        const model = models(job.id, () => modelOf(job.text));
        resolve(perform(model, task) as Answer<T>);
      }),
    close: () => Promise.resolve(),
  };
}
