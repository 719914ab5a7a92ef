import { existsSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import { InputError, parseScenario, run, solve } from '../../../src/index.js';
import { createPool } from '../../../src/node/pool/pool.js';
import { withOverrides } from '../../../src/scenario/overrides.js';
import { sampleOn } from '../../../src/schedule/sample.js';
import { arrivals, builtFile, bytes, scratch, sweep } from '../../support.js';

const path = scratch();

test('a sweep gives the right means, and the same bytes with 1, 2 and 7 workers', async () => {
  const progress = [];
  const result = await run(sweep, { samples: 50_001, workers: 1, onProgress: (step) => progress.push(step) });
  expect(result.rows.map(({ at }) => at.k)).toEqual([1, 2, 4]);
  for (const { at, mean } of result.rows) expect(Math.abs(mean - at.k)).toBeLessThan(4 * Math.sqrt(at.k / 50_001));
  const worstStderr = result.rows[2].stderr;
  expect(progress.at(-1)).toEqual({ fraction: 1, samples: 150_003, events: result.events, worstStderr });
  for (const workers of [2, 7]) expect(bytes(await run(sweep, { samples: 50_001, workers }))).toBe(bytes(result));
});

test('solve gives each point of a sweep', async () => {
  const { rows, events } = await solve(sweep, { workers: 1 });
  expect(rows.map(({ mean }) => mean)).toEqual([1, 2, 4].map((k) => expect.closeTo(k, 5)));
  expect(events).toBe(0);
});

test('bad input that a thread finds keeps its class, key and line', async () => {
  const text = 'sde:\n  x:\n    noise: 1\n    drift: sin(x)\nobservables: { x: x }\ntime: 1\nat: { x: 0 }\n';
  const error = await run(await parseScenario(text, { file: 'a.yaml' }), { workers: 1, estimator: 'plain' }).catch(
    (error) => error,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.place).toEqual({ file: 'a.yaml', line: 4, key: ['sde', 'x', 'drift'] });
});

test('an explosion resolves as unreliable, with no rows and nothing saved', async () => {
  const document = { species: { X: 1 }, reactions: [{ equation: 'X -> 2 X', rate: 'X^2' }], time: 10 };
  const result = await run({ document }, { workers: 1, maxEvents: 1000, check: 'none', save: path('explosion') });
  expect(result).toMatchObject({ verdict: 'unreliable', rows: [] });
  expect(existsSync(path('explosion'))).toBe(false);
});

test('an abort stops a trajectory that would take days', async () => {
  const options = { set: { k: 1e13 }, samples: 1, maxEvents: 1e15, workers: 1, signal: AbortSignal.timeout(400) };
  expect(await run(arrivals, options)).toMatchObject({ verdict: 'unchecked', partial: true, rows: [] });
});

test.each([
  [{ sample: 10 }, /samples/],
  [{ workers: 0 }, /--workers/],
  [{ seed: 1n }, /seed/],
  [{ shard: { index: 0, count: 2 }, save: 'unused' }, /count from 1/],
  [{ shard: { index: 1, count: 2 } }, /needs --save/],
])('bad options are refused (%#)', async (options, message) => {
  const running = run(arrivals, { workers: 1, ...options });
  await expect(running).rejects.toThrow(InputError);
  await expect(running).rejects.toThrow(message);
});

/** A pool whose threads die on the second batch, so many times. */
function crashingPool(name, crashes) {
  const source = `
    import { appendFileSync, readFileSync } from 'node:fs';
    import handle from '${builtFile('node/pool/thread.js')}';
    const log = ${JSON.stringify(path(name))};
    export default (message) => {
      if (message.task?.span?.first === 1 && readFileSync(log).length < ${crashes}) {
        appendFileSync(log, 'x');
        process.exit(1);
      }
      return handle(message);
    };`;
  writeFileSync(path(name), '');
  writeFileSync(path(`${name}.mjs`), source);
  return createPool(1, pathToFileURL(path(`${name}.mjs`)));
}

test('the batch of a crashed thread runs again, but not for ever', async () => {
  const scenario = withOverrides(arrivals, { settings: { samples: 50_000 } });
  const [flaky, doomed] = [crashingPool('flaky', 1), crashingPool('doomed', 99)];
  try {
    const afterCrash = await sampleOn(flaky, scenario);
    expect(afterCrash).toEqual(await sampleOn(flaky, scenario));
    await expect(sampleOn(doomed, scenario)).rejects.toThrow(/crashed 3 times/);
  } finally {
    await Promise.all([flaky.close(), doomed.close()]);
  }
});

test.each([1, 2])('%d threads that cannot start give their error, and no hang', async (workers) => {
  writeFileSync(path('broken.mjs'), 'throw new Error("no engine here");');
  const pool = createPool(workers, pathToFileURL(path('broken.mjs')));
  await expect(sampleOn(pool, arrivals).finally(() => pool.close())).rejects.toThrow(/no engine here/);
});
