import type { Result } from '../../model/result.js';
import type { Scenario } from '../../scenario/scenario.js';
import { samplesIn } from '../../schedule/reduction-tree.js';
import { resultOf, endingOf, keeping } from '../../schedule/result.js';
import { sample } from '../../schedule/sample.js';
import type { Executor } from '../../schedule/task.js';
import { joinParts } from '../store/parts.js';
import { expectProblems } from '../store/read.js';
import { claimOutput } from '../store/target.js';
import { withSession, type MergeOptions } from './session.js';

/** Joined parts are the first round of the unbroken run, so a merge is that run, resumed. */
export async function mergeParts(files: readonly string[], options: MergeOptions): Promise<Result> {
  const { workers, signal = new AbortController().signal, save, onLog } = options;
  const { origin, work, notices } = joinParts(files);
  const [file] = files;
  const read = (): Scenario => ({ document: origin.scenario, file });
  return withSession(read, { workers, threads: 0 }, async ({ job, model, pool }) => {
    expectProblems(file, work, model.problems.length);
    const output = save === undefined ? undefined : claimOutput(save, origin);
    for (const notice of notices) onLog?.(notice);
    const isWhole = work.every(({ draws }) => draws.every(({ tree, goal }) => samplesIn(tree) === goal));
    const lack = isWhole ? 'miss the target error' : 'lack some samples';
    let drawing = false;
    const executor: Executor = {
      ...pool,
      perform(job, task, signal) {
        if (task.kind === 'sample' && task.planIndex === 0 && !drawing) {
          onLog?.(`The parts ${lack}. Drawing the rest here.`);
          drawing = true;
        }
        return pool.perform(job, task, signal);
      },
    };
    const ending = await endingOf(sample({ job, model, executor, keep: true, onLog }, work, signal), signal);
    const { result, findings } = resultOf(model, work, ending);
    if (ending === 'finished') return keeping(result, () => output?.write(work, findings));
    if (output) onLog?.(`Nothing was saved to ${save}.`);
    return result;
  });
}
