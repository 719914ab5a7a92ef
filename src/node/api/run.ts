import { InputError } from '../../errors.js';
import type { Result } from '../../model/result.js';
import { withOverrides } from '../../scenario/overrides.js';
import type { Scenario } from '../../scenario/scenario.js';
import { follow } from '../../schedule/concurrency.js';
import { progressOf } from '../../schedule/progress.js';
import { resultOf, endingOf, keeping } from '../../schedule/result.js';
import { sample, type Sampling } from '../../schedule/sample.js';
import { checkShard } from '../../schedule/spans.js';
import { noWork, type Work } from '../../schedule/state.js';
import { createThrottle } from '../../schedule/throttle.js';
import { idleSettings } from '../../solvers/methods.js';
import { openCheckpoint } from '../store/checkpoint.js';
import { originOf } from '../store/content.js';
import { claimOutput, claim } from '../store/target.js';
import { withSession, type RunOptions, type Session } from './session.js';

/**
 * Samples a scenario, and cross-checks the estimates where that can be done. Given the promise of `loadScenario`, it
 * starts its threads while the file is read.
 */
export function run(loading: Promise<Scenario>, options?: RunOptions): Promise<Result>;
// The released signature stands last, where `Parameters<typeof run>` reads it.
// eslint-disable-next-line @typescript-eslint/unified-signatures
export function run(scenario: Scenario, options?: RunOptions): Promise<Result>;
export async function run(source: Scenario | Promise<Scenario>, options: RunOptions = {}): Promise<Result> {
  // A bad option is reported first, and the file's own fault must then not go unhandled.
  Promise.resolve(source).catch(() => undefined);
  const { set, at, time, workers, signal, onProgress, onLog, save, checkpoint, shard, queue, ...settings } = options;
  const scenario = async (): Promise<Scenario> => withOverrides(await source, { set, at, time, settings });
  if (shard) checkShard(shard);
  if (shard && save === undefined) throw new InputError('--shard needs --save FILE, to keep the part for `merge`.');
  const how = { signal, onProgress, onLog, save, checkpoint, shard, queue };
  // Two threads always have work: the first batch, and the cross-check.
  return withSession(scenario, { workers, threads: queue === undefined ? 2 : 1 }, (session) => runIn(session, how));
}

async function runIn(session: Session, options: RunOptions): Promise<Result> {
  const { scenario, job, model, pool } = session;
  const { signal, onProgress, onLog, shard } = options;
  for (const notice of idleSettings(model)) onLog?.(notice);
  const origin = originOf(scenario, model);
  const output = options.save === undefined ? undefined : claimOutput(options.save, origin, shard);
  const target = options.checkpoint === undefined ? undefined : claim('checkpoint', options.checkpoint);
  if (target && target.realPath === output?.realPath) {
    throw new InputError('--save and --checkpoint need a file each.', { file: target.file });
  }
  const checkpoint = target && (await openCheckpoint(target, origin, model, options));
  const work = checkpoint?.work ?? noWork(model);

  const stop = new AbortController();
  const unfollow = signal && follow(signal, stop);
  const fail = (error: unknown): void => stop.abort(error);
  const report = (): void => onProgress?.(progressOf(work, shard));
  const reporting = onProgress && createThrottle(100, report, fail);
  const writing = checkpoint && createThrottle(1000, () => checkpoint.write(), fail);
  const sampling: Sampling = {
    job,
    model,
    executor: pool,
    keep: output !== undefined || checkpoint !== undefined,
    shard,
    onLog,
    begin: checkpoint?.begin,
    onChange() {
      reporting?.request();
      writing?.request();
    },
  };

  let unwritten = false;
  const ending = await endingOf(sampleAnywhere(sampling, work, options, stop.signal), signal)
    .finally(() => {
      unfollow?.();
      reporting?.cancel();
      unwritten = writing?.cancel() ?? false;
    })
    .catch((error: unknown) => {
      if (unwritten) checkpoint?.write();
      throw error;
    });
  const { result, findings } = resultOf(model, work, ending, shard);
  keeping(result, () => {
    const pruned = ending === 'finished' && result.verdict !== 'unreliable' && checkpoint?.prune();
    if (unwritten || pruned) checkpoint?.write();
    if (ending === 'finished') output?.write(work, findings);
    else if (output) onLog?.(`Nothing was saved to ${options.save}.`);
  });
  report();
  return result;
}

async function sampleAnywhere(
  sampling: Sampling,
  work: readonly Work[],
  { queue, onLog }: RunOptions,
  signal: AbortSignal,
): Promise<void> {
  if (queue === undefined) return sample(sampling, work, signal);
  const { openQueue } = await import('../queue/coordinator.js');
  const executor = await openQueue(queue, sampling.executor, { signal, onLog });
  await sample({ ...sampling, executor }, work, signal).finally(() => executor.close());
}
