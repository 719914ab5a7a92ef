import { expect, test } from '@jest/globals';
import { quantileOf } from '../../../src/math/statistics/histogram.js';
import { assessPaths, distributionGap } from '../../../src/solvers/sde/assess.js';
import { planDirect } from '../../../src/solvers/sde/plan.js';
import { expectRight, follow, inSteps, single } from './support.js';

/** The default plan, cut short. */
const begun = (problem, count, settings = {}) =>
  follow(problem, { ...planDirect(problem, settings, [1]), count }, settings);

test.each([20, 1e5])('steps do not leap over a strip outside which paths rest, in a time of %d', (time) => {
  const problem = single('if(abs(x) < 1, 0.5, 0)', 'abs(x) < 1', 0, time, ['x >= 1']);
  expectRight(begun(problem, 2000).rows[0], 1 / (1 + Math.exp(-1)), 0.04);
});

test('the bias covers the overshoot of a threshold at which the noise stops', () => {
  const [row] = begun(single(0, '(x > 0) * (x < 1)', 0.2, 1000, ['x >= 1']), 30_000).rows;
  expectRight(row, 0.2, 0.02);
  expect(Math.abs(row.mean - 0.2)).toBeLessThan(0.02);
});

test('a thin barrier is not leapt over', () => {
  // The walls keep each side well mixed, so the sides exchange at the rate 1 / ∫ exp(U) dx each way.
  const barrier = (x) => 6 * Math.exp(-(x * x) / 0.0004);
  const integral = (f) => Array.from({ length: 2000 }, (_, i) => f((i - 999.5) / 1000) / 1000).reduce((a, b) => a + b);
  const rate = 2 / integral((x) => Math.exp(barrier(x))) / integral((x) => Math.exp(-barrier(x)));
  const problem = single('30000 * x * exp(-x^2 / 0.0004)', 'sqrt(2)', -0.5, 1, ['x > 0'], { below: -1, above: 1 });
  const [{ mean }] = begun(problem, 512, { samples: 512 }).rows;
  expect(Math.abs(mean - (1 - Math.exp(-2 * rate)) / 2)).toBeLessThan(0.07);
});

test('paths that have all been absorbed cost nothing more', () => {
  const problem = single('5 * x * (1 - x)', 'sqrt(x * (1 - x))', 0.05, 1e4, ['x > 0.5']);
  expectRight(begun(problem, 5000).rows[0], (1 - Math.exp(-0.5)) / (1 - Math.exp(-10)), 0.015);
});

test('paths that rest only for a while go on', () => {
  expect(inSteps(single('t > 1', 0, 0, 2, ['x']), 0.01, 2).rows[0].mean).toBeCloseTo(1, 9);
});

const rates = single('0.5 * (0.04 - x)', '0.3 * sqrt(x)', 0.04, 5, ['x']);

test('where quantiles are asked for, the distribution converges too', () => {
  // A tenth of this noncentral chi-squared law lies below 3.9e-4. The step that the mean needs gives 8.7e-4.
  const { tally } = begun(rates, 16_384, { quantiles: [0.1] });
  expect(Math.abs(quantileOf(tally.histograms[0], 0.1) - 3.9e-4)).toBeLessThan(1e-4);
});

test('a distribution that has not converged gets a note', () => {
  expect(planDirect(rates, { histogram: true, step: 0.1 }, [1]).note).toMatch(/have not converged/);
  expect(planDirect(single('-x', 1, 0, 1, ['x', 'x > 0']), { histogram: true }, [1]).note).toBeUndefined();
});

test('the gap between distributions ignores their order and small shifts', () => {
  const values = Float64Array.from({ length: 10_000 }, (_, i) => i);
  const shifted = values.map((x) => x + 400);
  expect(distributionGap(values, values.toReversed(), 0)).toBe(0);
  expect(distributionGap(values, shifted, 400)).toBe(0);
  expect(distributionGap(shifted, values, 0)).toBeCloseTo((400 - 3 * 20) / 10_000, 6);
});

test('a run of over a minute is refused unless it was asked for', () => {
  const problem = single(-1, 0.1, 50, 200, ['x', 'x < 0.005'], { below: 0, above: 100 });
  expect(() => planDirect(problem, {}, [1])).toThrow(/over a minute.*--samples or --step.*solve/);
  expect(planDirect(problem, { step: 1e-4 }, [1]).count).toBeGreaterThanOrEqual(1000);
});

test('a long time is not called stiffness', () => {
  expect(() => planDirect(single('x - x^3', 0.2, -1, 1e8, ['x']), {}, [1])).toThrow(
    /time is too long for that, or the equation is singular.*solve/,
  );
});

test('an outcome that only a twin met is called rare', () => {
  const problem = single('-x', 1, 0, 1, ['x > 5']);
  const { plan, tally } = inSteps(problem, 0.1, 1000);
  tally.stepChange.mean[0] = -1 / 1000;
  tally.stepChange.squares[0] = 1;
  expect(assessPaths(problem, plan, tally).fault).toMatch(/too rare for 1000 samples.*solve/);
});
