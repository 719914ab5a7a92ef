import { afterAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { run } from '../../../src/index.js';
import { createPool } from '../../../src/node/pool/pool.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { sampleOn } from '../../../src/schedule/sample.js';
import { conclude } from '../../../src/solvers/conclude.js';
import { doubleWell, expectWithinErrors, trueEscape } from '../../double-well.js';

test('direct simulation of the double well agrees with the reference and with RK4 on the dual', async () => {
  const { verdict, rows } = await run(doubleWell, { estimator: 'direct', targetError: 1e-3 });
  expect(verdict).toBe('agrees');
  expectWithinErrors(rows, trueEscape);
  expect(Math.max(...rows.map(({ bias }) => bias!))).toBeLessThan(1e-3);
});

test('a step function, which has no dual, is simulated directly', async () => {
  const document = { sde: { x: { drift: 0, noise: 1 } }, observables: { f: 'x > 1' }, time: 1, at: { x: 0 } };
  const { verdict, rows } = await run({ document }, { estimator: 'direct', samples: 40_000 });
  expect(verdict).toBe('agrees');
  expectWithinErrors(rows, () => 0.15865525);
});

test('rows of antithetic pairs still have the standard deviation of one path', async () => {
  const document = { sde: { x: { drift: 1, noise: 2 } }, time: 1, at: { x: 0 } };
  const { rows, choices } = await run({ document }, { estimator: 'direct', targetError: 2e-3 });
  expectWithinErrors(rows, () => 1);
  expect(rows[0].sd).toBeCloseTo(2, 1);
  expect(rows[0].stderr * Math.sqrt(choices[0].samples)).toBeCloseTo(2 * Math.sqrt(0.1), 1);
});

test('quantiles and a histogram describe the law of an observable', async () => {
  const document = { sde: { x: { drift: 0, noise: 1, reflect: { below: 0 } } }, time: [0, 1], at: { x: 0 } };
  const settings = { estimator: 'direct', samples: 100_001, quantiles: [0.5, 0.95], histogram: true };
  const [start, { quantiles, histogram }] = (await run({ document }, settings)).rows;
  expect(start.quantiles.map(({ value }) => value)).toEqual([0, 0]);
  expect(Math.abs(quantiles[0].value - 0.67449)).toBeLessThan(0.01);
  expect(Math.abs(quantiles[1].value - 1.95996)).toBeLessThan(0.025);
  expect([histogram.from, histogram.counts.reduce((a, b) => a + b)]).toEqual([0, 100_001]);
});

test('an equation that explodes is named as such', async () => {
  const document = { sde: { x: { drift: 'x^3', noise: 0.1 } }, time: 2, at: { x: 1 } };
  expect(await run({ document }, { estimator: 'direct' })).toMatchObject({
    verdict: 'unreliable',
    reason: expect.stringMatching(/explode/),
  });
});

const pool = createPool(2);
afterAll(() => pool.close());

test('the duals of random polynomial systems agree with direct simulation', async () => {
  const systems = fc.integer({ min: 1, max: 7 }).chain((size) => {
    const names = Array.from({ length: size }, (_, i) => `x${i}`);
    const tenths = fc.integer({ min: -10, max: 10 }).map((value) => value / 10);
    const term = (degree) =>
      fc
        .tuple(tenths, fc.array(fc.constantFrom(...names), { maxLength: degree }))
        .map((parts) => parts.flat().join(' * '));
    const polynomial = (degree) =>
      fc.array(term(degree), { minLength: 1, maxLength: 3 }).map((terms) => terms.join(' + '));
    const variable = fc.record({
      drift: polynomial(3),
      noise: fc.dictionary(fc.constantFrom('U', 'V', 'W'), term(1), { minKeys: 1 }),
    });
    const each = (value) => fc.record(Object.fromEntries(names.map((name) => [name, value])));
    const wrapped = fc.tuple(fc.constantFrom('', 'sin', 'tanh', 'exp'), polynomial(1), fc.constantFrom(...names));
    const f = wrapped.map(([outer, inner, name]) => `${name} * ${outer}(${inner} + ${name})`);
    return fc.record({
      sde: each(variable),
      at: each(tenths.map((value) => value / 2)),
      observables: fc.record({ f }),
    });
  });
  await fc.assert(
    fc.asyncProperty(systems, async (system) => {
      const document = {
        ...system,
        time: 0.1,
        settings: { estimator: 'population', check: 'direct', targetError: 1e-3 },
      };
      const { problems, settings } = buildModel({ document });
      const [findings] = await sampleOn(pool, { document });
      const { rows } = conclude(problems[0], settings, findings);
      const [{ mean, stderr, truncation = 0, direct }] = rows;
      expect(direct!.stderr).toBeLessThan(2e-3);
      expect(Math.abs(mean - direct!.mean)).toBeLessThan(
        4.5 * Math.hypot(stderr!, direct!.stderr) + truncation + 2 * direct!.bias + 1e-7,
      );
    }),
    { seed: 9, numRuns: 12, endOnFailure: true },
  );
});
