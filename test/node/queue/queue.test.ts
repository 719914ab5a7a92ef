import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { hasRedis, startRedis } from '../../../scripts/redis.js';
import { InputError, run, serveQueue } from '../../../src/index.js';
import { engineVersion } from '../../../src/node/package.js';
import { openQueue } from '../../../src/node/queue/coordinator.js';
import { queueName, repliesKey, scenarioKey } from '../../../src/node/queue/protocol.js';
import { exactJson } from '../../../src/node/store/envelope.js';
import { jobOf } from '../../../src/schedule/job.js';
import { createInThread } from '../../../src/schedule/perform.js';
import { sampleOn } from '../../../src/schedule/sample.js';
import { arrivals, builtFile, bytes, scratch, sweep, until } from '../../support.js';

const path = scratch();
const password = 'open/sesame';
const cleanUps = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function server(options = {}) {
  const redis = await startRedis({ password, ...options });
  const client = new Redis(redis.url, { maxRetriesPerRequest: null }).on('error', () => undefined);
  const queue = new Queue(queueName, { connection: client }).on('error', () => undefined);
  await queue.waitUntilReady();
  cleanUps.push(redis.remove, () => client.disconnect());
  return { ...redis, client, queue };
}

/** A worker process with one thread, and locks of one second. SIGTERM stops it gently. */
async function worker(url, library = builtFile('')) {
  const source = `
    import { serve } from '${library}node/queue/serve.js';
    const stop = new AbortController();
    process.on('SIGTERM', () => stop.abort());
    await serve('${url}', { workers: 1, signal: stop.signal, onLog: console.log }, 1000);`;
  const child = spawn(process.execPath, ['--input-type=module', '--eval', source]);
  const exited = once(child, 'exit');
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk));
  cleanUps.push(() => (child.kill('SIGKILL'), exited));
  await until(() => log !== '');
  return { child, exited, log: () => log };
}

/** A copy of the built package, of the given version, without some of its dependencies. */
function install(name, version, without = []) {
  const root = new URL('../../../', import.meta.url);
  cpSync(new URL('dist', root), path(`${name}/dist`), { recursive: true });
  mkdirSync(path(`${name}/node_modules`));
  for (const each of readdirSync(new URL('node_modules', root)).filter((each) => !without.includes(each))) {
    symlinkSync(new URL(`node_modules/${each}`, root), path(`${name}/node_modules/${each}`));
  }
  writeFileSync(path(`${name}/package.json`), JSON.stringify({ type: 'module', version }));
  return `${pathToFileURL(path(`${name}/dist`)).href}/`;
}

/** The URL of a server that never answers. */
async function muteServer(onConnection = () => undefined) {
  const mute = createServer((socket) => (socket.resume(), onConnection())).listen(0, '127.0.0.1');
  await once(mute, 'listening');
  cleanUps.push(() => mute.close());
  return `redis://127.0.0.1:${mute.address().port}`;
}

test('without BullMQ a run works, and a queue says what to install', async () => {
  const source = `
    import { run, serveQueue } from '${install('bare', engineVersion, ['bullmq', 'ioredis'])}index.js';
    console.log((await run(${JSON.stringify(arrivals)}, { workers: 1 })).rows.length);
    await serveQueue('${await muteServer()}').catch((error) => console.log(error.name, error.message));`;
  const { stdout } = spawnSync(process.execPath, ['--input-type=module', '--eval', source], { encoding: 'utf8' });
  expect(stdout).toMatch(/^1\nInputError .*npm install bullmq ioredis/);
});

test('an abort ends the wait for a server that never answers', async () => {
  const stop = new AbortController();
  const queue = await muteServer(() => stop.abort());
  expect(await run(arrivals, { queue, signal: stop.signal })).toMatchObject({ partial: true, rows: [] });
});

const available = hasRedis() || process.env.REQUIRE_REDIS;
if (!available)
  process.stderr.write('SKIPPED: the tests of the queue against Redis. Install redis-server to run them.\n');

(available ? describe : describe.skip)('with a real redis-server', () => {
  const options = { samples: 400_001, workers: 1 };
  let local;
  beforeAll(async () => (local = bytes(await run(sweep, options))));

  /** Freezes a worker at a moment when it holds a job, as the only one that is running. */
  async function freezeMidBatch({ child }, { queue }) {
    await until(async () => {
      child.kill('SIGSTOP');
      await sleep(20);
      if ((await queue.getActiveCount()) > 0) return true;
      child.kill('SIGCONT');
      return false;
    });
  }

  test('killing one of two workers mid-batch changes no byte, and leaves no job or password behind', async () => {
    const redis = await server();
    const [doomed, survivor] = await Promise.all([worker(redis.url), worker(redis.url)]);
    survivor.child.kill('SIGSTOP');
    const files = { save: path('solution'), checkpoint: path('checkpoint') };
    const running = run(sweep, { ...options, ...files, queue: redis.url });
    await freezeMidBatch(doomed, redis);
    doomed.child.kill('SIGKILL');
    survivor.child.kill('SIGCONT');
    expect(bytes(await running)).toBe(local);

    await until(async () => (await redis.queue.getJobCountByTypes()) === 0, 'an empty queue');
    const events = await redis.client.xrange(`bull:${queueName}:events`, '-', '+');
    expect(events.flat(2)).toContain('stalled');
    survivor.child.kill('SIGTERM');
    expect(await survivor.exited).toEqual([0, null]);
    for (const text of [survivor.log(), ...Object.values(files).map((file) => readFileSync(file, 'utf8'))]) {
      expect(text).not.toContain('sesame');
    }
  });

  test.each([false, true])('restarting Redis changes no byte (persistence: %s)', async (persistent) => {
    const redis = await server({ persistent });
    const [first, second] = await Promise.all([worker(redis.url), worker(redis.url)]);
    second.child.kill('SIGSTOP');
    const log = [];
    const running = run(sweep, { ...options, queue: redis.url, onLog: (line) => log.push(line) });
    await freezeMidBatch(first, redis);
    await redis.kill();
    for (const { child } of [first, second]) child.kill('SIGCONT');
    await until(() => log.some((line) => line.includes('out of order')));
    await redis.start();
    expect(bytes(await running)).toBe(local);

    await redis.kill();
    first.child.kill('SIGTERM');
    expect(await first.exited).toEqual([0, null]);
    expect(first.log() + log.join()).not.toContain('sesame');
  });

  test('a batch that is answered twice counts once', async () => {
    const redis = await server();
    const scenario = { document: { ...arrivals.document, settings: { samples: 10 } } };
    const [inThread, { signal }] = [createInThread(), new AbortController()];
    const executor = await openQueue(redis.url, inThread, { signal });
    cleanUps.push(executor.close);
    const sampling = sampleOn(executor, scenario);
    await until(() => redis.queue.getWaitingCount());
    const [{ id, data }] = await redis.queue.getWaiting();
    const value = await inThread.perform(jobOf(scenario), data.task, signal);
    const text = exactJson({ id, outcome: { value } });
    await redis.client.rpush(repliesKey(data.run), text, text);
    expect(await sampling).toEqual(await sampleOn(inThread, scenario));
  });

  test('a worker of another version refuses the job', async () => {
    const redis = await server();
    await worker(redis.url, install('older', '0.0.1'));
    const running = run(arrivals, { workers: 1, queue: redis.url });
    await expect(running).rejects.toThrow(
      `refused the job: it is for dual-ssa ${engineVersion}, and the worker runs 0.0.1`,
    );
  });

  test('a worker checks jobs, outlives bad ones, and hands back its batch when it is stopped', async () => {
    const { url, client, queue } = await server();
    const { child, exited } = await worker(url);
    const [job, broken] = [arrivals, { document: { species: { X: 'process.exit()' } } }].map(jobOf);
    const forged = 'a'.repeat(64);
    await client.mset(
      scenarioKey(job.id),
      job.text,
      scenarioKey(broken.id),
      broken.text,
      scenarioKey(forged),
      job.text,
    );
    const plan = { method: 'simd', eventsPerSample: 3, batchSize: 4, count: 4 };
    const task = {
      kind: 'sample',
      problem: 0,
      planIndex: 0,
      plan,
      span: { first: 0, batches: 1, samples: 4 },
      keep: false,
    };
    const order = { engine: engineVersion, run: randomUUID(), scenario: job.id, task };
    const withTask = (changes) => ({ ...order, task: { ...task, ...changes } });

    for (const [data, reason] of [
      ['run this', /malformed/],
      [{ ...order, code: '1 + 1' }, /malformed.*code/],
      [withTask({ plan: { ...plan, batchSize: 1e15 } }), /task.plan.batchSize/],
      [withTask({ span: { first: 1, batches: 2, samples: 8 } }), /does not fit/],
      [{ ...order, scenario: forged }, /checksum/],
    ]) {
      const queued = await queue.add('sample', data, { attempts: 3 });
      await until(() => queued.isFailed());
      expect(await queue.getJob(queued.id)).toMatchObject({
        attemptsMade: 1,
        failedReason: expect.stringMatching(reason),
      });
    }
    for (const data of [{ ...order, scenario: broken.id }, withTask({ problem: 5 })]) {
      await queue.add('sample', data);
      const [, reply] = await client.blpop(repliesKey(order.run), 60);
      expect(JSON.parse(reply).outcome.failure.kind).toBe('input');
    }

    const endless = { plan: { ...plan, batchSize: 2 ** 24 }, span: { first: 0, batches: 2 ** 16, samples: 2 ** 40 } };
    const queued = await queue.add('sample', withTask(endless));
    await until(() => queued.isActive());
    await sleep(100);
    child.kill('SIGTERM');
    expect(await exited).toEqual([0, null]);
    expect(await queued.getState()).toBe('waiting');
  });

  test('an abort withdraws the jobs that no worker has taken', async () => {
    const { url, queue } = await server();
    const stop = new AbortController();
    const running = run(sweep, { ...options, queue: url, signal: stop.signal });
    await until(() => queue.getWaitingCount());
    stop.abort();
    expect(await running).toMatchObject({ partial: true });
    expect(await queue.getWaitingCount()).toBe(0);
  });

  test('a wrong password, a server that goes for good and one that is not there give clear errors', async () => {
    const redis = await server();
    const wrong = await serveQueue(redis.url.replace('open', 'shut')).catch((error) => error);
    expect(wrong).toBeInstanceOf(InputError);
    expect(wrong.message).toMatch(/^Cannot use Redis at redis:\/\/127.0.0.1:\d+: WRONGPASS/);
    expect(inspect(wrong, { depth: 9 })).not.toContain('sesame');

    const executor = await openQueue(redis.url, createInThread(), {
      signal: new AbortController().signal,
      patience: 800,
    });
    cleanUps.push(executor.close);
    await redis.kill();
    await expect(sampleOn(executor, arrivals)).rejects.toThrow(/connection is lost\. Gave up/);
    await expect(run(arrivals, { queue: redis.url })).rejects.toThrow(/Cannot use Redis.*ECONNREFUSED/);
  });
});
