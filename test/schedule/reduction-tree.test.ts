import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { enter, gapsIn, samplesIn, totalOf } from '../../src/schedule/reduction-tree.js';

const batchSize = 4;

const batch = (first, count = batchSize) => ({
  first,
  batches: 1,
  samples: count,
  tally: { events: first, moments: { count, mean: Float64Array.of(Math.sin(first)), squares: Float64Array.of(0.1) } },
});

const treeOf = (entries) => entries.reduce((tree, entry) => enter(tree, entry, batchSize), []);

test('a tree does not depend on the order in which batches arrive, or on how they were grouped', () => {
  const orders = fc.integer({ min: 1, max: 70 }).chain((count) => {
    const batches = Array.from({ length: count }, (_, i) => batch(i, i === count - 1 ? 3 : batchSize));
    return fc.tuple(fc.constant(batches), fc.shuffledSubarray(batches, { minLength: count }), fc.nat(count));
  });
  fc.assert(
    fc.property(orders, ([batches, shuffled, cut]) => {
      const joined = treeOf([...treeOf(shuffled.slice(cut)), ...treeOf(shuffled.slice(0, cut))]);
      expect(joined).toEqual(treeOf(batches));
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('it has one entry for each binary digit of its length, and loses nothing', () => {
  const tree = treeOf(Array.from({ length: 1000 }, (_, i) => batch(i)));
  expect(tree.map(({ batches }) => batches)).toEqual([512, 256, 128, 64, 32, 8]);
  expect(samplesIn(tree)).toBe(4000);
  const { events, moments } = totalOf(tree);
  expect(events).toBe((999 * 1000) / 2);
  expect(moments.mean[0]).toBeCloseTo((Math.sin(499.5) * Math.sin(500)) / Math.sin(0.5) / 1000, 14);
});

test('a short batch stays apart, so that a longer run can replace it', () => {
  expect(treeOf([batch(0), batch(1, 3)]).map(({ samples }) => samples)).toEqual([4, 3]);
});

test('gaps are what is lacking within a range', () => {
  const tree = treeOf([2, 3, 6].map((first) => batch(first)));
  expect(gapsIn(tree, 1, 9).flat()).toEqual([1, 2, 4, 6, 7, 9]);
  expect(gapsIn(tree, 2, 4)).toEqual([]);
});
