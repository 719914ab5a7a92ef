import { expect, test } from '@jest/globals';
import { mergeTallies } from '../../../src/math/statistics/tally.js';
import { conclude } from '../../../src/solvers/conclude.js';
import { networkEngine } from '../../../src/solvers/network.js';
import { errorOf, everyMethod, problemsOf, rated, tallyOf } from './sampling.js';

const births = (rate) => problemsOf({ species: { X: 0 }, reactions: rated(['-> X', rate]), time: 1 })[0];
const planOf = (problem, settings = {}) => networkEngine.plan(problem, settings, [1, 'pilot'])[0];

test('batches do not depend on the amount asked for', () => {
  const problem = births(100);
  const plans = [{}, { samples: 7 }, { targetError: 0.01 }, { samples: 7, targetError: 0.01 }].map((s) =>
    planOf(problem, s),
  );
  expect(new Set(plans.map(({ batchSize }) => batchSize)).size).toBe(1);
  expect(plans[0].count).toBe(1000);
  expect(plans[3]).toEqual(plans[1]);
  expect(plans[2].count / 1e6).toBeGreaterThan(0.2);
  expect(plans[2].count / 1e6).toBeLessThan(1.5);
});

test('the pilot judges a long run from its beginning, and costly runs get small batches', () => {
  const plan = planOf(births(1e9));
  expect(plan.eventsPerSample / 1e9).toBeCloseTo(1, 1);
  expect(plan).toMatchObject({ batchSize: 1, count: 10 });
  expect(planOf(births(1e4)).batchSize % 16).toBe(0);
});

test('a quiet start does not hide a costly run from the pilot', () => {
  const events = [{ when: 't >= 50', set: { k: 1e9 } }];
  const [problem] = problemsOf({
    parameters: { k: 1 },
    species: { X: 0 },
    reactions: rated(['-> X', 'k']),
    events,
    time: 100,
  });
  expect(planOf(problem).batchSize).toBe(1);
});

test('a target error is not met by never seeing a rare outcome', () => {
  expect(planOf(births(1e-3), { targetError: 1e-4 }).count).toBeGreaterThan(10_000);
});

test('the method follows the size of the network, unless the settings name one', () => {
  const names = Array.from({ length: 400 }, (_, i) => `S${i}`);
  const species = Object.fromEntries(names.map((name) => [name, 1]));
  const [large] = problemsOf({ species, reactions: rated(...names.map((name) => [`${name} ->`, name])), time: 1 });
  expect([planOf(births(1)).method, planOf(large).method]).toEqual(['simd', 'rejection']);
  expect(planOf(births(1), { method: 'reference' }).method).toBe('reference');
});

test('rates that need a call for every step favour rejection', () => {
  const hill = (n) => {
    const reactions = rated(...[1, 2, 3, 4, 5, 6, 7, 8, 9, 10].map((K) => ['-> X', `1 / (1 + (X / ${K})^n)`]));
    return planOf(problemsOf({ parameters: { n }, species: { X: 0 }, reactions, time: 1 })[0]).method;
  };
  expect([2, 2.5].map(hill)).toEqual(['simd', 'rejection']);
});

test('a network too large to compile is refused by the simd method', () => {
  const reactions = rated(...Array.from({ length: 5000 }, () => ['-> X', 1]));
  const [problem] = problemsOf({ species: { X: 0 }, reactions, time: 1 });
  expect(errorOf(() => planOf(problem, { method: 'simd' }))).toMatch(/InputError.*Use rejection/);
});

test.each(['population', 'direct'])('the %s estimator is refused', (estimator) => {
  expect(errorOf(() => planOf(births(1), { estimator }))).toMatch(/InputError.*Use plain/);
});

test.each(everyMethod)('%s: rows carry the histogram and quantiles of merged batches', (method) => {
  const [problem, settings] = [births(3), { histogram: true, quantiles: [0.1, 0.5, 0.87] }];
  const tally = mergeTallies(...[1, 2].map((batch) => tallyOf(problem, method, 2000, settings, [batch])));
  const [row] = conclude(problem, settings, { samplings: [{ plan: planOf(problem), tally }] }).rows;
  expect(row.quantiles.map(({ value }) => value)).toEqual([1, 3, 5]);
  expect(row.histogram).toMatchObject({ from: 0, width: 1 });
  expect(row.histogram.counts.reduce((sum, count, X) => sum + count * X, 0)).toBe(tally.events);
  let expected = 4000 * Math.exp(-3);
  for (let X = 0; X < 8; expected *= 3 / ++X) {
    expect(Math.abs(row.histogram.counts[X] - expected)).toBeLessThan(4 * Math.sqrt(expected));
  }
});
