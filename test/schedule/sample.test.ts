import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import { UnreliableError } from '../../src/errors.js';
import { standardError } from '../../src/math/statistics/moments.js';
import { buildModel } from '../../src/scenario/build/model.js';
import { withOverrides } from '../../src/scenario/overrides.js';
import { createInThread } from '../../src/schedule/perform.js';
import { sampleOn } from '../../src/schedule/sample.js';
import { conclude } from '../../src/solvers/conclude.js';
import { arrivals, sweep } from '../support.js';

/** The real engine, with small batches and no cross-check. `meddle` may delay, answer or fail any task. */
function executor({ capacity = 4, plan = {}, meddle = async () => undefined }) {
  const inner = createInThread();
  const tasks = [];
  return {
    ...inner,
    tasks,
    capacity: () => capacity,
    async perform(job, task, signal) {
      tasks.push(task);
      const answer = await meddle(task, signal);
      if (answer) return answer;
      if (task.kind === 'check') return { skipped: 'Not wanted.' };
      const real = await inner.perform(job, task, signal);
      return task.kind === 'plan' ? [{ ...real[0], batchSize: 8, ...plan }] : real;
    },
  };
}

const withSettings = (scenario, settings) =>
  withOverrides(scenario, { settings: { method: 'reference', ...settings } });
const forever = (signal) => sleep(1e6, undefined, { signal });

test('findings do not depend on capacity or on the order in which tasks finish', async () => {
  const scenario = withSettings(sweep, { samples: 203 });
  let turn = 0;
  const jumbled = await sampleOn(executor({ capacity: 5, meddle: () => sleep((turn++ * 7) % 5) }), scenario);
  expect(jumbled).toEqual(await sampleOn(executor({ capacity: 1 }), scenario));
  expect(jumbled.map(({ samplings }) => samplings[0].tally.moments.count)).toEqual([203, 203, 203]);
});

test('every batch and every point of a sweep has a stream of its own', async () => {
  const twins = { document: { ...arrivals.document, sweep: { k: [1000, 1000.0001] } } };
  const findings = await sampleOn(executor({ plan: { batchSize: 1 } }), withSettings(twins, { samples: 20 }));
  const [a, b] = findings.map(({ samplings }) => samplings[0].tally.moments);
  expect(a.mean[0]).not.toBe(b.mean[0]);
  // The sum of squares over the variance is χ² with 19 degrees of freedom. Batches that shared a stream would give 0.
  expect(a.squares[0] / 1000).toBeGreaterThan(4);
});

describe('a target error', () => {
  test('is met in further rounds, without much excess', async () => {
    const scenario = withSettings(arrivals, { targetError: 0.05 });
    const [{ samplings }] = await sampleOn(executor({ plan: { count: 21 } }), scenario);
    const { moments } = samplings[0].tally;
    expect(standardError(moments, 0)).toBeLessThanOrEqual(0.05);
    expect(moments.count).toBeLessThan((1.5 * 3) / 0.05 ** 2);
  });

  test('that nobody asked for is given up after twice the planned work', async () => {
    const plan = { count: 40, sampleCost: 1e9, targetError: 0.05 };
    const countWith = async (settings) =>
      (await sampleOn(executor({ plan }), withSettings(arrivals, settings)))[0].samplings[0].tally.moments.count;
    expect(await countWith({})).toBe(80);
    expect(await countWith({ targetError: 0.05 })).toBeGreaterThan(800);
  });

  test.each([
    ['by the plan', 3e18, /3\.0e\+18 samples/],
    ['by the first round', 100, /\d\.\de\+18 samples/],
  ])('that is seen to be hopeless %s is refused', async (_, count, message) => {
    const sampling = sampleOn(executor({ plan: { count } }), withSettings(arrivals, { targetError: 1e-9 }));
    await expect(sampling).rejects.toThrow(message);
  });

  test('that takes too many events is refused after the first batch', async () => {
    const scenario = withOverrides(withSettings(arrivals, { targetError: 1e-4 }), { set: { k: 2000 } });
    await expect(sampleOn(executor({ plan: { count: 2e11 } }), scenario)).rejects.toThrow(/4\.0e\+14 events/);
  });

  test('is given up when a value is not finite', async () => {
    const broken = { document: { ...arrivals.document, observables: { inverse: '1 / X' } } };
    const scenario = withSettings(broken, { targetError: 1e-3 });
    const [{ samplings }] = await sampleOn(executor({ plan: { count: 400 } }), scenario);
    expect(samplings[0].tally.moments.count).toBe(400);
  });
});

describe('which error wins does not depend on timing', () => {
  const failing = (message, delay) => sleep(delay).then(() => Promise.reject(new UnreliableError(message)));

  test('the first batch in order, and later ones are cancelled', async () => {
    async function meddle({ span }, signal) {
      if (span?.first === 1) await failing('batch 1', 30);
      if (span?.first === 2) await failing('batch 2', 0);
      if (span?.first > 2) await forever(signal);
    }
    await expect(sampleOn(executor({ meddle }), withSettings(arrivals, { samples: 800 }))).rejects.toThrow('batch 1');
  });

  test('the first point of a sweep, which is named', async () => {
    async function meddle({ kind, problem }) {
      if (kind === 'sample' && problem === 1) await failing('late', 30);
      if (kind === 'plan' && problem === 2) await failing('early', 0);
    }
    await expect(sampleOn(executor({ meddle }), withSettings(sweep, { samples: 8 }))).rejects.toThrow(
      'With k = 2: late',
    );
  });

  test.each([
    ['fails', () => failing('sampling', 0)],
    ['would never end', forever],
  ])('a fault that the check finds, where the sampling %s', async (_, sampling) => {
    const meddle = async ({ kind }, signal) =>
      kind === 'check' ? sleep(20, { fault: 'It diverges.' }) : kind === 'sample' && sampling(signal);
    const findings = await sampleOn(executor({ meddle }), withSettings(arrivals, { samples: 1e9 }));
    expect(findings).toEqual([{ samplings: [], check: { fault: 'It diverges.' } }]);
  });
});

test('quick batches are grouped, so that there are far fewer tasks than batches', async () => {
  const tallyOf = ({ span }) => {
    const moments = { count: span.samples, mean: Float64Array.of(0), squares: Float64Array.of(0) };
    return { events: 0, moments };
  };
  const counting = { ...executor({ meddle: async (task) => task.kind === 'sample' && tallyOf(task) }), grain: 1e9 };
  const [{ samplings }] = await sampleOn(counting, withSettings(arrivals, { samples: 8e5 + 1 }));
  expect(samplings[0].tally.moments.count).toBe(8e5 + 1);
  expect(counting.tasks.length).toBeLessThan(300);
});

test.each([
  ['the first samples alone are off', [0], 'agrees'],
  ['the fresh ones are off too', [0, 1], 'unreliable'],
])('an alarm draws twice as many fresh samples: where %s, the verdict follows', async (_, shifted, verdict) => {
  const inner = createInThread();
  const meddling = {
    ...inner,
    async perform(job, task, signal) {
      const answer = await inner.perform(job, task, signal);
      // Seven standard errors of the first samples.
      if (task.kind === 'sample' && shifted.includes(task.planIndex)) answer.moments.mean[0] += 7 * Math.sqrt(3 / 2000);
      return answer;
    },
  };
  const scenario = withSettings(arrivals, { samples: 2000 });
  const [findings] = await sampleOn(meddling, scenario);
  const [first, again] = findings.samplings.map(({ tally }) => tally.moments);
  expect([first.count, again.count]).toEqual([2000, 4000]);
  expect(conclude(buildModel(scenario).problems[0], {}, findings)).toMatchObject({
    verdict,
    rows: [{ mean: first.mean[0] }],
  });
});
