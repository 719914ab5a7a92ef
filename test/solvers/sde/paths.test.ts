import { afterAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { run } from '../../../src/index.js';
import { createPool } from '../../../src/node/pool/pool.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { sampleOn } from '../../../src/schedule/sample.js';
import { conclude } from '../../../src/solvers/rows.js';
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
  expect(verdict).toBe('unchecked');
  expectWithinErrors(rows, () => 0.15865525);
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
      const document = { ...system, time: 0.1, settings: { check: 'direct', targetError: 1e-3 } };
      const { problems, settings } = buildModel({ document });
      const [findings] = await sampleOn(pool, { document });
      const { rows } = conclude(problems[0], settings, findings);
      const [{ mean, stderr, truncation = 0, direct }] = rows;
      expect(direct!.stderr).toBeLessThan(2e-3);
      expect(Math.abs(mean - direct!.mean)).toBeLessThan(
        4.5 * Math.hypot(stderr!, direct!.stderr) + truncation + 2 * direct!.bias + 1e-7,
      );
    }),
    { seed: 9, numRuns: 20, endOnFailure: true },
  );
});
