import { expect, test } from '@jest/globals';
import { loadScenario, run } from '../../../src/index.js';
import { point, study } from './support.js';

test('the teaching scenario predicts the known standard deviations, and marks what diverges', async () => {
  const options = { estimator: 'plain', samples: 1000, repeats: 1 };
  const { rows, advice, verdict } = await study(options, 'scenarios/variance-study.yaml');
  const known = [
    ['0.28256', '0.28256'],
    ['0.44942', '0.44942'],
    ['0.63336', '2.5e+8'],
    ['13.05', '1.2e+35'],
    ['1.05e+10', '5.6e+101'],
  ].flat();
  const digits = (text) => text.replace(/e.*|^0\.|\./g, '').length;
  expect(rows.map(({ predictedSd }, i) => predictedSd.toPrecision(digits(known[i])))).toEqual(known);
  expect(rows.map(({ usable }) => usable)).toEqual(known.map((sd) => Number(sd) < 1));
  for (const row of rows.filter(({ usable }) => !usable)) {
    expect(row.resolved).toBe(false);
    expect(['mean', 'stderr'].filter((key) => key in row)).toEqual([]);
  }
  expect(verdict).toBe('agrees');

  const [narrow, wide] = advice[0].plain.map(({ horizon }) => horizon);
  expect([narrow > 0.03, narrow < 0.05, wide > 0.02, wide < 0.03]).toEqual([true, true, true, true]);
  const well = await loadScenario('scenarios/double-well.yaml');
  const advised = await run(well, {
    estimator: 'plain',
    cutoff: [16, 12],
    time: narrow,
    at: point,
    samples: 1e4,
    workers: 1,
  });
  expect(advised.verdict).toBe('agrees');
}, 120_000);

test('measured and predicted standard deviations agree wherever they are resolved', async () => {
  const { rows } = await study({
    estimator: 'plain',
    time: [0.02, 0.03, 0.045, 0.07],
    // In the small box a sample reaches every state, and rare paths through them still carry the variance.
    boxes: [
      [8, 6],
      [16, 12],
    ],
    sizes: [3000, 100_000],
    repeats: 1,
    at: { x: [-0.4, 0, 0.2] },
  });
  const gap = ({ sd, predictedSd, sdStderr }) => Math.abs(sd - predictedSd) / sdStderr;
  const resolved = rows.filter((row) => row.resolved);
  expect(Math.max(...resolved.map(gap))).toBeLessThan(4.5);
  const sharp = rows.filter(({ time, samples }) => time <= 0.03 && samples === 100_000);
  expect(sharp.filter((row) => row.resolved && row.sdStderr < 0.05 * row.sd)).toHaveLength(24);
  expect(Math.max(...rows.filter((row) => !row.resolved).map(gap))).toBeGreaterThan(10);
}, 120_000);

test('a standard deviation that overflows is the largest double, and survives JSON', async () => {
  const found = await study({ estimator: 'plain', time: 1, cutoff: [20, 20], samples: 10, repeats: 2, at: point });
  expect(found.rows).toMatchObject([{ predictedSd: Number.MAX_VALUE, usable: false }]);
  expect(found.verdict).toBe('unchecked');
  expect(found.advice[0].settings).toBeUndefined();
  expect(JSON.stringify(JSON.parse(JSON.stringify(found)))).not.toContain('null');
}, 120_000);
