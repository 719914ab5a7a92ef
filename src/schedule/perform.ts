import { InputError } from '../errors.js';
import type { Tally } from '../math/statistics/tally.js';
import type { Model } from '../model/problem.js';
import { defaultSeed } from '../model/settings.js';
import { samplerOf } from '../solvers/methods.js';
import { engineFor } from '../solvers/registry.js';
import { performStep } from '../studies/variance/steps.js';
import { enter, type Ledger } from './reduction-tree.js';
import { refuseHopeless } from './rounds.js';
import type { Answer, SampleTask, Task } from './task.js';

/** Does a task on this thread. */
export function perform(model: Model, task: Task): Answer {
  const { settings } = model;
  const problem = model.problems[task.problem];
  if (!problem) throw new InputError(`The scenario has no point ${task.problem} in its sweep.`);
  const engine = engineFor(problem);
  switch (task.kind) {
    case 'plan':
      return engine.plan(problem, settings, [settings.seed ?? defaultSeed, task.problem, 'pilot']);
    case 'sample':
      return sampleSpan(model, task);
    case 'check':
      return engine.check(problem, settings, task.plan, task.keep);
    case 'solve':
      return engine.solve(problem, settings, task.keep);
    case 'study':
      return performStep(model, task.problem, task.step);
  }
}

function sampleSpan({ problems, settings }: Model, task: SampleTask): Tally {
  const { planIndex, plan, span, keep } = task;
  const problem = problems[task.problem];
  const sampler = samplerOf(plan);
  const size = span.samples / span.batches;
  let ledger: Ledger = [];
  for (let index = span.first; index < span.first + span.batches; index++) {
    const stream = [settings.seed ?? defaultSeed, task.problem, planIndex, index] as const;
    const tally = sampler.sample(problem, settings, plan, { index, size, stream, keep });
    // The first batch is the earliest evidence of the cost that every way of running shares.
    if (index === 0) refuseHopeless(plan, plan.count, tally.events / size);
    ledger = enter(ledger, { first: index, batches: 1, samples: size, tally }, plan.batchSize);
  }
  return ledger[0].tally;
}
