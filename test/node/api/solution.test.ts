import { beforeAll, describe, expect, test } from '@jest/globals';
import { InputError, loadScenario, openSolution, run, solve, UnreliableError } from '../../../src/index.js';
import { readSaved } from '../../../src/node/store/read.js';
import { claim } from '../../../src/node/store/target.js';
import { arrivals, bytes, ornsteinUhlenbeck, scratch } from '../../support.js';

const path = scratch();

describe.each(['plain', 'population'])('a solution of the %s estimator', (estimator) => {
  const scenario = {
    document: { ...ornsteinUhlenbeck.document, sde: { x: { drift: '-x', noise: 'D' } }, sweep: { D: [0.5, 1] } },
  };
  const options = { estimator, samples: 20_000, workers: 1 };
  let result, solution;
  beforeAll(async () => {
    result = await run(scenario, { ...options, save: path(estimator) });
    solution = await openSolution(path(estimator));
  });

  test('holds the result of its run, which saving does not change', async () => {
    expect([result.verdict, result.rows.length]).toEqual(['agrees', 4]);
    expect(bytes(solution.evaluate())).toBe(bytes(result));
    expect(bytes(await run(scenario, options))).toBe(bytes(result));
  });

  test('gives the run’s own means and error bars at its own points', () => {
    const { rows } = solution.evaluate({ x: [-0.5, 0.5] });
    const near = ({ at, mean, stderr }) => ({ at, mean: expect.closeTo(mean, 12), stderr: expect.closeTo(stderr, 10) });
    expect(rows).toMatchObject(result.rows.map(near));
  });

  test('is trusted nowhere if it fails its cross-check', async () => {
    const saved = readSaved('solution', path(estimator));
    saved.findings[0].check.reference[0] += 1;
    claim('solution', path('failed')).write(saved);
    expect((await openSolution(path('failed'))).evaluate({ x: 0.3 })).toMatchObject({
      verdict: 'unreliable',
      rows: [],
    });
  });

  test('is right at a new point, for each point of the sweep and by either path', () => {
    const { rows, verdict } = solution.evaluate({ x: '0.1 * 3' });
    expect([verdict, rows.length]).toEqual(['agrees', 2]);
    for (const { at, mean, stderr } of rows) {
      const exact = 0.09 * Math.exp(-0.4) + (at.D ** 2 * (1 - Math.exp(-0.4))) / 2;
      expect(Math.abs(mean - exact)).toBeLessThan(5 * stderr + 1e-9);
      expect(stderr).toBeLessThan(exact / 50);
    }
    // It leaves out the independent check of a sound series.
    expect(solution.at({ x: 0.1 * 3 })).toEqual(rows.map((row) => ({ ...row, independent: undefined })));
  });
});

describe('a solution of the double well', () => {
  let solution;
  beforeAll(async () => {
    await solve(await loadScenario('scenarios/double-well.yaml'), { cutoff: [20, 16], save: path('well') });
    solution = await openSolution(path('well'));
  });

  test('takes a new grid for one name, and keeps the others', () => {
    const { rows } = solution.evaluate({ x: { from: -0.1, to: 0, points: 2 } });
    expect(rows).toHaveLength(4);
    expect(rows.find(({ at }) => at.x === 0 && at.alpha === 0).mean).toBeCloseTo(0.67241, 4);
  });

  test('says that it cannot be trusted far from its range', () => {
    expect(solution.evaluate({ x: 3 })).toMatchObject({ verdict: 'unreliable', rows: [] });
    expect(() => solution.at({ x: 3, alpha: 0 })).toThrow(UnreliableError);
  });

  test('refuses points that are incomplete, misspelt or not numbers', () => {
    expect(() => solution.at({ x: 0 })).toThrow(/number for alpha/);
    expect(() => solution.at({ x: NaN, alpha: 0 })).toThrow(/number for x/);
    expect(() => solution.at({ x: 0, alpha: 0, D: 1 })).toThrow(/has D, but/);
    expect(() => solution.evaluate({ alfa: 0 })).toThrow(InputError);
  });
});

test('the solution of an ordinary network holds its result, and has no other points', async () => {
  const result = await run(arrivals, { quantiles: [0.5], histogram: true, workers: 1, save: path('network') });
  const solution = await openSolution(path('network'));
  expect(bytes(solution.result)).toBe(bytes(result));
  expect(() => solution.evaluate({ X: 1 })).toThrow(/ordinary network/);
  expect(() => solution.at({})).toThrow(InputError);
});

test('a start at which a root counts as 0 is not served by the equation of the other side', async () => {
  const document = { calculus: 'stratonovich', sde: { x: { drift: 0, noise: 'sqrt(x)' } }, time: 2, at: { x: 1 } };
  await solve({ document }, { save: path('series') });
  await run({ document }, { estimator: 'direct', check: 'none', samples: 100, workers: 1, save: path('paths') });
  const [series, paths] = [await openSolution(path('series')), await openSolution(path('paths'))];
  expect(series.at({ x: 2 })[0].mean).toBeCloseTo(2.5, 6);
  expect(series.evaluate({ x: -1 }).reason).toMatch(/variance of its noise may turn negative/);
  expect(paths.at({ x: -1 })[0].mean).toBe(-1);
});
