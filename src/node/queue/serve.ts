import { once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as QueuedJob } from 'bullmq';
import type { Redis } from 'ioredis';
import type { Tally } from '../../math/statistics/tally.js';
import { follow } from '../../schedule/concurrency.js';
import { digest, type Job } from '../../schedule/job.js';
import { createRecent } from '../../schedule/lru.js';
import { failureOf, type Outcome } from '../../schedule/task.js';
import { engineVersion } from '../package.js';
import { createPool, type Pool } from '../pool/pool.js';
import { exactJson } from '../store/envelope.js';
import { describeIssue } from '../store/schemas.js';
import { parseAddress, type Address } from './address.js';
import { connect, isRefusal, starting, unusable, within, type Connection } from './connection.js';
import { keyLife, queueName, refused, repliesKey, scenarioKey, order, type Reply, type Order } from './protocol.js';

export interface ServeOptions {
  /** The threads that draw batches. The default is one for each core, within a container's quota. */
  readonly workers?: number;
  /** Ends the service. Batches under way go back to the queue. */
  readonly signal?: AbortSignal;
  readonly onLog?: (message: string) => void;
}

/** The milliseconds to wait after a failure to fetch a job. */
const fetchPause = 1000;

/** The milliseconds that each step of stopping may take. */
const stopTime = 1000;

/**
 * Serves a queue until the signal aborts, or Redis refuses something. Batches run on threads, which leaves this one free
 * to renew BullMQ's locks however long a batch takes. So a lock can be short, and a dead worker's jobs are soon found.
 */
export async function serve(url: string, options: ServeOptions, lockDuration = 10_000): Promise<void> {
  const address = parseAddress(url);
  const pool = createPool(options.workers);
  const stop = new AbortController();
  setMaxListeners(0, stop.signal);
  const unfollow = options.signal && follow(options.signal, stop);
  let connection: Connection | undefined;
  try {
    // BullMQ requires that a worker's commands wait for Redis to come back.
    connection = await connect(address, { maxRetriesPerRequest: null }, stop.signal);
    await starting(address, tryReplying(connection), stop.signal);
    await takeJobs(connection, { address, pool, stop, lockDuration, onLog: options.onLog });
  } catch (error) {
    if (!options.signal?.aborted) throw error;
  } finally {
    unfollow?.();
    connection?.redis.disconnect();
    await pool.close();
  }
}

/** A worker that could take jobs but not answer them would spoil the runs of others. */
async function tryReplying({ redis }: Connection): Promise<void> {
  const key = repliesKey('trial');
  await redis.get(scenarioKey('trial'));
  await Promise.all([redis.rpush(key, ''), redis.expire(key, 0)]);
}

interface Service extends Pick<ServeOptions, 'onLog'> {
  readonly address: Address;
  readonly pool: Pool;
  readonly stop: AbortController;
  readonly lockDuration: number;
}

/** Ends by throwing the reason why it was stopped. */
async function takeJobs(connection: Connection, { address, pool, stop, lockDuration, onLog }: Service): Promise<void> {
  const { bullmq, redis } = connection;
  const { signal } = stop;
  const process = createProcessor(connection, pool, signal);
  const running = new Set<Promise<void>>();

  /** BullMQ fetches again at once after an error. That loop can starve all else, even the handlers of signals. */
  class PausingWorker extends bullmq.Worker {
    protected override async moveToActive(token: string, name?: string): Promise<QueuedJob> {
      try {
        return await super.moveToActive(token, name);
      } catch (error) {
        if (isRefusal(error)) stop.abort(unusable(address, error));
        await sleep(fetchPause, undefined, { signal }).catch(() => undefined);
        throw error;
      }
    }
  }
  const worker = new PausingWorker(
    queueName,
    (job, token) => {
      const done = process(job, token).finally(() => running.delete(done));
      running.add(done);
      return done;
    },
    {
      connection: redis,
      autorun: false,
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
  function report(what: string, error: unknown): void {
    if (isRefusal(error)) stop.abort(unusable(address, error));
    else if (redis.status === 'ready') say(`${what} ${address.scrub(error)}.`);
  }
  const serving = `Serving ${address.shown} with dual-ssa ${engineVersion} on ${pool.capacity()} thread(s).`;
  redis
    .on('ready', () => say(serving))
    .on('reconnecting', () => say(`Lost Redis at ${address.shown}. Waiting for it.`));
  worker.on('failed', (job, error) => report(`Job ${job?.id} failed.`, error));
  worker.on('error', (error) => report('The queue reports:', error));

  try {
    await starting(address, worker.waitUntilReady(), signal);
    say(serving);
    worker.run().catch((error: unknown) => stop.abort(error));
    if (!signal.aborted) await once(signal, 'abort');
    signal.throwIfAborted();
  } finally {
    await worker.pause(true);
    await within(stopTime, Promise.allSettled(running));
    await within(stopTime, worker.close(true));
  }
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

/** A job that no retry would make acceptable. */
export class Refusal extends Error {}

/** Checks the data of a queued job, and fetches its scenario. The threads check that as they would any other. */
function createIntake(redis: Redis): (data: unknown) => Promise<{ order: Order; job: Job }> {
  const recent = createRecent<{ job?: Job }>(4);

  async function fetchJob(id: string): Promise<Job> {
    const text = await redis.get(scenarioKey(id));
    // A coordinator that is still there stores it again before the next try.
    if (text === null) throw new Error('its scenario is not in Redis');
    if (digest(text) !== id) throw new Refusal('its scenario does not match its checksum.');
    return { id, text };
  }

  return async (data) => {
    // The version comes first, since another version's jobs may have another shape.
    const engine = (data as Partial<Order> | null)?.engine;
    if (typeof engine === 'string' && engine !== engineVersion) {
      throw new Refusal(
        `it is for dual-ssa ${engine.replace(/[^\w.+-]/g, '?').slice(0, 40)}, and the worker runs ${engineVersion}. ` +
          'Install the same version on every machine.',
      );
    }
    const parsed = order.safeParse(data);
    if (!parsed.success) throw new Refusal(`it is malformed (${describeIssue(parsed.error)}).`);
    const kept = recent(parsed.data.scenario, () => ({}));
    const job = kept.job ?? (await fetchJob(parsed.data.scenario));
    kept.job ??= job;
    return { order: parsed.data, job: kept.job };
  };
}
