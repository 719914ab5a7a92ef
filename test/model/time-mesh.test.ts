import { expect, test } from '@jest/globals';
import { createEvaluator, slotsOf } from '../../src/math/expression/evaluator.js';
import { timeMesh } from '../../src/model/time-mesh.js';
import { problemOf } from '../scenario/read.js';

const read = (drift, time = 100) => problemOf(`sde: { x: { drift: '${drift}' } }\nat: { x: 1 }\ntime: ${time}`);

test.each([
  ['-x', []],
  ['t^2 - x * t + step(x - t)', []],
  ['if(t >= 50.013 and t < 50.023, 100, 0) - x', [50.013, 50.023]],
  ['if(x > 0 and t >= 3, 1, 0) + step(t) + step(t - 100)', [3]],
  ['x * (mod(t, 40) < 1)', [1, 40, 41, 80, 81]],
  ['max(0, 1 - abs(t - 20) * 8)', [19.875, 20, 20.125]],
])('the jumps and kinks of %s', async (drift, times) => {
  expect(timeMesh(await read(drift))).toEqual(times.map((time) => expect.closeTo(time, 11)));
});

test.each([
  ['exp(-((t - 50) / 0.01)^2)', 0.01 * Math.sqrt(Math.PI), 100],
  ['exp(-((t - 31.7) / 1e-5)^2 - x^2)', (1e-5 * Math.sqrt(Math.PI)) / Math.E, 100],
  ['1 / (1 + ((t - 31.7) / 1e-3)^2)', 1e-3 * Math.PI, 150],
  ['sigmoid(1000 * (t - 7)) - sigmoid(1000 * (t - 7.01))', 0.01, 150],
  ['sin(8 * pi * t)^2', 50, 5000],
  // Each pulse is a fifth of the one before, and the first is half a pulse.
  ['exp(-t / 2 - sin(t)^2 / 1e-6)', (1e-3 * Math.sqrt(Math.PI)) / 2 / Math.tanh(Math.PI / 4), 1200],
  ['t / (1 + t)', 100 - Math.log(101), 12],
  ['if(t > 36, sqrt(t - 36), 0)', 1024 / 3, 50],
])("Simpson's rule on the mesh integrates %s", async (drift, area, most) => {
  const problem = await read(drift);
  const ends = [0, ...timeMesh(problem), 100];
  const f = (time) => createEvaluator(problem.variables[0].drift.expression, slotsOf(['x']))(Float64Array.of(1), time);
  const parts = ends.slice(1).map((b, i) => ((b - ends[i]) * (f(ends[i]) + 4 * f((ends[i] + b) / 2) + f(b))) / 6);
  expect(Math.abs(parts.reduce((a, b) => a + b) / area - 1)).toBeLessThan(0.01);
  expect(ends.length).toBeLessThan(most);
});

test.each([
  ['exp(-1e6 * x * (t - 3.3)^2)', [0]],
  ['exp(-1e6 * (t - x)^2)', [7, 3.3]],
])('a pulse of %s is found, though it is not at the first of the starts %j', async (drift, starts) => {
  const mesh = timeMesh(await problemOf(`sde: { x: { drift: '${drift}' } }\nat: { x: [${starts}] }\ntime: 10`));
  expect(mesh.filter((time) => Math.abs(time - 3.3) < 2e-3).length).toBeGreaterThan(3);
});

test('a step ends in a window whose width is a matter of the state', async () => {
  expect(timeMesh(await read('(t - 3.3)^2 < 1e-6 * x'))).toEqual([expect.closeTo(3.3, 9)]);
});

test('a mesh is found once for each horizon', async () => {
  const problem = await read('sin(t)');
  expect(timeMesh({ ...problem })).toBe(timeMesh(problem));
  expect(Math.max(...timeMesh({ ...problem, times: [10] }))).toBeLessThan(10);
});
