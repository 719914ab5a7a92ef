// What each thread of the pool runs.
import type { Model } from '../../model/problem.js';
import { modelOf } from '../../schedule/job.js';
import { createRecent } from '../../schedule/lru.js';
import { perform } from '../../schedule/perform.js';
import { failureOf, type Outcome, type Answer, type Task } from '../../schedule/task.js';

export interface Message {
  readonly id: string;
  /** The job's text. It is in shared memory, so a message stays small however large the model. */
  readonly text: SharedArrayBuffer;
  /** Without one, the thread only gets the model ready. */
  readonly task?: Task;
}

const models = createRecent<Model>(4);

export default function handle({ id, text, task }: Message): Outcome<Answer | undefined> {
  try {
    const model = models(id, () => modelOf(Buffer.from(text).toString()));
    return { value: task && perform(model, task) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}
