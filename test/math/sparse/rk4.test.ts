import { expect, test } from '@jest/globals';
import { createRk4, stableStep, stepsFor } from '../../../src/math/sparse/rk4.js';

/** p1' = -damping p1 - p2, p2' = p1 - damping p2. */
const spiral = (damping) => ({
  diagonal: Float64Array.of(-damping, -damping),
  first: Int32Array.of(0, 1, 2),
  target: Int32Array.of(1, 0),
  rate: Float64Array.of(1, -1),
});

function errorAt(step) {
  const p = Float64Array.of(1, 0);
  createRk4(spiral(0.5))(p, 3, step);
  return Math.hypot(p[0] - Math.exp(-1.5) * Math.cos(3), p[1] - Math.exp(-1.5) * Math.sin(3));
}

test('the error is of fourth order', () => {
  expect(errorAt(0.01)).toBeLessThan(1e-9);
  expect(Math.log2(errorAt(0.02) / errorAt(0.01))).toBeCloseTo(4, 1);
});

test.each([0, 0.7, 1000])('the stable step does not grow a spiral with damping %d', (damping) => {
  const p = Float64Array.of(1, 0);
  createRk4(spiral(damping))(p, 50, stableStep(spiral(damping)));
  expect(Math.hypot(...p)).toBeLessThanOrEqual(1);
});

test('rounding adds no step', () => {
  expect([stepsFor(0.1, 1e-5), stepsFor(0, 1), stepsFor(1, Infinity)]).toEqual([10_000, 0, 1]);
});
