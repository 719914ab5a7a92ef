import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../../errors.js';
import { follow } from '../../schedule/concurrency.js';
import type { Address } from './address.js';

export interface Connection {
  readonly bullmq: typeof BullMq;
  readonly redis: Redis;
}

const connectTimeout = 5000;

/** Loads the optional libraries and connects. The first connection must succeed; after that it reconnects for ever. */
export async function connect(address: Address, options: RedisOptions, signal: AbortSignal): Promise<Connection> {
  const [bullmq, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]).catch((error: unknown) => {
    if (!/MODULE_NOT_FOUND/.test((error as NodeJS.ErrnoException).code ?? '')) throw error;
    throw new InputError(
      'A queue needs two optional packages. Install them beside dual-ssa with `npm install bullmq ioredis`, ' +
        'adding -g if dual-ssa is installed globally.',
    );
  });
  const redis = new Redis({
    ...address.options,
    ...options,
    lazyConnect: true,
    disconnectTimeout: 100,
    retryStrategy: (attempt: number) => Math.min(100 * attempt, 2000),
  }) as Redis;
  try {
    // The event has the cause, such as a wrong password, where `connect` only says that the connection closed.
    const refused = new Promise<never>((_, reject) => redis.on('error', reject));
    const ready = Promise.race([refused, redis.connect()]).then(() => true);
    if (!(await within(connectTimeout, ready, signal))) throw new Error(`no answer in ${connectTimeout / 1000} s`);
    return { bullmq, redis };
  } catch (error) {
    redis.disconnect();
    signal.throwIfAborted();
    const advice = 'Check that it is running, and the host, port and password.';
    throw new InputError(`Cannot use Redis at ${address.shown}: ${address.scrub(error)}. ${advice}`);
  }
}

/** What the promise gives, or nothing if that takes more than so many milliseconds. */
export async function within<T>(time: number, promise: Promise<T>, signal?: AbortSignal): Promise<T | undefined> {
  const over = new AbortController();
  const unfollow = signal && follow(signal, over);
  try {
    return await Promise.race([promise, sleep(time, undefined, { signal: over.signal })]);
  } finally {
    unfollow?.();
    over.abort();
  }
}
