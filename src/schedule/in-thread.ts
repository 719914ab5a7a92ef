import type { Model } from '../model/problem.js';
import { modelOf, type Job } from './job.js';
import { createRecent } from './lru.js';
import { perform } from './perform.js';
import type { Executor, Answer, Task } from './task.js';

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
