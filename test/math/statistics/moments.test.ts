import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { addSample, emptyMoments, mergeMoments, standardDeviation } from '../../../src/math/statistics/moments.js';
import { studentThreshold } from '../../../src/math/statistics/student.js';

function momentsOf(samples) {
  const moments = emptyMoments(1);
  for (const sample of samples) addSample(moments, Float64Array.of(sample));
  return moments;
}

test('merged moments equal the two-pass formulas, far from zero too', () => {
  const samples = fc.array(fc.integer({ min: 1e9, max: 1e9 + 100 }), { minLength: 2 });
  fc.assert(
    fc.property(samples, fc.nat(10), (all, cut) => {
      const merged = mergeMoments(momentsOf(all.slice(0, cut)), momentsOf(all.slice(cut)));
      const mean = all.reduce((a, b) => a + b) / all.length;
      const variance = all.reduce((total, x) => total + (x - mean) ** 2, 0) / (all.length - 1);
      expect(merged.mean[0]).toBeCloseTo(mean, 5);
      expect(standardDeviation(merged, 0)).toBeCloseTo(Math.sqrt(variance), 5);
    }),
    { seed: 3 },
  );
});

test.each([
  [0.05, 1, 12.706],
  [0.05, 2, 4.303],
  [0.05, 15, 2.131],
  [0.001, 30, 3.646],
  [0.05, 1e6, 1.96],
])('Student’s t is exceeded with chance %d, at %d degrees, at %d', (chance, degrees, t) => {
  expect(studentThreshold(chance, degrees)).toBeCloseTo(t, 2);
});
