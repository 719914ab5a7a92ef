import { expect, test } from '@jest/globals';
import { absoluteSum, createEmbeddedRk4, createRk4, stableStep, stepsFor } from '../../../src/math/sparse/rk4.js';
import { createWorkspaceFactory } from '../../../src/math/sparse/simd-product.js';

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

test('a step with a time-dependent flow is of fourth order, and its estimate covers its error', () => {
  // Extra damping at the rate t multiplies the spiral by exp(-t²/2).
  const damp = (slope, time, vector) => vector.forEach((value, i) => (slope[i] -= time * value));
  const { attempt, next } = createEmbeddedRk4(spiral(0), damp);
  const exact = (t) => Float64Array.of(Math.cos(t), Math.sin(t)).map((value) => value * Math.exp((-t * t) / 2));
  const [coarse, fine] = [0.02, 0.01].map((h) => {
    const estimate = attempt(exact(1), 1, 1 + h);
    const error = absoluteSum(exact(1 + h).map((value, i) => value - next[i]));
    expect(error).toBeLessThan(estimate);
    expect(estimate).toBeLessThan(1e-6);
    return error;
  });
  expect(Math.log2(coarse / fine)).toBeCloseTo(5, 1);
});

test('a workspace keeps nothing of the one whose memory it takes', () => {
  const allocate = createWorkspaceFactory();
  for (const count of [3, 10_000, 3]) {
    const { vectors, product } = allocate(spiral(2), count);
    expect(vectors.every((vector) => absoluteSum(vector) === 0)).toBe(true);
    for (const vector of vectors) vector.set([1, 3]);
    product(vectors[count - 1], vectors[0], 1, vectors[1]);
    expect([...vectors[count - 1]]).toEqual([-4, -2]);
  }
});
