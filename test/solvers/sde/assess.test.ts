import { expect, test } from '@jest/globals';
import { standardError } from '../../../src/math/statistics/moments.js';
import { mergeTallies } from '../../../src/math/statistics/tally.js';
import { assessPaths } from '../../../src/solvers/sde/assess.js';
import { planDirect } from '../../../src/solvers/sde/plan.js';
import { expectRight, inSteps, planned, problemOf, single } from './support.js';

const doubts = ({ rows }) => rows.map(({ unsure }) => unsure?.match(/rare paths|one value/)[0]);

test('a mean that rests on rare paths is unsure, and an ordinary one is not', () => {
  const formulas = [
    'exp(3.8 * x)',
    '1e9 - exp(3.8 * x)',
    'x > 3.8',
    'x > 7',
    'x',
    'x^4',
    'exp(x)',
    'x > 3',
    'x + 1 - x',
  ];
  const [rare, none] = ['rare paths', 'one value'];
  expect(doubts(inSteps(single(0, 1, 0, 1, formulas), 1, 100_000))).toEqual([rare, rare, rare, none, ...Array(5)]);
});

test('paths that are all alike raise no doubt where noise cannot reach', () => {
  const problem = problemOf({
    sde: { x: { drift: 'x', noise: 'x' }, y: { drift: 1 }, z: { drift: 'x' } },
    observables: { f: 'z > 1e9', y: 'y' },
    at: { x: [0, 1], y: 0, z: 0 },
    time: [0, 1],
  });
  expect(doubts(inSteps(problem, 0.1, 100))).toEqual([...Array(5), 'one value', undefined, undefined]);
});

test('a stored Euler tally merges with a new one, and keeps its bias', () => {
  const problem = single('-x', 1, 2, 1, ['x']);
  const { plan, tally } = inSteps(problem, 0.1, 1000, 'euler');
  const { events, moments, stepChange } = tally;
  const merged = mergeTallies({ events, moments, stepChange }, tally);
  const bias = Math.abs(merged.stepChange.mean[0]) + standardError(merged.stepChange, 0);
  expect(merged.moments.count).toBe(2000);
  expect(assessPaths(problem, plan, merged)).toEqual({ bias: Float64Array.of(bias), unsure: [undefined] });
});

test('a bias that swamps the answer is a fault, and one that is merely large is stated', () => {
  const problem = single('-10 * x', 0.1, 1, 0.4, ['x']);
  expect(planned(problem, { step: 0.2 }).fault).toMatch(/The time step swamps the answer: f0 at time = 0.4.* --step/);
  const { rows, fault } = planned(problem, { step: 0.02 });
  expect(fault).toBeUndefined();
  expectRight(rows[0], Math.exp(-4), 0.003);
});

// A path may take the fewer steps, the more variables it has.
const names = Array.from({ length: 40 }, (_, i) => `x${i}`);
const tooStiff = problemOf({
  sde: Object.fromEntries(names.map((name, i) => [name, { drift: i ? 0 : '-1e9 * sin(x0)' }])),
  at: Object.fromEntries(names.map((name) => [name, 1])),
  time: 1,
});

test.each([
  [single('x^2', 0.5, 1, 2, ['x']), {}, /The drift of x, x\^2, stops being finite at t = [\d.]+, x = .* explode/],
  [single('log(x)', 1, 1, 1, ['x']), {}, /The drift of x, log\(x\), stops being finite at t = [\d.]+, x = -/],
  [single(-1, 'log(x)', 0.1, 1, ['x']), {}, /The noise of x, log\(x\), stops being finite/],
  [single('-1 / x', 0, 1, 1, ['x']), {}, /The drift of x, -1 \/ x, stops being finite at t = 0\.5\d*, x = \S+e-/],
  [single(0, 1, 1, 1, ['x', 'log(x)']), {}, /The observable f1, log\(x\), is not finite at t = 1, x = -/],
  [single('-x^3', 0, 100, 1, ['x']), { step: 0.01 }, /the step is unstable.* smaller --step/],
  [single('-1e6 * x', 1, 0, 1, ['x^2']), { step: 0.01 }, /too long for the quick decay of x/],
  [tooStiff, {}, /needs too many steps.* too stiff/],
  [single('-x', 1, 0, 1, ['x']), { step: 1e-12 }, /too many steps/],
])('refusal %# names its cause', (problem, settings, cause) => {
  expect(() => planned(problem, settings)).toThrow(
    expect.objectContaining({ name: 'UnreliableError', message: expect.stringMatching(cause) }),
  );
});

test('a target error holds the bias down, with antithetic pairs where they pay', () => {
  const [odd, even] = [single('-x', 1, 2, 1, ['x']), single('-x', 1, 0, 1, ['x^2'])];
  const [paired, alone] = [odd, even].map((problem) => planned(problem, { targetError: 1e-3 }));
  expectRight(paired.rows[0], 2 / Math.E, 2e-3);
  expectRight(alone.rows[0], (1 - Math.exp(-2)) / 2, 2e-3);
  expect([paired.plan.antithetic, alone.plan.antithetic]).toEqual([true, undefined]);
  expect(paired.plan.count).toBeLessThan(alone.plan.count / 10);
});

test('the plan does not depend on the units', () => {
  const [a, b] = [2 ** -2, 2 ** -42].map((unit) =>
    planDirect(single(`(x - x^3 / ${unit * unit}) / ${unit}`, Math.sqrt(unit), 0, 3 * unit, ['x', 'x^2']), {}, [1]),
  );
  expect(b.step / 2 ** -40 / a.step).toBeCloseTo(1, 9);
  expect(b.count / a.count).toBeCloseTo(1, 3);
});

test('a cross-check keeps to its work, stops at its precision, and gives up where it cannot', () => {
  const problem = single('x - x^3', 1, 1, 10, ['x^2']);
  const [short, loose] = [
    { work: 1e8, precision: 1e-6 },
    { work: 1e9, precision: 5e-3 },
  ].map((aim) => planDirect(problem, {}, [1], aim));
  expect(short.count * short.sampleCost).toBeLessThan(1.2e8);
  expect(loose.count).toBeLessThan(5e4);
  expect(() => planDirect(problem, {}, [1], { work: 1e4 })).toThrow('too long for a cross-check');
});
