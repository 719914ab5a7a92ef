import { describe, expect, test } from '@jest/globals';
import { run, solve } from '../../../src/index.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { langevinEngine } from '../../../src/solvers/langevin/engine.js';
import { samplerOf } from '../../../src/solvers/methods.js';
import { conclude } from '../../../src/solvers/conclude.js';
import { followTrend } from '../../../src/solvers/signed/truncation/error.js';
import { expectWithinErrors } from '../../double-well.js';

const scenario = (drift, noise, f, time, x) => ({
  document: { sde: { x: { drift, noise } }, observables: { f }, time, at: { x } },
});
const oscillator = { document: { sde: { x: { drift: 'y' }, y: { drift: '-x' } }, time: 30, at: { x: 1, y: 0 } } };
const circle = ({ observable, time }) => (observable === 'x' ? Math.cos(time) : -Math.sin(time));

describe('the dual', () => {
  test('does not take two boxes that have relaxed to one wrong value for converged', async () => {
    // The stationary mean is 0.27124, and every small box ends at 0.5.
    const relaxed = scenario('-x', 0.5, 'sigmoid(5 * (x - 0.3))', 50, [-1, 1]);
    const result = await solve(relaxed, { basis: 'hermite', scale: 0.2, cutoff: [3, 4] });
    expect(result).toMatchObject({ verdict: 'unreliable', rows: [] });
  });

  test('takes its powers about the middle of a range that is far from 0', async () => {
    const { rows } = await run(scenario('1000 - x', 1, '(x - 1000)^4', 1, 1000), { workers: 1 });
    expectWithinErrors(rows, () => 3 * ((1 - Math.exp(-2)) / 2) ** 2, 1e-9);
    expect(rows[0].stderr).toBeLessThan(1e-3);
  });

  test('does not take an oscillator to run away over a long time', async () => {
    const { rows, choices } = await run(oscillator, { targetError: 1e-2, workers: 1 });
    expectWithinErrors(rows, circle);
    expect(choices[0].rescaling).toEqual([1, 1]);
  });

  test('does not believe a gap that closes all at once after falling slowly', () => {
    const trend = [];
    const judged = [0.004, 0.002, 0.0001].map((gap) => Float64Array.of(gap));
    for (const truncation of judged) followTrend(truncation, trend, 1);
    expect(judged.map(([truncation]) => truncation)).toEqual([0.004, 0.002, 0.0005]);
  });

  test('keeps the low terms sampled where the high ones grow enormous', async () => {
    const { verdict, rows } = await run(scenario('-x', 0.5, 'exp(-50 * x^2)', 0.1, [0, 1]), { targetError: 3e-3 });
    const widening = 1 + 12.5 * (1 - Math.exp(-0.2));
    expect(verdict).toBe('agrees');
    expectWithinErrors(rows.slice(0, 1), () => 1 / Math.sqrt(widening));
  });

  test('has true error bars where a mean rests on states of tiny weight', async () => {
    const document = {
      species: { n0: 0, X: 0 },
      reactions: [{ equation: '-> X', rate: 2 }],
      signed: { counter: 'n0' },
      observables: { generating: 'exp(2 * X)' },
      time: 1,
    };
    const { verdict, rows } = await run({ document }, { slices: 100, walkers: 64, workers: 1 });
    expect(verdict).toBe('agrees');
    expectWithinErrors(rows, () => Math.exp(2 * (Math.exp(2) - 1)));
    expect(rows[0].stderr / rows[0].mean).toBeLessThan(2e-3);
  });

  test('gives the exact error where a plain sample lacks the heavy weights', () => {
    const { problems, settings } = buildModel(scenario('-x', 1, 'x^2', 1, 0));
    const moments = { count: 101, mean: Float64Array.of(0.4), squares: Float64Array.of(100) };
    const samplings = [{ plan: { method: 'plain', cutoff: [2] }, tally: { events: 0, moments } }];
    const sdBehind = (exact) =>
      conclude(problems[0], settings, { samplings, check: { sd: [exact] } }).rows[0].stderr * Math.sqrt(101);
    expect(sdBehind(1.2)).toBeCloseTo(1, 12);
    expect(sdBehind(4)).toBeCloseTo(4, 12);
  });

  test('leaves powers that are accurate but cancel too heavily to sample', async () => {
    const selection = scenario('5 * x * (1 - x)', 'sqrt(x * (1 - x))', 'x', 2, [0, 0.25, 1]);
    const { problems } = buildModel(selection);
    expect(langevinEngine.plan(problems[0], { estimator: 'population' }, [1])[0].bases[0].basis).toBe('hermite');
  });

  test('finds an answer that is far larger than in the first boxes', async () => {
    const document = {
      species: { n0: 0, X: 0 },
      reactions: [{ equation: '-> X', rate: 1 }],
      signed: { counter: 'n0', potential: '3 * X' },
      observables: { total: 1 },
      time: 1.5,
    };
    const { rows } = await solve({ document });
    expect(Math.log(rows[0].mean)).toBeCloseTo((Math.exp(4.5) - 1) / 3 - 1.5, 4);
  });

  test('is checked in the units of its observable', () => {
    const { problems, settings } = buildModel(scenario('-x', 1e-9, 'x^2', 1, 1e-9));
    const [plan] = langevinEngine.plan(problems[0], { samples: 1000 }, [1]);
    const tally = samplerOf(plan).sample(problems[0], settings, plan, { index: 0, size: 1000, stream: [2] });
    const check = langevinEngine.check(problems[0], settings, plan, false);
    const verdict = () => conclude(problems[0], settings, { samplings: [{ plan, tally }], check }).verdict;
    expect(verdict()).toBe('agrees');
    tally.moments.mean[0] *= 2;
    expect(verdict()).toBe('unreliable');
  });

  test('says that a long direct simulation cannot be read out at other points', () => {
    const { problems } = buildModel(oscillator);
    const findings = {
      samplings: [{ plan: { method: 'direct', sampleCost: 1e6 }, tally: { moments: { count: 1e9 } } }],
    };
    expect(() => langevinEngine.reopen(problems[0], { estimator: 'direct' }, findings)(problems[0], false)).toThrow(
      /direct simulation gives values at its own points alone/,
    );
  });
});

describe('direct simulation', () => {
  const direct = { estimator: 'direct', workers: 1 };

  test.each([
    ['100 * exp(-((t - 0.51) * 500)^2)', Math.sqrt(Math.PI) / 5],
    ['cos(64 * pi * t)', 0],
  ])('does not step over the forcing %s', async (drift, integral) => {
    const { rows } = await run(scenario(drift, 0.1, 'x', 1, 0), { ...direct, samples: 400 });
    expect(Math.abs(rows[0].mean - integral)).toBeLessThan(0.03);
  });

  test('draws no more than two paths of an equation without noise', async () => {
    const { rows, choices } = await run(oscillator, { ...direct, time: 1 });
    expect(choices[0].samples).toBe(2);
    expectWithinErrors(rows, circle);
  });

  test('looks for a rare outcome as far as the target asks, and says when it saw none', async () => {
    const rare = scenario(0, 1, 'x > 3.9', 1, 0);
    const { rows } = await run(rare, { ...direct, targetError: 1e-5 });
    expect(Math.abs(rows[0].mean - 4.81e-5)).toBeLessThan(4e-5);
    expect((await run(rare, { ...direct, samples: 100 })).reason).toMatch(/a chance of 3 in 100\./);
  });
});
