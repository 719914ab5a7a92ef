import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import { InputError } from '../../errors.js';
import { follow } from '../../schedule/concurrency.js';
import type { Address } from './address.js';
import { permissions, repliesKey } from './protocol.js';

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
    // At first the trial stands in for this check, which would print a warning of its own.
    enableReadyCheck: false,
    disconnectTimeout: 100,
    retryStrategy: (attempt: number) => Math.min(100 * attempt, 2000),
  }) as Redis;
  try {
    // The event has the cause, such as a wrong password, where `connect` only says that the connection closed.
    const refused = new Promise<never>((_, reject) => redis.on('error', reject));
    const tried = redis.connect().then(() => tryOut(redis));
    await starting(address, Promise.race([refused, tried]), signal);
    redis.options.enableReadyCheck = true;
    return { bullmq, redis };
  } catch (error) {
    redis.disconnect();
    throw error;
  }
}

/** BullMQ needs INFO, and both sides write to a list of replies. A replica or a full server refuses that too. */
async function tryOut(redis: Redis): Promise<void> {
  await redis.info('server');
  await redis.expire(repliesKey('trial'), 0);
}

/** Waits for a step of the start. If it fails or takes too long, that is the user's to mend. */
export async function starting(address: Address, step: Promise<unknown>, signal: AbortSignal): Promise<void> {
  try {
    const done = step.then(() => true);
    if (!(await within(connectTimeout, done, signal))) throw new Error(`no answer in ${connectTimeout / 1000} s`);
  } catch (error) {
    signal.throwIfAborted();
    throw unusable(address, error);
  }
}

/** How Redis, or a script in it, says that the user lacks a permission or that a command is turned off. */
const denied = /NOPERM|no permissions|can't run this command|can't access|unknown (redis )?command/i;

/** The other replies that no wait would change: a wrong password, keys in other use, and a cluster. */
const lasting = /WRONGPASS|NOAUTH|WRONGTYPE|CROSSSLOT|^MOVED/;

/** Whether Redis has refused something that it will go on refusing. A lost connection or a busy server is no refusal. */
export function isRefusal(error: unknown): boolean {
  const { name, message } = error as Error;
  return name === 'ReplyError' && (denied.test(message) || lasting.test(message));
}

export function unusable(address: Address, error: unknown): InputError {
  const cause = address.scrub(error);
  const advice = denied.test(cause)
    ? `Allow this user these keys and commands: ${permissions}`
    : 'Check that it is running as a single writable server, and the host, port and password';
  return new InputError(`Cannot use Redis at ${address.shown}: ${cause}. ${advice}.`);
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
