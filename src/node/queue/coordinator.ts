import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors.js';
import type { Job } from '../../schedule/job.js';
import { unwrap, type Executor, type Answer, type Task } from '../../schedule/task.js';
import { parseAddress } from './address.js';
import { connect, isRefusal, starting, unusable, within } from './connection.js';
import { createOrders } from './orders.js';
import { queueName, repliesKey } from './protocol.js';

export interface QueueOptions {
  readonly signal: AbortSignal;
  readonly onLog?: (message: string) => void;
  /** The milliseconds for which Redis may be out of order before the run fails. */
  readonly patience?: number;
}

const auditInterval = 500;

/** The audits without a sign of any worker after which the user is told. */
const lonelyAudits = 10;

/** An executor that has a queue's workers draw the samples. Planning and checking stay with `local`. */
export async function openQueue(url: string, local: Executor, options: QueueOptions): Promise<Executor> {
  const { signal, onLog, patience = 60_000 } = options;
  const address = parseAddress(url);
  // Commands fail while Redis is away, and do not pile up: the audit makes up for them.
  const { bullmq, redis } = await connect(address, { enableOfflineQueue: false, maxRetriesPerRequest: 0 }, signal);
  const ignore = (): void => undefined;
  function endIfRefused(error: unknown): void {
    if (isRefusal(error)) orders.fail(unusable(address, error));
  }
  const queue = new bullmq.Queue(queueName, { connection: redis }).on('error', endIfRefused);
  const orders = createOrders(queue, redis, endIfRefused);
  await starting(address, queue.waitUntilReady(), signal).catch((error: unknown) => {
    redis.disconnect();
    throw error;
  });
  const listener = redis.duplicate({ enableOfflineQueue: true, maxRetriesPerRequest: null }).on('error', endIfRefused);
  const closing = new AbortController();
  const pause = (): Promise<void> => sleep(auditInterval, undefined, { signal: closing.signal }).catch(ignore);
  let active = 0;
  let idleAudits = 0;

  async function listen(): Promise<void> {
    while (!closing.signal.aborted) {
      const popped = await listener.blpop(repliesKey(orders.run), 5).catch((error: unknown) => {
        endIfRefused(error);
        return pause();
      });
      if (!popped) continue;
      idleAudits = 0;
      orders.receive(popped[1]);
    }
  }

  async function audit(): Promise<'sound'> {
    await orders.audit();
    const counts = await queue.getJobCounts('active', 'waiting');
    active = counts.active;
    idleAudits = active === 0 && counts.waiting > 0 ? idleAudits + 1 : 0;
    if (idleAudits === lonelyAudits) onLog?.(`Waiting for workers. Start some with \`dual-ssa worker --queue URL\`.`);
    return 'sound';
  }

  async function patrol(): Promise<void> {
    let lastSound = performance.now();
    let troubled = false;
    for (await pause(); !closing.signal.aborted; await pause()) {
      const state = await within(patience / 4, audit(), closing.signal).catch((error: unknown) => {
        if (isRefusal(error)) throw unusable(address, error);
        return redis.status === 'ready' ? address.scrub(error) : 'the connection is lost';
      });
      if (closing.signal.aborted) return;
      const sound = state === 'sound';
      const trouble = `Redis at ${address.shown} is out of order: ${state ?? 'it does not answer'}.`;
      if (troubled === sound) onLog?.(sound ? 'Redis is back.' : `${trouble} Waiting for it.`);
      troubled = !sound;
      if (sound) lastSound = performance.now();
      if (performance.now() - lastSound > patience) {
        throw new InputError(`${trouble} Gave up after ${patience / 1000} s. With --checkpoint a run can go on later.`);
      }
    }
  }

  listen().catch((error: Error) => orders.fail(new Error(`A worker sent a malformed reply. ${error.message}`)));
  patrol().catch((error: Error) => orders.fail(error));

  return {
    // As many jobs wait as are being worked on, so the number follows the workers as they come and go.
    capacity: () => 2 * active + 4,
    grain: 250,
    async perform<T extends Task>(job: Job, task: T, signal: AbortSignal) {
      if (task.kind !== 'sample') return local.perform(job, task, signal);
      return unwrap(await orders.place(job, task, signal)) as Answer<T>;
    },
    async close() {
      closing.abort();
      listener.disconnect();
      // Commands keep their order, so this also sees the withdrawals through.
      const tidy = queue.waitUntilReady().then(() => redis.del(repliesKey(orders.run)));
      await within(250, tidy).catch(ignore);
      redis.disconnect();
      await queue.close().catch(ignore);
    },
  };
}
