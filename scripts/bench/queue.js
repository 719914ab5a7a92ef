// What the queue costs per job. Each job is one batch of one short trajectory, so nearly all of its time is overhead.
// Usage: npm run build && node scripts/bench/queue.js [JOBS]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Redis } from 'ioredis';
import { createPool } from '../../dist/node/pool/pool.js';
import { openQueue } from '../../dist/node/queue/coordinator.js';
import { jobOf } from '../../dist/schedule/job.js';
import { startRedis } from '../redis.js';

const jobs = Number(process.argv[2] ?? 3000);
const { signal } = new globalThis.AbortController();
const plan = { method: 'reference', eventsPerSample: 1, batchSize: 1, count: jobs };

/** A job whose tally has so many rows. */
function jobWith(rows) {
  const time = { from: 0.5, to: 1, points: rows };
  return jobOf({ document: { species: { X: 0 }, reactions: [{ equation: '-> X', rate: 1 }], time } });
}

/** The milliseconds per job, with so many under way at a time. */
async function drive(executor, job, width) {
  let next = 0;
  async function lane() {
    while (next < jobs) {
      const span = { first: next++, batches: 1, samples: 1 };
      await executor.perform(job, { kind: 'sample', problem: 0, planIndex: 0, plan, span, keep: false }, signal);
    }
  }
  const began = performance.now();
  await Promise.all(Array.from({ length: width }, lane));
  return (performance.now() - began) / jobs;
}

/** The CPU milliseconds of this process and of Redis so far. */
async function cpuTimes(client) {
  const info = await client.info('cpu');
  const seconds = (name) => Number(new RegExp(`^${name}:(.*)`, 'm').exec(info)[1]);
  const { user, system } = process.cpuUsage();
  return { own: (user + system) / 1000, redis: 1000 * (seconds('used_cpu_sys') + seconds('used_cpu_user')) };
}

const server = await startRedis();
const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const worker = spawn(process.execPath, [main, 'worker', '--queue', server.url, '--workers', '1'], { stdio: 'ignore' });
const client = new Redis(server.url);
const pool = createPool(1);
const queue = await openQueue(server.url, pool, { signal, onLog: console.error });
const table = {};
try {
  for (const rows of [26, 1809]) {
    const job = jobWith(rows);
    for (const executor of [pool, queue]) await drive(executor, job, 8);
    const before = await cpuTimes(client);
    const busy = await drive(queue, job, 8);
    const after = await cpuTimes(client);
    const micro = (milliseconds) => Math.round(1000 * milliseconds);
    table[`${rows} rows`] = {
      'on the pool': micro(await drive(pool, job, 1)),
      'round trip': micro(await drive(queue, job, 1)),
      'busy worker': micro(busy),
      'coordinator CPU': micro((after.own - before.own) / jobs),
      'Redis CPU': micro((after.redis - before.redis) / jobs),
    };
  }
} finally {
  client.disconnect();
  await Promise.all([queue.close(), pool.close(), worker.kill('SIGKILL') && once(worker, 'exit')]);
  await server.remove();
}
console.log('Microseconds per job:');
console.table(table);
