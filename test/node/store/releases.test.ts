// Files of this release, made to look like those of one that plans differently.
import { describe, expect, test } from '@jest/globals';
import { merge, run } from '../../../src/index.js';
import { readSaved } from '../../../src/node/store/read.js';
import { claim } from '../../../src/node/store/target.js';
import { expectWithinErrors } from '../../double-well.js';
import { arrivals, bytes, scratch } from '../../support.js';

const path = scratch();
const mark = 1e12;

/** Passes a file off as release 0.0.1's, with its first batches marked and a cross-check that nothing would pass. */
function age(kind, file, changePlan = {}) {
  const saved = readSaved(kind, file);
  const [work] = saved.work ?? saved.attempts[0].work;
  Object.assign(work.draws[0].plan, { eventsPerSample: 77, sampleCost: undefined }, changePlan);
  work.draws[0].tree[0].tally.events += mark;
  work.check.reference.fill(-1);
  claim(kind, file).write({ ...saved, engine: '0.0.1' });
  return file;
}

async function logged(compute) {
  const log = [];
  const result = await compute({ workers: 1, onLog: (line) => log.push(line) });
  expect(result.verdict).toBe('agrees');
  expectWithinErrors(result.rows, () => 3);
  expect(log.filter((line) => /0\.0\.1.*same bytes/.test(line))).toHaveLength(1);
  return { ...result, log: log.join('\n'), marks: Math.floor(result.events / mark) };
}

const otherMethod = { method: 'rejection' };

test('a checkpoint keeps its plan through one extension after another, and is checked anew', async () => {
  const checkpoint = path('extended');
  await run(arrivals, { samples: 40_000, checkpoint, workers: 1 });
  age('checkpoint', checkpoint, otherMethod);
  for (const amount of [{ samples: 40_000 }, { samples: 60_000 }, { targetError: 0.006 }, { samples: 150_000 }]) {
    const { choices, rows, marks } = await logged((how) => run(arrivals, { ...amount, ...how, checkpoint }));
    expect([choices[0].method, marks]).toEqual(['rejection', 1]);
    if (amount.samples) expect(choices[0].samples).toBe(amount.samples);
    else expect(rows[0].stderr).toBeLessThanOrEqual(amount.targetError);
  }
});

describe('parts', () => {
  async function runPart(name, index, count, options = {}) {
    const save = path(`${name}-${index}`);
    await run(arrivals, { samples: 90_000, workers: 1, shard: { index, count }, save, ...options });
    return save;
  }

  test('of two releases merge whole if their plans draw alike', async () => {
    const files = [age('part', await runPart('alike', 1, 2)), await runPart('alike', 2, 2)];
    const { rows, marks, log } = await logged((how) => merge(files, how));
    expect(bytes(rows)).toBe(bytes((await run(arrivals, { samples: 90_000, workers: 1 })).rows));
    expect(marks).toBe(1);
    expect(log).not.toMatch(/Drawing|different plans/);
  });

  test('of two releases with different plans are completed under the plan with the most work', async () => {
    const files = await Promise.all([1, 2, 3].map((index) => runPart('unlike', index, 3)));
    for (const file of files.slice(0, 2)) age('part', file, otherMethod);
    const { choices, rows, marks, log } = await logged((how) => merge(files, how));
    expect([choices[0].method, choices[0].samples, marks]).toEqual(['rejection', 90_000, 2]);
    expect(log).toMatch(/different plans[^]*Drawing the rest/);
    expect((await merge(files.toReversed(), { workers: 1 })).rows).toEqual(rows);
  });

  test('from the extended checkpoints of shards fit together', async () => {
    const files = [];
    for (const index of [1, 2]) {
      const checkpoint = path(`shard-${index}`);
      await runPart('resumed', index, 2, { checkpoint });
      files.push(
        await runPart('resumed', index, 2, { checkpoint: age('checkpoint', checkpoint, otherMethod), samples: 95_000 }),
      );
    }
    const { choices, marks, log } = await logged((how) => merge(files, how));
    expect([choices[0].method, choices[0].samples, marks]).toEqual(['rejection', 95_000, 2]);
    expect(log).not.toMatch(/Drawing/);
  });
});
