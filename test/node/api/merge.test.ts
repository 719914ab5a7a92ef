import { copyFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { merge, openSolution, run } from '../../../src/index.js';
import { readSaved } from '../../../src/node/store/read.js';
import { claim } from '../../../src/node/store/target.js';
import { shareOf } from '../../../src/schedule/spans.js';
import { arrivals, bytes, ornsteinUhlenbeck, scratch, sweep } from '../../support.js';

const path = scratch();

async function runParts(name, scenario, options, count) {
  const files = Array.from({ length: count }, (_, i) => path(`${name}-${i + 1}`));
  const results = [];
  for (const [i, save] of files.entries()) {
    results.push(await run(scenario, { ...options, workers: 1, shard: { index: i + 1, count }, save }));
  }
  return { files, results };
}

test.each([
  ['a target that the parts miss', arrivals, { targetError: 0.005 }, 1],
  ['defaults, where a part has no batch', arrivals, { histogram: true }, 0],
  ['the population estimator', ornsteinUhlenbeck, { estimator: 'population', replicas: 5, walkers: 50 }, 0],
])('merged parts equal the unbroken run: %s', async (name, scenario, options, notices) => {
  const { files } = await runParts(name, scenario, options, 2);
  const log = [];
  const merged = await merge(files.reverse(), { workers: 1, onLog: (line) => log.push(line) });
  expect(merged.rows.length).toBeGreaterThan(0);
  expect(bytes(merged)).toBe(bytes(await run(scenario, { ...options, workers: 1 })));
  expect(log).toHaveLength(notices);
});

test('the shares of a sweep are even where each point has one batch', () => {
  const draws = { plan: { batchSize: 10 }, goal: 10 };
  const load = (index) => [0, 1, 2, 3, 4, 5].map((problem) => shareOf(draws, problem, { index, count: 3 }));
  expect([1, 2, 3].map((index) => load(index).filter(([from, to]) => to > from).length)).toEqual([2, 2, 2]);
});

describe('three parts of a sweep', () => {
  const options = { samples: 70_001 };
  let files, results;
  beforeAll(async () => ({ files, results } = await runParts('sweep', sweep, options, 3)));

  test('are each marked as a part', () => {
    expect(results[1]).toMatchObject({ verdict: 'unchecked', shard: { index: 2, count: 3 } });
    expect(results[1].reason).toMatch(/part 2 of 3/);
  });

  test('merge in any order, into a solution', async () => {
    const unbroken = bytes(await run(sweep, { ...options, workers: 1 }));
    expect(bytes(await merge(files))).toBe(unbroken);
    expect(bytes(await merge([files[2], files[0], files[1]], { save: path('solution') }))).toBe(unbroken);
    expect(bytes((await openSolution(path('solution'))).result)).toBe(unbroken);
  });

  test('are not overwritten by the solution', async () => {
    await expect(merge(files, { save: files[0] })).rejects.toThrow(/not a solution but one part/);
  });

  test('are refused by name when missing or repeated', async () => {
    await expect(merge([files[0], files[2]])).rejects.toThrow('Part 2/3 is missing');
    await expect(merge([files[1]])).rejects.toThrow('Parts 1/3, 3/3 are missing');
    copyFileSync(files[1], path('copy'));
    await expect(merge([...files, path('copy')])).rejects.toThrow(/copy: part 2\/3 is repeated: .*sweep-2/);
    await expect(merge([])).rejects.toThrow(/nothing to merge/);
  });

  test.each([
    [() => ({ seed: 2 }), 'its seed (2, not 1)'],
    [() => ({ settings: { samples: 5 } }), 'its setting "samples"'],
    [({ scenario }) => ({ scenario: { ...scenario, time: 2 } }), '"time" in its scenario'],
    [() => ({ shard: { index: 3, count: 4 } }), 'its number of parts (4, not 3)'],
    [({ work }) => ({ work: work.toReversed() }), 'the sampling settings'],
  ])('are not joined to a foreign one (%#)', async (change, difference) => {
    const part = readSaved('part', files[2]);
    claim('part', path('foreign')).write({ ...part, ...change(part) });
    await expect(merge([files[0], files[1], path('foreign')])).rejects.toThrow(
      `foreign: this is not a part of the same run as ${files[0]}: it differs in ${difference}`,
    );
  });

  test('are not joined to one that holds the batches of another', async () => {
    claim('part', path('mislabelled')).write({ ...readSaved('part', files[0]), shard: { index: 3, count: 3 } });
    await expect(merge([files[0], files[1], path('mislabelled')])).rejects.toThrow(/does not hold the batches/);
  });
});
