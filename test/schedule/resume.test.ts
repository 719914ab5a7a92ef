import { expect, test } from '@jest/globals';
import { extend } from '../../src/schedule/resume.js';

const old = { method: 'population', batchSize: 1, count: 16, targetError: 1e-2, cutoff: [8, 8], walkers: 100 };
const moments = { count: 16, mean: Float64Array.of(0.5), squares: Float64Array.of(16 * 15 * 1e-4) };
const ledger = [{ first: 0, batches: 16, samples: 16, tally: { events: 1000, moments } }];
const check = { truncation: Float64Array.of(2e-3) };

const start = (changes, { work = { check }, shard = undefined } = {}) =>
  extend({ ...old, ...changes }, [[{ draws: [{ plan: old, goal: 16, ledger }], ...work }]], {
    problem: 0,
    planIndex: 0,
    shard,
  });

const finer = { targetError: 3e-3, cutoff: [10, 10], walkers: 900 };

test('a smaller error keeps the old box and walkers while their truncation is small enough', () => {
  const { draws, notice } = start(finer);
  expect(draws).toEqual({ plan: { ...old, targetError: 3e-3 }, goal: 16, ledger });
  expect(notice).toMatch(/box and walkers are kept/);
});

test.each([
  ['the old box costs more than the target', { ...finer, targetError: 1e-3 }],
  ['what the old box costs is not known', finer, { work: {} }],
  ['the old walkers would cost far more', { targetError: 1e-4, walkers: 1e4 }],
  ['a number of samples must give the bytes of an unbroken run', { targetError: undefined, walkers: 200 }],
  ['the estimator is another', { ...finer, method: 'plain' }],
  ['a shard must fit the other parts', finer, { shard: { index: 1, count: 2 } }],
])('sampling starts afresh where %s', (_, changes, situation = undefined) => {
  const { draws, notice } = start(changes, situation);
  expect(draws).toEqual({ plan: { ...old, ...changes }, goal: 16, ledger: [] });
  expect(notice).toMatch(/afresh/);
});

test('a larger error uses all that there is', () => {
  expect(start({ targetError: 0.1, count: 4 }).draws).toMatchObject({ goal: 16, ledger });
});

test('a shard takes over only the batches of its new share', () => {
  expect(start({ count: 32 }, { shard: { index: 1, count: 2 } }).draws.ledger).toEqual(ledger);
  expect(start({ count: 32 }, { shard: { index: 2, count: 2 } }).draws.ledger).toEqual([]);
});
