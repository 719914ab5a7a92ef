// The commands against Redis servers of our own, on the loopback address, that refuse them something or speak TLS.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { inspect } from 'node:util';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { Redis } from 'ioredis';
import { hasRedis, startRedis } from '../../../scripts/redis.js';
import { InputError, serveQueue } from '../../../src/index.js';
import { openQueue } from '../../../src/node/queue/coordinator.js';
import { permissions } from '../../../src/node/queue/protocol.js';
import { createInThread } from '../../../src/schedule/perform.js';
import { sampleOn } from '../../../src/schedule/sample.js';
import { bin } from '../../cli/sandbox.js';
import { arrivals, scratch, until } from '../../support.js';

const path = scratch();
writeFileSync(path('arrivals.json'), JSON.stringify(arrivals.document));
const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

(hasRedis() || process.env.REQUIRE_REDIS ? describe : describe.skip)('with a real redis-server', () => {
  let server, admin;
  const children = [];
  beforeAll(async () => {
    server = await startRedis();
    admin = new Redis(server.url);
  });
  afterEach(async () => {
    for (const child of children.splice(0)) child.kill('SIGKILL');
    await admin.flushall();
  });
  afterAll(() => (admin.disconnect(), server.remove()));

  /** The URL of a user who has the permissions that we ask for, changed by some rules. */
  async function user(rules = '') {
    await admin.acl('SETUSER', 'ann', 'reset', 'on', '>sesame', ...`${permissions} ${rules}`.trim().split(' '));
    return `redis://ann:sesame@127.0.0.1:${server.port}`;
  }

  function start(line, env = {}) {
    const options = { cwd: path(), env: { ...process.env, ...env }, timeout: 30_000, killSignal: 'SIGKILL' };
    const child = spawn(process.execPath, [bin, ...line.split(' '), '--workers', '1'], options);
    children.push(child);
    let log = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (log += chunk));
    return { child, log: () => log, ended: once(child, 'close').then(([status]) => ({ status, log })) };
  }

  const serveBriefly = (url) => serveQueue(url, { workers: 1, signal: AbortSignal.timeout(10_000) });

  async function coordinate(url) {
    const signal = AbortSignal.timeout(10_000);
    const executor = await openQueue(url, createInThread(), { signal });
    return sampleOn(executor, arrivals, signal).finally(executor.close);
  }

  async function expectRefusal(attempt, cause) {
    const error = await attempt.catch((error) => error);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(cause);
    expect(inspect(error, { depth: 9 })).not.toContain('sesame');
  }

  const onlyOurs = 'resetkeys ~dual-ssa:*';
  const onlyBullMq = 'resetkeys ~bull:*';
  const byBoth = ['-info', '-@scripting', '-@write', '-expire', '-@stream -@list', onlyOurs, onlyBullMq];
  const denial = /^Cannot use Redis.*(permissions|can't run).*Allow this user/;

  test.each([...byBoth, '-get', '-rpush', '-bzpopmin', '-rpoplpush'])('a worker with %s is told so', async (rules) => {
    await expectRefusal(serveBriefly(await user(rules)), denial);
  });

  test.each([...byBoth, '-set', '-blpop', '-xadd', '-hgetall', '-llen'])('a run with %s is told so', async (rules) => {
    await expectRefusal(coordinate(await user(rules)), denial);
  });

  test.each([serveBriefly, coordinate])('a wrong password or database is named (%#)', async (use) => {
    await expectRefusal(use((await user()).replace('sesame', 'barley')), /WRONGPASS/);
    await expectRefusal(use(`${await user()}/99`), /DB index/);
    await expectRefusal(use(`${await user('-select')}/1`), /select/);
  });

  test.each(['worker', 'run arrivals.json'])('%s without INFO exits with 2 and one message', async (command) => {
    const ended = await start(`${command} --queue ${await user('-info')}`).ended;
    expect(ended).toEqual({ status: 2, log: expect.stringMatching(/^dual-ssa: Cannot use Redis.*'info'.*\n$/) });
  });

  test('a worker whose permissions are taken away ends', async () => {
    const url = await user();
    const log = [];
    const serving = serveQueue(url, {
      workers: 1,
      signal: AbortSignal.timeout(20_000),
      onLog: (line) => log.push(line),
    });
    await until(() => log.length > 0);
    await admin.acl('SETUSER', 'ann', '-@scripting');
    await expectRefusal(serving, denial);
  });

  test('a worker that gets errors asks at a slow pace, and ends at a signal', async () => {
    const worker = start(`worker --queue ${await user()}`);
    await until(() => worker.log().includes('Serving'));
    const failures = async () =>
      Number(/errorstat_NOREPLICAS:count=(\d+)/.exec(await admin.info('errorstats'))?.[1] ?? 0);
    const began = Date.now();
    await admin.multi().zadd('bull:dual-ssa:marker', 0, 'now').config('SET', 'min-replicas-to-write', 1).exec();
    try {
      await until(() => worker.log().includes('NOREPLICAS'));
      await sleep(1000);
      worker.child.kill('SIGINT');
      expect((await worker.ended).status).toBe(130);
      expect(await failures()).toBeGreaterThan(0);
      // BullMQ itself tries to wait for a job ten times a second. A loop without a pause fails hundreds of times.
      expect(await failures()).toBeLessThan(20 + (Date.now() - began) / 40);
    } finally {
      await admin.config('SET', 'min-replicas-to-write', 0);
    }
  });

  test('a worker ends at a signal while Redis does not answer', async () => {
    const worker = start(`worker --queue ${await user()}`);
    await until(() => worker.log().includes('Serving'));
    await admin.client('PAUSE', 60_000, 'WRITE');
    worker.child.kill('SIGTERM');
    const { status } = await worker.ended;
    await admin.client('UNPAUSE');
    expect(status).toBe(130);
  });

  (hasOpenssl ? test : test.skip)('over TLS every connection names the host, and our permissions suffice', async () => {
    const request = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -keyout key.pem -out cert.pem
      -subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1`;
    execFileSync('openssl', request.split(/\s+/), { cwd: path(), stdio: 'pipe' });
    const names = [];
    const proxy = createServer(
      { key: readFileSync(path('key.pem')), cert: readFileSync(path('cert.pem')) },
      (socket) => {
        names.push(socket.servername);
        const redis = connect(server.port, '127.0.0.1').on('error', () => socket.destroy());
        socket
          .on('error', () => undefined)
          .on('close', () => redis.destroy())
          .pipe(redis)
          .pipe(socket);
      },
    );
    await once(proxy.listen(0, '127.0.0.1').unref(), 'listening');
    await user();
    const queue = (host) => `--queue rediss://ann:sesame@${host}:${proxy.address().port}`;
    const trusting = { NODE_EXTRA_CA_CERTS: path('cert.pem') };

    const worker = start(`worker ${queue('localhost')}`, trusting);
    await until(() => worker.log() !== '');
    expect(names.splice(0)).toEqual(['localhost', 'localhost']);
    expect(await start(`run arrivals.json ${queue('127.0.0.1')}`, trusting).ended).toMatchObject({ status: 0 });
    expect(names).toEqual([false, false]);
    expect(await start(`worker ${queue('localhost')}`).ended).toEqual({
      status: 2,
      log: expect.stringMatching(/self.signed/),
    });
    proxy.close();
  });
});
