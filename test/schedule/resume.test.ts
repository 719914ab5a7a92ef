import { describe, expect, test } from '@jest/globals';
import { extend, resume } from '../../src/schedule/resume.js';

const old = { method: 'population', batchSize: 1, count: 16, targetError: 1e-2, cutoff: [8, 8], walkers: 100 };
const moments = { count: 16, mean: Float64Array.of(0.5), squares: Float64Array.of(16 * 15 * 1e-4) };
const tree = [{ first: 0, batches: 16, samples: 16, tally: { events: 1000, moments } }];
const check = { truncation: Float64Array.of(2e-3) };

const start = (changes, { work = { check }, shard = undefined } = {}) =>
  extend({ ...old, ...changes }, [[{ draws: [{ plan: old, goal: 16, tree }], ...work }]], {
    problem: 0,
    planIndex: 0,
    shard,
  });

const finer = { targetError: 3e-3, cutoff: [10, 10], walkers: 900 };

test('a smaller error keeps the old box and walkers while their truncation is small enough', () => {
  const { draws, notice } = start(finer);
  expect(draws).toEqual({ plan: { ...old, targetError: 3e-3 }, goal: 16, tree });
  expect(notice).toMatch(/box, walkers or step are kept/);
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
  expect(draws).toEqual({ plan: { ...old, ...changes }, goal: 16, tree: [] });
  expect(notice).toMatch(/afresh/);
});

test('a larger error uses all that there is', () => {
  expect(start({ targetError: 0.1, count: 4 }).draws).toMatchObject({ goal: 16, tree });
});

test('a shard takes over only the batches of its new share', () => {
  expect(start({ count: 32 }, { shard: { index: 1, count: 2 } }).draws.tree).toEqual(tree);
  expect(start({ count: 32 }, { shard: { index: 2, count: 2 } }).draws.tree).toEqual([]);
});

describe('the plan of another release', () => {
  const fresh = { method: 'direct', batchSize: 64, count: 10_000, step: 0.1 };
  function inherit(settings, { plan = { ...old, slices: 10 }, tally = tree[0].tally, shard = undefined } = {}) {
    const draws = [{ plan, goal: 16, tree: [{ ...tree[0], tally }], plannedBy: '0.0.1' }];
    const plans = [{ ...fresh, targetError: settings.targetError }];
    return resume(plans, [[{ draws, check }]], { problem: 0, shard }, settings).draws[0];
  }

  test.each([
    [{ replicas: 40 }, { count: 40, targetError: undefined }],
    [{ samples: 50_000 }, { count: 50, targetError: undefined }],
    [{ targetError: 3e-3 }, { count: 16, targetError: 3e-3 }],
    [
      { targetError: 1e-3, cutoff: [8, 8] },
      { count: 16, targetError: 1e-3 },
    ],
  ])('goes on with the amount of %j, where this release would choose another method', (settings, amount) => {
    const plan = { ...old, slices: 10, ...amount };
    expect(inherit(settings)).toEqual({ plan, goal: amount.count, tree, plannedBy: '0.0.1' });
  });

  test('gives every shard the same first round', () => {
    expect(inherit({ targetError: 5e-3 }, { shard: { index: 2, count: 2 } }).plan.count).toBe(64);
  });

  test('gives way where its box or its step would cost more than the target', () => {
    expect(inherit({ targetError: 1e-3 })).toMatchObject({ plan: fresh, tree: [] });
    const stepChange = { count: 16, mean: Float64Array.of(-4e-3), squares: Float64Array.of(0) };
    const coarse = { plan: { ...fresh, batchSize: 1, step: 0.5 }, tally: { events: 0, moments, stepChange } };
    expect([5e-3, 3e-3].map((targetError) => inherit({ targetError }, coarse).plan.step)).toEqual([0.5, 0.1]);
  });
});
