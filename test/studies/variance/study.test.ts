import { describe, expect, test } from '@jest/globals';
import { loadScenario, run, variance } from '../../../src/index.js';
import { point, rotation, rotationSd, study } from './support.js';

/** Within its errors, which must be small enough to tell the truth from 0. */
function within(value, truth, stderr) {
  expect(Math.abs(value - truth)).toBeLessThan(4.5 * stderr);
  expect(2 * stderr).toBeLessThan(Math.abs(truth));
}

describe('a signed network with closed forms', () => {
  const found = variance(rotation, { time: 1, sizes: [100, 2000], repeats: 200, replicas: 8, workers: 1 });

  test('has the exact standard deviation, weights and sign counter', async () => {
    const { series } = await found;
    expect([...new Set(series.map(({ estimator }) => estimator))]).toEqual(['plain', 'population']);
    const [{ rows, n0 }] = series;
    const [row] = rows;
    expect(row.predictedSd).toBeCloseTo(rotationSd(1), 6);
    expect(row.reference).toBeCloseTo(Math.cos(1), 6);
    expect(row.effectiveSamples).toBeCloseTo(2000, 6);
    expect(row.largestWeight).toBeCloseTo(1 / 2000, 9);
    within(row.averageSign, (Math.cos(1) + Math.sin(1)) / Math.E, 1 / Math.sqrt(2000));
    // n0 is half a Poisson count, rounded down.
    [2 / Math.E, 2 / 3 / Math.E, 1 / 20 / Math.E].forEach((p, k) =>
      within(n0[k], 2000 * p, Math.sqrt(2000 * p * (1 - p))),
    );
    within(row.events, 2000, Math.sqrt(2000 / 200) + 0.2);
  }, 60_000);

  test('has the errors, slope and coverage of a sound estimator', async () => {
    const [{ rows, slope, workToTarget }] = (await found).series;
    expect(rows).toHaveLength(2);
    for (const { error, errorStderr, samples, coverage } of rows) {
      within(error, rotationSd(1) / Math.sqrt(samples), errorStderr);
      within(coverage, 0.95, Math.sqrt((0.95 * 0.05) / 200));
    }
    within(slope.value, -0.5, slope.stderr);
    expect(slope.stderr).toBeLessThan(0.04);
    expect(workToTarget / (((rotationSd(1) / 1e-3) ** 2 * rows[0].work) / 2000)).toBeCloseTo(1, 5);
  }, 60_000);

  test('is usable until its standard deviation is ten times the answer', async () => {
    const [{ horizon, exact }] = (await found).advice[0].plain;
    const excess = (t) => rotationSd(t) / (10 * Math.max(0.1, Math.abs(Math.cos(t))));
    expect([exact, excess(horizon) < 1, excess(horizon + 0.13) > 1]).toEqual([true, true, true]);
  }, 60_000);
});

test('the population gains more from slices than from replicas, and its advice meets the target', async () => {
  const options = { time: 0.05, at: point, targetError: 1e-4 };
  const { series, advice } = await study({ ...options, estimator: 'population', cutoff: [16, 12] });
  const [{ slope, sliceSlope }] = series;
  within(slope.value, -0.5, slope.stderr);
  expect(sliceSlope.value + 4 * sliceSlope.stderr).toBeLessThan(-1);
  const well = await loadScenario('scenarios/double-well.yaml');
  const result = await run(well, { ...options, ...advice[0].settings, workers: 1 });
  expect([result.verdict, result.choices[0].estimator]).toEqual(['agrees', 'population']);
}, 120_000);

test('coverage shows the bias of a coarse step, which the scheme of order 2 nearly lacks', async () => {
  const document = { sde: { x: { drift: '-x', noise: 0.1 } }, time: 1, at: { x: 1 } };
  const options = { estimators: ['direct'], time: 1, samples: 100, repeats: 100, workers: 1, step: 0.1 };
  const { rows, series, advice } = await variance({ document }, options);
  const [heun, euler] = rows;
  expect(series.map(({ scheme }) => scheme)).toEqual(['heun', 'euler']);
  expect(heun.reference).toBeCloseTo(Math.exp(-1), 6);
  within(euler.mean, 0.9 ** 10, euler.stderr);
  expect(euler.coverageInterval[1]).toBeLessThan(0.5);
  within(heun.coverage, 0.95, 0.022);
  expect(advice[0].settings).toEqual({ estimator: 'direct', targetError: 1e-3 });
}, 60_000);

test('the population is studied with one jump summed and with none, unless one is asked for', async () => {
  const options = { time: 1, replicas: 8, repeats: 1, slices: 10, walkers: 20, workers: 1 };
  const formsOf = async (more) =>
    (await variance(rotation, { ...options, ...more })).series.map((each) => [
      each.exactJumps,
      each.sampledShare < 0.1,
    ]);
  expect(await formsOf({ estimators: ['population'] })).toEqual([
    [1, true],
    [0, false],
  ]);
  expect(await formsOf({ estimator: 'population' })).toEqual([[1, true]]);
  expect(await formsOf({ estimators: ['population'], exactJumps: 0 })).toEqual([[0, false]]);
}, 60_000);

test('the bytes depend on the seed, and not on the workers or the clock', async () => {
  const options = { time: [0.02, 0.06], cutoff: [10, 8], sizes: [50, 300], repeats: 3, at: point };
  const text = async (more) => JSON.stringify(await study({ ...options, ...more }));
  const one = await text({});
  expect(await text({ workers: 3 })).toBe(one);
  expect(one).not.toContain('seconds');
  const other = await study({ ...options, seed: 2, timings: true });
  expect(other.rows[0].sd).not.toBe(JSON.parse(one).rows[0].sd);
  expect(other.series[0].secondsToTarget).toBeGreaterThan(0);
}, 120_000);

test('an ordinary network is studied at each point of its sweep', async () => {
  const document = { species: { X: 0 }, reactions: [{ equation: '-> X', rate: 'k' }], time: 1, sweep: { k: [1, 9] } };
  const { rows, advice } = await variance({ document }, { samples: 2000, repeats: 1, workers: 1 });
  expect(advice.map(({ at }) => at)).toEqual([{ k: 1 }, { k: 9 }]);
  expect(rows).toHaveLength(2);
  for (const { sd, sdStderr, at } of rows) within(sd, Math.sqrt(at.k), sdStderr);
}, 60_000);

test('without a box there is no prediction, and the horizons lead up to its own', async () => {
  const { rows, advice, verdict, notes } = await study(
    { estimator: 'plain', samples: 200, repeats: 1 },
    'scenarios/ring.yaml',
  );
  expect([...new Set(rows.map(({ time }) => time))]).toEqual([0.025, 0.05, 0.075, 0.125, 0.25]);
  expect(rows.some((row) => 'predictedSd' in row || 'coverage' in row)).toBe(false);
  expect(advice[0].plain).toEqual([{ horizon: 0.25, exact: false, atLeast: true }]);
  expect([verdict, notes.length]).toEqual(['unchecked', 1]);
}, 120_000);

test('an equation without a dual is simulated directly, and held against the lattice', async () => {
  // The mean of sinh(x) grows like exp(t / 2) under noise alone, and this drift takes exp(-t) off it.
  const sde = { x: { drift: '-tanh(x)', noise: 1 } };
  const scenario = { document: { sde, observables: { f: 'sinh(x)' }, time: 1, at: { x: 1 } } };
  const { rows, notes, verdict } = await variance(scenario, { time: 1, samples: 500, repeats: 1, workers: 1 });
  expect([verdict, ...rows.map(({ estimator }) => estimator)]).toEqual(['agrees', 'direct', 'direct']);
  expect(notes).toEqual([expect.stringContaining('no dual'), expect.stringContaining('from the lattice')]);
  expect(rows[0].reference).toBeCloseTo(Math.sinh(1) * Math.exp(-0.5), 4);
  await expect(variance(scenario, { estimator: 'plain', workers: 1 })).rejects.toThrow('not a polynomial');
}, 60_000);

test('an estimator that explodes is left out with a note', async () => {
  const { notes, rows } = await variance(rotation, {
    estimator: 'plain',
    time: [1e-3, 9],
    maxEvents: 3,
    samples: 10,
    repeats: 1,
    workers: 1,
  });
  expect(rows.map(({ time }) => time)).toEqual([1e-3]);
  expect(notes).toEqual([expect.stringMatching(/left out at time 9.*explodes/)]);
}, 60_000);

test('an interrupt gives a partial study without advice', async () => {
  const controller = new AbortController();
  const onProgress = ({ samples }) => samples > 0 && controller.abort();
  const found = await variance(rotation, {
    samples: 1e7,
    repeats: 50,
    workers: 1,
    signal: controller.signal,
    onProgress,
  });
  expect(found).toMatchObject({ partial: true, advice: [] });
}, 60_000);

test.each([
  [{ time: 0 }, /--time: the horizons/],
  [{ sizes: [1] }, /--sizes: expected a whole number from 2/],
  [{ samples: 1 }, /--samples: a standard deviation needs/],
  [{ boxes: [[1, 2, 3]] }, /--boxes: give one cutoff/],
  [{ boxes: [[4]], cutoff: [4] }, /either --cutoff or --boxes/],
  [{ estimators: ['direct'] }, /--estimators: the direct estimator does not apply/],
])(
  'refuses %j',
  async (options, message) => {
    await expect(variance(rotation, { ...options, workers: 1 })).rejects.toThrow(message);
  },
  60_000,
);
