import { randomUUID } from 'node:crypto';
import type { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { InputError } from '../../errors.js';
import type { Tally } from '../../math/statistics/tally.js';
import type { Job } from '../../schedule/job.js';
import type { Outcome, SampleTask } from '../../schedule/task.js';
import { engineVersion } from '../package.js';
import { describeIssue } from '../store/schemas.js';
import { jobOptions, keyLife, refused, reply, scenarioKey, type Order } from './protocol.js';

/**
 * The tasks that a run is waiting for. This list is the truth, and Redis only a copy: what Redis loses is sent again,
 * and of two replies to one order the second finds nobody waiting.
 */
export interface Orders {
  readonly run: string;
  place(job: Job, task: SampleTask, signal: AbortSignal): Promise<Outcome<Tally>>;
  receive(text: string): void;
  /** Sends again what Redis has lost, and fails the orders that BullMQ has given up on. */
  audit(): Promise<void>;
  /** Fails every order, present and future. */
  fail(error: Error): void;
}

interface Pending {
  readonly job: Job;
  readonly order: Order;
  /** The audits that it has seen, and how many of the last ones in a row found no job for it. */
  audits: number;
  misses: number;
  settle(outcome: Outcome<Tally> | Error): void;
}

/** `onError` hears of each command that failed. Unless it fails the orders, the audit makes up for that command. */
export function createOrders(queue: Queue, redis: Redis, onError: (error: unknown) => void): Orders {
  const run = randomUUID();
  const pending = new Map<string, Pending>();
  const stored = new WeakSet<Job>();
  let serial = 0;
  let failure: Error | undefined;

  const store = ({ id, text }: Job): Promise<unknown> => redis.set(scenarioKey(id), text, 'EX', keyLife);
  const send = (id: string, order: Order): Promise<unknown> => queue.add('sample', order, { ...jobOptions, jobId: id });

  async function auditOne(id: string, waiting: Pending): Promise<void> {
    if (waiting.audits++ === 0) return;
    const found = await queue.getJob(id);
    // A job that is gone may have its reply on the way, so it gets until the next audit.
    waiting.misses = found ? 0 : waiting.misses + 1;
    if (waiting.misses > 1 && pending.has(id)) await send(id, waiting.order);
    if (!found?.finishedOn) return;
    const reason = found.failedReason ?? 'no reason given';
    await found.remove();
    waiting.settle(
      reason.startsWith(refused)
        ? new InputError(`A worker refused the job: ${reason.slice(refused.length)}`)
        : new Error(`The queue gave up on a batch after several tries: ${reason}`),
    );
  }

  return {
    run,
    place: (job, task, signal) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        if (failure) throw failure;
        const id = `${run}-${serial++}`;
        const order = { engine: engineVersion, run, scenario: job.id, task };
        function settle(outcome: Outcome<Tally> | Error): void {
          pending.delete(id);
          signal.removeEventListener('abort', withdraw);
          if (outcome instanceof Error) reject(outcome);
          else resolve(outcome);
        }
        function withdraw(): void {
          settle(new Error('The order was withdrawn.'));
          queue.remove(id).catch(() => undefined);
        }
        signal.addEventListener('abort', withdraw);
        pending.set(id, { job, order, audits: 0, misses: 0, settle });
        if (!stored.has(job)) store(job).catch(onError);
        stored.add(job);
        send(id, order).catch(onError);
      }),
    receive(text) {
      const parsed = reply.safeParse(JSON.parse(text));
      if (!parsed.success) throw new Error(describeIssue(parsed.error));
      const { id, outcome } = parsed.data;
      const waiting = pending.get(id);
      if (waiting && 'value' in outcome && outcome.value.moments.count !== waiting.order.task.span.samples) {
        throw new Error('It holds the wrong number of samples');
      }
      waiting?.settle(outcome);
    },
    async audit() {
      for (const job of new Set([...pending.values()].map(({ job }) => job))) {
        if (!(await redis.expire(scenarioKey(job.id), keyLife))) await store(job);
      }
      await Promise.all([...pending].map(([id, waiting]) => auditOne(id, waiting)));
    },
    fail(error) {
      failure ??= error;
      for (const waiting of pending.values()) waiting.settle(error);
    },
  };
}
