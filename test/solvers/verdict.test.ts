import { expect, test } from '@jest/globals';
import { fillNormals } from '../../src/math/random/normals.js';
import { createStream } from '../../src/math/random/stream.js';
import { Uniforms } from '../../src/math/random/uniforms.js';
import { addSample, emptyMoments, standardError } from '../../src/math/statistics/moments.js';
import { judge } from '../../src/solvers/verdict.js';

const uniforms = new Uniforms(createStream([8]));

/** The verdict on independent normal replicas of true mean 0, whose first row is moved by some standard errors. */
function verdictOn(rowCount, replicas, shift = 0) {
  const moments = emptyMoments(rowCount);
  const sample = new Float64Array(rowCount);
  for (let i = 0; i < replicas; i++) {
    fillNormals(sample, uniforms);
    sample[0] += shift / Math.sqrt(replicas);
    addSample(moments, sample);
  }
  const rows = Array.from(moments.mean, (mean, cell) => {
    return { time: 1, observable: 'f', at: {}, mean, stderr: standardError(moments, cell), reference: 0 };
  });
  const samplings = [{ plan: { method: 'population' }, tally: { moments } }];
  return judge(rows, { samplings, check: { reference: new Float64Array(rowCount) } }, 1).verdict;
}

const alarms = (runs, ...args) =>
  Array.from({ length: runs }, () => verdictOn(...args)).filter((v) => v !== 'agrees').length;

test.each([
  [1, 32],
  [26, 4],
])('with %d rows and %d replicas, false alarms are under 1 in 1,000', (rows, replicas) => {
  // The design rate gives 15 ± 4.
  expect(alarms(30_000, rows, replicas)).toBeLessThan(30);
});

test('one row in 26 that is off by ten standard errors is caught', () => {
  expect(new Set(Array.from({ length: 200 }, () => verdictOn(26, 32, 10)))).toEqual(new Set(['unreliable']));
});

test('a rare outcome that was never drawn is judged by its exact spread', () => {
  const findings = (sd) => ({
    samplings: [{ plan: { method: 'plain' }, tally: { moments: { count: 1000 } } }],
    check: { reference: Float64Array.of(1e-4), sd },
  });
  const rows = [{ time: 1, observable: 'f', at: {}, mean: 0, stderr: 0, reference: 1e-4 }];
  expect(judge(rows, findings(Float64Array.of(0.01)), 1).verdict).toBe('agrees');
  expect(judge(rows, findings(Float64Array.of(0)), 1).verdict).toBe('unreliable');
});
