import { describe, expect, test } from '@jest/globals';
import { loadScenario, run, solve } from '../../../src/index.js';
import { doubleWell, expectWithinErrors, trueEscape } from '../../double-well.js';

/** NaN where there are no rows, so that a refusal passes no bound. */
const worst = (rows, of) => (rows.length > 0 ? Math.max(...rows.map(of)) : NaN);
const wide = (edge) => ({ x: { from: -edge, to: edge, step: 0.2 } });

describe('run', () => {
  test('samples the paper’s figure to a target, from the equation and from its written dual alike', async () => {
    const result = await run(doubleWell, { targetError: 2e-4 });
    expect(result).toMatchObject({ verdict: 'agrees', choices: [{ estimator: 'population' }] });
    expect(result.rows).toHaveLength(26);
    expect(worst(result.rows, (row) => Math.max(row.stderr, row.truncation))).toBeLessThan(2e-4);
    expectWithinErrors(result.rows, trueEscape);
    const written = await run(await loadScenario('scenarios/double-well-dual.yaml'), { targetError: 2e-4, workers: 1 });
    // A signed network has no equation for a lattice to check.
    expect(written.rows).toEqual(result.rows.map((row) => ({ ...row, independent: undefined })));
  });

  test('serves several times at once, and moves to Hermite’s polynomials where powers diverge', async () => {
    const { verdict, rows, choices } = await run(doubleWell, {
      estimator: 'population',
      time: [0.02, 0.1],
      at: wide(1),
      targetError: 1e-3,
    });
    expect([verdict, choices[0].bases![0].basis]).toEqual(['agrees', 'hermite']);
    expectWithinErrors(rows, trueEscape);
  });

  test('with a number of samples, is plain where that works and not elsewhere', async () => {
    const short = await run(doubleWell, { time: 0.02, samples: 50_001 });
    expect(short).toMatchObject({ verdict: 'agrees', choices: [{ estimator: 'plain', samples: 50_001 }] });
    expectWithinErrors(short.rows, trueEscape);
    expect((await run(doubleWell, { samples: 50_000 })).choices[0].estimator).toBe('population');
  });

  test.each([
    [{ estimator: 'plain' }, /variance diverges.*--estimator population/],
    [{ estimator: 'plain', samples: 100 }, /variance diverges/],
    [{ estimator: 'plain', time: 0.03, cutoff: [50, 50] }, /exact standard deviation is 2\.\d+e\+8/],
    [{ time: 0.2, cutoff: [50, 50] }, /does not converge.*leaving cutoff to be chosen/],
    [{ cutoff: [50, 50], slices: 20, walkers: 10 }, /variance diverges.*--slices/],
  ])('prints no noise for %j', async (options, reason) => {
    const result = await run(doubleWell, options);
    expect(result).toMatchObject({ verdict: 'unreliable', rows: [] });
    expect(result.reason).toMatch(reason);
  });

  test.each(['population', 'plain'])('samples the ring without a box by the %s estimator', async (estimator) => {
    const result = await run(await loadScenario('scenarios/ring.yaml'), { estimator, targetError: 5e-4 });
    expect([result.verdict, result.choices[0].cutoff]).toEqual(['agrees', undefined]);
    // Stochastic Heun on the equation itself, good to 3e-5.
    const heun = [0.591428, 0.322929, 0.35187, -0.06336];
    expectWithinErrors(result.rows, (row) => heun[result.rows.indexOf(row)], 3e-5);
  });

  test.each(['population', 'plain'])('refuses the ring at a horizon beyond the %s estimator', async (estimator) => {
    const result = await run(await loadScenario('scenarios/ring.yaml'), { estimator, time: 1, walkers: 500 });
    expect(result).toMatchObject({ verdict: 'unreliable', rows: [] });
  });
});

describe('solve', () => {
  test('meets the reference at the paper’s own settings', async () => {
    const { rows } = await solve(doubleWell, { cutoff: [50, 50], step: 1e-5 });
    expect(worst(rows, (row) => Math.abs(row.mean - trueEscape(row)))).toBeLessThan(1e-8);
  });

  test('owns up to the truncation of a small box, without much overstating it', async () => {
    const { rows } = await solve(doubleWell, { cutoff: [16, 12] });
    expectWithinErrors(rows, trueEscape);
    const error = worst(rows, (row) => Math.abs(row.mean - trueEscape(row)));
    expect(error).toBeCloseTo(4.5e-5, 6);
    expect(worst(rows, (row) => row.truncation)).toBeLessThan(4 * error);
  });

  test('reaches T = 1 over both wells, at a Hermite scale of its own choice', async () => {
    const { rows } = await solve(doubleWell, { basis: 'hermite', time: 1, at: wide(1.2) });
    expectWithinErrors(rows, trueEscape);
    expect(worst(rows, (row) => row.truncation)).toBeLessThan(1e-3);
  });

  test('names a step that is unstable', async () => {
    const result = await solve(doubleWell, { cutoff: [50, 50], step: 0.01 });
    expect(result).toMatchObject({ verdict: 'unreliable', rows: [], reason: expect.stringMatching(/step of 0\.01/) });
  });

  test('does not take two boxes that have both leaked for a converged 0', async () => {
    const document = {
      species: { n0: 0, X: 0 },
      reactions: [{ equation: '-> X', rate: 100 }],
      signed: { counter: 'n0' },
      time: 1,
    };
    expectWithinErrors((await solve({ document })).rows, () => 100, 1e-6);
  });

  test.each([
    [[3, 4, 5], /--cutoff: give one cutoff, or one for each of n1, n2/],
    [[5, 0], /n2 starts at 1/],
  ])('refuses the cutoff %j', async (cutoff, message) => {
    await expect(solve(doubleWell, { cutoff })).rejects.toThrow(message);
  });
});
