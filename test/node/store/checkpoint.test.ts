import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { run } from '../../../src/index.js';
import { readSaved } from '../../../src/node/store/read.js';
import { claim } from '../../../src/node/store/target.js';
import { samplesIn } from '../../../src/schedule/reduction-tree.js';
import { arrivals, builtFile, bytes, scratch, until } from '../../support.js';

const path = scratch();

const runWith = (options) => run(arrivals, { workers: 1, ...options });
const held = (file) =>
  readSaved('checkpoint', file).attempts.map(({ work }) => samplesIn(work[0].draws[0]?.tree ?? []));

/** Node's arguments for a run in a process of its own. */
const inProcess = (options) => [
  '--input-type=module',
  '--eval',
  `import { run } from '${builtFile('index.js')}';
   await run(${JSON.stringify(arrivals)}, ${JSON.stringify({ workers: 1, ...options })})
     .catch((error) => console.log(error.message, error.result?.rows.length));`,
];

/** Adds a million to the events in a checkpoint, so that a result shows whether its batches were used. */
function mark(file) {
  const saved = readSaved('checkpoint', file);
  saved.attempts[0].work[0].draws[0].tree[0].tally.events += 1e6;
  claim('checkpoint', file).write(saved);
}
const marked = (result) => bytes({ ...result, events: result.events + 1e6 });

test('after kill -9 the checkpoint leads to the bytes of an unbroken run', async () => {
  const checkpoint = path('killed');
  const child = spawn(process.execPath, inProcess({ samples: 1e11, checkpoint }));
  await until(() => existsSync(checkpoint) && held(checkpoint)[0] > 0).finally(() => child.kill('SIGKILL'));
  await once(child, 'exit');
  const samples = held(checkpoint)[0] + 50_001;
  mark(checkpoint);
  expect(bytes(await runWith({ samples, checkpoint, workers: 2 }))).toBe(marked(await runWith({ samples })));
});

test('an abort gives the estimate so far, keeps it, and the same request goes on from there', async () => {
  const checkpoint = path('aborted');
  async function runPast(samples) {
    const stop = new AbortController();
    const onProgress = (progress) => progress.samples > samples && stop.abort();
    return runWith({ samples: 1e11, checkpoint, onProgress, signal: stop.signal, save: path('unsaved') });
  }
  const { partial, verdict, choices, rows } = await runPast(0);
  expect([partial, verdict, existsSync(path('unsaved'))]).toEqual([true, 'unchecked', false]);
  expect(Math.abs(rows[0].mean - 3)).toBeLessThan(5 * rows[0].stderr);
  expect(held(checkpoint)).toEqual([choices[0].samples]);
  mark(checkpoint);
  const later = await runPast(choices[0].samples);
  expect(later.events - later.rows[0].mean * later.choices[0].samples).toBeCloseTo(1e6, 2);
});

describe('a finished run', () => {
  const copy = (name) => (copyFileSync(path('finished'), path(name)), path(name));
  let finished;
  beforeAll(async () => {
    finished = await runWith({ samples: 70_001, checkpoint: path('finished') });
    mark(path('finished'));
  });

  test('is extended by more samples, past its short last batch', async () => {
    const checkpoint = copy('more');
    expect(bytes(await runWith({ samples: 120_000, checkpoint }))).toBe(marked(await runWith({ samples: 120_000 })));
    expect(held(checkpoint)).toEqual([120_000]);
  });

  test('saves the same solution from its checkpoint', async () => {
    await runWith({ samples: 20_000, checkpoint: path('short') });
    await runWith({ samples: 20_000, checkpoint: path('short'), save: path('resumed') });
    await runWith({ samples: 20_000, save: path('unbroken') });
    expect(readFileSync(path('resumed'), 'utf8')).toBe(readFileSync(path('unbroken'), 'utf8'));
  });

  test('is extended by a smaller error', async () => {
    const { rows, events, choices } = await runWith({ targetError: 0.004, checkpoint: copy('finer') });
    expect(rows[0].stderr).toBeLessThanOrEqual(0.004);
    expect(events - rows[0].mean * choices[0].samples).toBeCloseTo(1e6, 2);
  });

  test('is not lost by asking for fewer', async () => {
    const [checkpoint, log] = [copy('fewer'), []];
    const fewer = await runWith({ samples: 100, checkpoint, onLog: (line) => log.push(line) });
    expect(bytes(fewer)).toBe(bytes(await runWith({ samples: 100 })));
    expect(log).toEqual([expect.stringMatching(/more samples than are asked for/)]);
    expect(bytes(await runWith({ samples: 70_001, checkpoint, seed: 1 }))).toBe(marked(finished));
  });

  test.each([
    [{ set: { k: 4 } }, /another run: it differs in "parameters"/],
    [{ seed: 2 }, /its seed \(1, not 2\)/],
    [{ histogram: true }, /its setting "histogram"/],
    [{ shard: { index: 1, count: 2 }, save: path('part') }, /its shard \(none, not 1\/2\)/],
    [{ checkpoint: undefined, save: path('finished') }, /not a solution but a checkpoint/],
    [{ checkpoint: path('both'), save: path('./both') }, /a file each/],
  ])('is left alone by another (%#)', async (options, message) => {
    const before = readFileSync(path('finished'));
    await expect(runWith({ samples: 70_001, checkpoint: path('finished'), ...options })).rejects.toThrow(message);
    expect(readFileSync(path('finished'))).toEqual(before);
  });

  (process.platform === 'win32' ? test.skip : test)('survives a write that runs out of room', () => {
    const checkpoint = copy('cramped');
    const node = [process.execPath, ...inProcess({ samples: 120_000, checkpoint })];
    const { stdout } = spawnSync('sh', ['-c', 'ulimit -f 1; exec "$@"', 'sh', ...node], { encoding: 'utf8' });
    expect(stdout).toMatch(/cramped: cannot write this file: .*another disk\. 1\n/);
    expect(readFileSync(checkpoint)).toEqual(readFileSync(path('finished')));
    expect(readdirSync(path()).filter((name) => name.startsWith('.cramped'))).toEqual([]);
  });
});
