import { once, setMaxListeners } from 'node:events';
import type { Job as QueuedJob } from 'bullmq';
import type { Tally } from '../../math/statistics/tally.js';
import { follow } from '../../schedule/concurrency.js';
import { failureOf, type Outcome } from '../../schedule/task.js';
import { engineVersion } from '../package.js';
import { createPool, type Pool } from '../pool/pool.js';
import { exactJson } from '../store/exact.js';
import { parseAddress } from './address.js';
import { connect, within, type Connection } from './connection.js';
import { createIntake, Refusal } from './intake.js';
import { keyLife, queueName, refused, repliesKey, type Reply } from './protocol.js';

export interface ServeOptions {
  /** The threads that draw batches. The default is one for each core. */
  readonly workers?: number;
  /** Ends the service. Batches under way go back to the queue. */
  readonly signal?: AbortSignal;
  readonly onLog?: (message: string) => void;
}

/**
 * Serves a queue until the signal aborts. Batches run on threads, which leaves this one free to renew BullMQ's locks
 * however long a batch takes. So a lock can be short, and a dead worker's jobs are soon found.
 */
export async function serve(url: string, options: ServeOptions, lockDuration = 10_000): Promise<void> {
  const { workers, onLog } = options;
  const address = parseAddress(url);
  const pool = createPool(workers);
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(0, signal);
  if (options.signal) follow(options.signal, stop);
  // BullMQ requires that a worker's commands wait for Redis to come back.
  const connection = await connect(address, { maxRetriesPerRequest: null }, signal).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!connection) return;

  const { bullmq, redis } = connection;
  const process = createProcessor(connection, pool, signal);
  const running = new Set<Promise<void>>();
  const worker = new bullmq.Worker(
    queueName,
    (job, token) => {
      const done = process(job, token).finally(() => running.delete(done));
      running.add(done);
      return done;
    },
    {
      connection: redis,
      concurrency: pool.capacity(),
      lockDuration,
      stalledInterval: lockDuration / 4,
      // Machines may come and go, so a stall is no fault of the job's until it happens again and again.
      maxStalledCount: 10,
    },
  );

  let last = '';
  function say(message: string): void {
    if (message !== last && !signal.aborted) onLog?.(message);
    last = message;
  }
  const serving = `Serving ${address.shown} with dual-ssa ${engineVersion} on ${pool.capacity()} thread(s).`;
  redis
    .on('ready', () => say(serving))
    .on('reconnecting', () => say(`Lost Redis at ${address.shown}. Waiting for it.`));
  worker.on('failed', (job, error) => say(`Job ${job?.id} failed. ${address.scrub(error)}.`));
  worker.on('error', (error) => redis.status === 'ready' && say(`The queue reports: ${address.scrub(error)}.`));
  say(serving);

  if (!signal.aborted) await once(signal, 'abort');
  await worker.pause(true);
  await within(1000, Promise.allSettled(running));
  await Promise.all([within(1000, worker.close(true)), pool.close()]);
  redis.disconnect();
}

function createProcessor(
  { bullmq, redis }: Connection,
  pool: Pool,
  signal: AbortSignal,
): (queued: QueuedJob, token?: string) => Promise<void> {
  const intake = createIntake(redis);
  return async (queued, token) => {
    const { order, job } = await intake(queued.data).catch((error: unknown) => {
      throw error instanceof Refusal ? new bullmq.UnrecoverableError(refused + error.message) : error;
    });
    const outcome: Outcome<Tally> = await pool.perform(job, order.task, signal).then(
      (value) => ({ value }),
      (error: unknown) => ({ failure: failureOf(error) }),
    );
    if (signal.aborted) {
      // Handed back, the job need not wait for its lock to run out, and uses up no attempt.
      await queued.moveToWait(token);
      throw new bullmq.WaitingError();
    }
    // A fault of this machine, such as too little memory, may spare another one.
    if ('failure' in outcome && outcome.failure.kind === 'internal') throw new Error(outcome.failure.message);
    const key = repliesKey(order.run);
    const text = exactJson({ id: queued.id ?? '', outcome } satisfies Reply);
    await Promise.all([redis.rpush(key, text), redis.expire(key, keyLife)]);
  };
}
