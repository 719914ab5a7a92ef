import { describe, expect, test } from '@jest/globals';
import { loadScenario, run } from '../../../src/index.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { withOverrides } from '../../../src/scenario/overrides.js';
import { doubtAboutSeries, planIfCheap, solveIfCheap } from '../../../src/solvers/signed/cheap.js';
import { doubleWell } from '../../double-well.js';

const problemOf = (scenario, overrides = {}) => buildModel(withOverrides(scenario, overrides)).problems[0];
const equation = (sde, at, more = {}) => problemOf({ document: { sde, at, time: 1, ...more } });
const single = (drift, noise, x, more = {}) => equation({ x: { drift, noise } }, { x }, more);

describe('doubt about the series', () => {
  test.each([
    ['a tilted double well', single('1 + x - x^2 - x^3', 0.5, 0)],
    ['Wright-Fisher', single('x * (1 - x) + 0.1 * (1 - 2 * x)', 'sqrt(x * (1 - x))', [0, 0.5, 1])],
    ['Cox-Ingersoll-Ross', single('0.04 - x', '0.1 * sqrt(x)', 0.02)],
    ['a Jacobi process', single('-x', 'sqrt(1 - x^2)', 0.3)],
    ['logistic growth', single('x * (1 - x)', '0.3 * x', 0.5)],
    ['a root of squares', single('-x', 'sqrt(1 + x^2)', 0)],
    ['a size', single('-x', 'abs(x - 1)', 0)],
    ['van der Pol', equation({ x: { drift: 'v' }, v: { drift: '(1 - x^2) * v - x', noise: 1 } }, { x: 1, v: 0 })],
    [
      'one positive variable feeding another',
      equation({ x: { drift: '1 - x', noise: 'sqrt(x)' }, y: { drift: 'x - y', noise: 'sqrt(y)' } }, { x: 1, y: 0 }),
    ],
  ])('there is none for %s', (_, problem) => {
    expect(doubtAboutSeries(problem)).toBeUndefined();
  });

  test.each([
    ['another noise crosses the root', single('0.1 - x', { A: 0.3, B: 'sqrt(x)' }, 0.1), /negative/],
    ['the drift crosses the root', single('-1', 'sqrt(x)', 1), /negative/],
    ['the drift crosses the upper root', single('0.1', 'sqrt(x * (1 - x))', 0.5), /negative/],
    ['a start lies beyond the root', single('1 - x', 'sqrt(x)', [-1, 1]), /negative/],
    ['the time passes the root', single('-x', 'sqrt(0.5 - t)', 0), /negative/],
    [
      'a signed variable feeds a positive one',
      equation({ x: { drift: '-x', noise: 1 }, y: { drift: 'x - y', noise: 'sqrt(y)' } }, { x: 1, y: 1 }),
      /negative/,
    ],
    ['the noise is quadratic', single(0, 'x^2', 1), /noise grows/],
  ])('there is some where %s', (_, problem, doubt) => {
    expect(doubtAboutSeries(problem)).toMatch(doubt);
  });
});

describe('the dual is taken where it is cheap', () => {
  test.each(['double-well', 'ring', 'ornstein-uhlenbeck', 'wright-fisher', 'van-der-pol'])('for %s', async (name) => {
    const problem = problemOf(await loadScenario(`scenarios/${name}.yaml`));
    expect(doubtAboutSeries(problem)).toBeUndefined();
    expect(planIfCheap(problem, {}, [1])).toMatchObject({ method: 'population', sampleCost: expect.any(Number) });
  });

  test('to solve a stiff linear equation', () => {
    const { reference } = solveIfCheap(single('-2000 * x', 1, 1, { observables: { square: 'x^2' } }), {}, false);
    expect(reference[0] * 4000).toBeCloseTo(1, 7);
  });

  const names = ['x', 'y', 'z', 'w'];
  const each = (value) => Object.fromEntries(names.map((name) => [name, value]));
  test.each([
    [single('-sin(x)', 1, 0), /polynomials/],
    [single('-x', 1, 0, { observables: { above: 'x > 1' } }), /observables/],
    [single('x - x^3', 0.5, 1, { time: 20 }), /does not converge/],
    [equation(each({ drift: '-(x + y + z + w)^31' }), each(0)), /too large/],
  ])('and is declined otherwise (%#)', (problem, clause) => {
    expect(planIfCheap(problem, {}, [1]).declined).toMatch(clause);
    expect(solveIfCheap(problem, {}, false).declined).toMatch(clause);
  });

  test('but not where its signs cancel too heavily to sample', () => {
    const selection = single('5 * x * (1 - x)', 'sqrt(x * (1 - x))', [0, 0.25, 1], { time: 2 });
    expect(planIfCheap(selection, {}, [1]).declined).toMatch(/long to sample/);
    expect(solveIfCheap(selection, {}, false).reference).toHaveLength(3);
  });

  test('and a wrong setting is still an error', () => {
    expect(() => planIfCheap(problemOf(doubleWell), { cutoff: [1, 2, 3] }, [1])).toThrow(/give one cutoff/);
  });
});

test('without a target error, a small observable gets its share of the precision', async () => {
  // The large one has no error, and alone it would set a target far above the other's size.
  const observables = { large: 1e6, small: 'x^8' };
  const document = { sde: { x: { drift: '1 - x', noise: 0.5 } }, observables, time: 2, at: { x: 0 } };
  const [, small] = (await run({ document }, { exactJumps: 0, check: 'none', workers: 1 })).rows;
  expect(small.stderr / small.mean).toBeLessThan(5e-4);
});
