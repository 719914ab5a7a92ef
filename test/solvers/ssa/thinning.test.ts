import { describe, expect, test } from '@jest/globals';
import { errorOf, everyMethod, expectMean, expectPoisson, rated, sampleOf } from './sampling.js';

describe.each(everyMethod)('%s', (method) => {
  const births = (rate, time, size = 1000) =>
    sampleOf({ species: { X: 0 }, reactions: rated(['-> X', rate]), time }, method, size);

  test('a rate that uses the time is exact on any grid', () => {
    expectPoisson(births('2 * t', 3).cell('X'), 9);
    const { cell } = births('2 * t', { from: 0, to: 3, points: 31 });
    expectPoisson(cell('X', 2), 4);
    expectPoisson(cell('X', 3), 9);
  });

  test.each([
    ['1 + sin(t)', 10, 11 - Math.cos(10)],
    ['if(mod(t, 2) < 1, 0, 3)', 5.5, 7.5],
    ['if(t > 5 and t < 5.001, 8000, 0)', 10, 8],
    ['1000 * exp(-((t - 50) / 0.005)^2)', 100, 5 * Math.sqrt(Math.PI)],
    ['10 * exp(-t)', 1e20, 10],
  ])('births at %s', (rate, time, mean) => {
    expectPoisson(births(rate, time, 600).cell('X'), mean);
  });

  test('a lower bound below 0 is no fault if the rate is not', () => {
    expectPoisson(births('t * t - 2 * t + 1', 4, 400).cell('X'), 28 / 3);
  });

  test('time-dependent and time-homogeneous reactions act on each other', () => {
    const reactions = [
      { equation: 'A -> B', massAction: 1 },
      { equation: 'B ->', massAction: '1 / (1 + t)' },
    ];
    const { cell } = sampleOf({ species: { A: 10, B: 0 }, reactions, time: 2 }, method, 1500);
    expectMean(cell('B'), (10 * (2 - 4 * Math.exp(-2))) / 3);
  });

  test.each([
    ['1 - t', /InputError.*"-> X" is -/],
    ['sqrt(1 - t)', /Unreliable.*"-> X" is NaN at t = 1/],
    ['1 / abs(1 - t)', /Unreliable.*"-> X" is Infinity at t = 1/],
  ])('the rate %s is reported when it turns invalid', (rate, message) => {
    expect(errorOf(() => births(rate, 2, 1))).toMatch(message);
  });
});
