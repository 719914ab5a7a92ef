import { expect, test } from '@jest/globals';
import { fitSlope, wilsonInterval } from '../../../src/studies/variance/statistics.js';
import { weightFigures } from '../../../src/studies/variance/weights.js';

test("Wilson's interval ends where the share lies 1.96 standard errors away", () => {
  for (const edge of wilsonInterval(0.9, 40)) {
    expect(Math.abs(0.9 - edge) / Math.sqrt((edge * (1 - edge)) / 40)).toBeCloseTo(1.96, 3);
  }
  expect(wilsonInterval(1, 10)[0]).toBeCloseTo(10 / (10 + 1.96 ** 2), 4);
});

test('a slope follows the surer points, and needs two', () => {
  const points = [1, 100].map((x) => ({ x, y: x ** -1.5, stderr: 0.01 * x ** -1.5 }));
  expect(fitSlope(points).stderr).toBeCloseTo((0.01 * Math.SQRT2) / Math.log(100), 9);
  expect(fitSlope([...points, { x: 1000, y: 1, stderr: 0.9 }]).value).toBeCloseTo(-1.5, 2);
  expect(fitSlope(points.slice(1))).toBeUndefined();
});

test('the weights 3, -1 and 1 have the figures of their definitions', () => {
  const figures = weightFigures({ sum: 3, sizes: 5, squares: 11, largest: 3, n0: [] });
  expect(figures).toEqual({ averageSign: 0.6, effectiveSamples: expect.closeTo(25 / 11, 12), largestWeight: 0.6 });
});
