import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  capacityFor,
  coarsen,
  histogramOf,
  mergeHistograms,
  quantileOf,
} from '../../../src/math/statistics/histogram.js';

const of = (samples, capacity = 64) => histogramOf(Float64Array.from(samples), capacity);
const value = fc.oneof(
  fc.integer({ min: -20, max: 20 }),
  fc.integer(),
  fc.integer().map((n) => n / 1e7),
);
const samples = fc.array(value, { maxLength: 12 });
const options = { seed: 1, numRuns: 300 };

test('whole numbers in a moderate range are counted exactly', () => {
  const histogram = of([3, 5, 5, 2]);
  expect(histogram).toMatchObject({ first: 2, width: 1, counts: Float64Array.of(1, 1, 0, 2) });
  expect([0, 0.25, 0.26, 0.5, 0.51, 1].map((p) => quantileOf(histogram, p))).toEqual([2, 2, 3, 3, 5, 5]);
  expect(
    quantileOf(
      of(
        Array.from({ length: 100 }, (_, i) => i + 1),
        128,
      ),
      0.07,
    ),
  ).toBe(7);
});

test('merging gives the histogram of all samples, however they were grouped', () => {
  const property = fc.property(samples, samples, (a, b) => {
    expect(mergeHistograms(of(a), of(b))).toEqual(of([...a, ...b]));
    expect(coarsen(of(a), 16)).toEqual(of(a, 16));
  });
  fc.assert(property, options);
});

test('a quantile is good to the width of a bin, and the bins are bounded', () => {
  const property = fc.property(fc.array(value, { minLength: 1 }), fc.integer({ min: 1, max: 64 }), (list, share) => {
    const histogram = of(list);
    const exact = list.toSorted((a, b) => a - b)[Math.ceil((share / 64) * list.length) - 1];
    expect(Math.abs(quantileOf(histogram, share / 64) - exact)).toBeLessThan(histogram.width);
    expect(histogram.counts.length).toBeLessThanOrEqual(64);
  });
  fc.assert(property, options);
  expect([1, 4096, 1e6].map(capacityFor)).toEqual([4096, 4096, 16]);
});

test('extreme and constant samples fit', () => {
  expect(quantileOf(of([0.3, 0.3, 0.3]), 0.5)).toBe(0.3);
  expect(of([-1e308, 1e308, NaN]).counts.reduce((a, b) => a + b)).toBe(2);
});
