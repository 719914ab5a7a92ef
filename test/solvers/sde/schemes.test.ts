import { expect, test } from '@jest/globals';
import { createStream } from '../../../src/math/random/stream.js';
import { standardError } from '../../../src/math/statistics/moments.js';
import { createKernel, printEquationKernel } from '../../../src/solvers/sde/kernel.js';
import { Paths } from '../../../src/solvers/sde/paths.js';
import { expectRight, follow, inSteps, problemOf, single, within } from './support.js';

const { exp, sqrt } = Math;

test.each([
  ['euler', (m, h) => m * (1 - h) ** 2 + 0.25 * h],
  ['heun', (m, h) => m * (1 - h + (h * h) / 2) ** 2 + 0.25 * h * (1 - h / 2) ** 2],
])('paths have the moments of the recursion of %s, at the step and at twice the step', (scheme, next) => {
  const secondMoment = (h) => Array.from({ length: 1 / h }).reduce((m) => next(m, h), 4);
  const { moments, stepChange } = inSteps(single('-x', 0.5, 2, 1, ['x^2']), 0.125, 100_001, scheme).tally;
  expect(moments.count).toBe(100_001);
  expect(Math.abs(moments.mean[0] - secondMoment(0.125))).toBeLessThan(4 * standardError(moments, 0));
  const change = secondMoment(0.125) - secondMoment(0.25);
  expect(Math.abs(stepChange.mean[0] - change)).toBeLessThan(4 * standardError(stepChange, 0));
});

const rotations = problemOf({
  // Brownian motion on a sphere, turned about two axes: each coordinate decays at half the rate of the turns that move it.
  sde: {
    x: { drift: '-x / 2', noise: { A: '-z' } },
    y: { drift: '-y / 2', noise: { B: '-z' } },
    z: { drift: '-z', noise: { A: 'x', B: 'y' } },
  },
  observables: { f: 'x^2 - y^2 + z^2' },
  at: { x: 0, y: 0, z: 1 },
  time: 0.5,
});

// The last number bounds the relative error over the square of the step.
test.each([
  // x^2 - y^2 has mean 0 by symmetry, which one fixed order of the processes would break.
  ['processes that do not commute', rotations, (1 + 2 * exp(-1.5)) / 3, 0.2],
  // x = sinh(W + asinh 1).
  ['a curved noise', single('x / 2', 'exp(log(1 + x^2) / 2)', 1, 0.5, ['x^2']), (3 * exp(1) - 1) / 2, 0.5],
  ['a curved root', single(0, 'sqrt(1 + x^2)', 1, 0.5, ['x^2']), 2 * exp(0.5) - 1, 0.3],
  ['a curved noise without drift', single(0, 'exp(log(1 + x^2) / 2)', 0, 0.5, ['x^2']), exp(0.5) - 1, 0.5],
  // The factor undoes the root, which leaves geometric Brownian motion.
  ['a root with a factor', single(0, 'sqrt(1 + x^2) * x / exp(log(1 + x^2) / 2)', 1, 0.5, ['x^2']), exp(0.5), 0.2],
  ['the time in drift and noise', single('2 * t', '2 * t', 0, 0.5, ['x^2']), 1 / 16 + 1 / 6, 1],
])('the order is 2 with %s: the error keeps under a bound in h² that Euler’s passes', (_, problem, truth, factor) => {
  const keepsUnder = (scheme) =>
    [1 / 4, 1 / 8].map((h) => {
      const [{ mean, stderr }] = inSteps(problem, h, 300_000, scheme).rows;
      return Math.abs(mean - truth) < 4 * stderr + factor * h * h * truth;
    });
  expect({ heun: keepsUnder('heun'), euler: keepsUnder('euler') }).toEqual({
    heun: [true, true],
    euler: [false, false],
  });
});

test('long steps keep the moments of a root whose edge the paths crowd at, and never pass it', () => {
  const problem = single('0.1 * (1 - 2 * x)', 'sqrt(x * (1 - x))', 0.1, 2, ['x', 'x * (1 - x)']);
  const { rows, tally } = inSteps(problem, 0.1, 200_000);
  const truths = [0.5 - 0.4 * exp(-0.4), 0.1 / 1.4 + (0.09 - 0.1 / 1.4) * exp(-2.8)];
  rows.forEach(({ mean, stderr }, i) => expect(Math.abs(mean - truths[i])).toBeLessThan(4 * stderr));
  expect(tally.extremes.least[1]).toBeGreaterThanOrEqual(0);
});

const heston = problemOf({
  sde: {
    s: { drift: 0, noise: { A: 'sqrt(v) * s' } },
    v: { drift: '1.5 * (0.04 - v)', noise: { A: '-0.56 * sqrt(v)', B: 'sqrt(0.33 * max(v, 0))' } },
  },
  observables: { f: 'log(s)' },
  at: { s: 1, v: 0.09 },
  time: 1,
});

const stiffer = problemOf({
  sde: { f: { drift: '-1e5 * (f - s)', noise: 'sqrt(2e3)' }, s: { drift: '-s' } },
  observables: { f: 'f^2' },
  at: { f: 0, s: 1 },
  time: 1,
});

test.each([
  ['extinction', single('x / 2', 'sqrt(x)', 0.5, 2, ['x <= 0']), exp(-0.5 / (1 - exp(-1))), 0.01],
  [
    'a root inside a condition',
    single('x / 2', 'if(x > 0, sqrt(x), 0)', 0.5, 2, ['x == 0']),
    exp(-0.5 / (1 - exp(-1))),
    0.015,
  ],
  ['a root inside a sum', single('x', 'sqrt(x) + x / 4', 0.1, 2, ['abs(x)']), 0.1 * exp(2), 0.04],
  ['a root below its edge', single(0, 'if(x < 0, sqrt(-x), 0)', -5, 1, ['x^2']), 30, 0.2],
  ['fixation', single(0, 'sqrt(x - x^2)', 0.3, 15, ['x >= 1']), 0.3, 0.02],
  ['absorption under a power', single(0, 'x^0.75', 1, 2, ['x <= 0']), 5 * exp(-4), 0.01],
  ['a root that two processes share', heston, -0.02 - (1 - exp(-1.5)) / 60, 0.004],
  ['a drift into a wall', single(-2, 1, 1, 4, ['x'], { below: 0 }), 0.25, 0.01],
  ['two walls', single(3, 1, 0.5, 2, ['x'], { below: 0, above: 1 }), 1 / (1 - exp(-6)) - 1 / 6, 0.01],
  ['a wall without noise', single(-1, 0, 1, 2, ['x'], { below: 0.5 }), 0.5, 1e-9],
  // Without the wall, a path that reaches 0 never comes back.
  ['a wall at which the noise is 0', single(-1, 'sqrt(x)', 0.5, 1, ['x <= 0'], { below: 0 }), 2.5 * exp(-1), 0.01],
  ['a wall at which the noise ends', single(1, 't < 0.5', 0.5, 5, ['x >= 1'], { below: 0, above: 1 }), 1, 1e-3],
  ['a drift that jumps', single('-sign(x)', 1, 0, 15, ['abs(x)']), 0.5, 0.01],
  ['a noise that jumps', single(0, 'if(x > 0, 2, 1)', 0, 1, ['x > 0']), 1 / 3, 0.02],
  ['a zero denominator that is no pole', single('1 - sin(x) / x + sin(x) / x', 1, -0.1, 1, ['x']), 0.9, 0.01],
  ['a very far start', single('-x^3', 0, 1e6, 0.5, ['x']), 1, 1e-5],
  ['a very stiff decay', stiffer, 0.01 + exp(-2), 0.005],
  ['a smooth pulse', single('1e4 * exp(-((t - 31.7) / 1e-4)^2)', 0, 0, 100, ['x']), sqrt(Math.PI), 1e-5],
  ['a quick forcing', single('64 * pi * sin(512 * pi * t)^2', 0, 0, 1, ['x']), 32 * Math.PI, 1e-3],
  ['an answer of 0', single('cos(t)', 0, 0, 2 * Math.PI, ['x + 1 - 1']), 0, 1e-7],
])('the answer is right with %s', (_, problem, truth, most) => {
  const { rows, fault } = within(problem, 1.5e8);
  expectRight(rows[0], truth, most, 1e-11);
  expect(fault).toBeUndefined();
});

test('paths come very close to a pole, and do not pass it', () => {
  const plan = { method: 'direct', scheme: 'heun', step: 0.05, refinement: 2, count: 1500, batchSize: 16 };
  const { rows, tally } = follow(single('0.5 / x - x', 1, 0.5, 3, ['x']), plan);
  expectRight(rows[0], sqrt(Math.PI) / 2, 0.02);
  expect(tally.extremes.least[0]).toBeGreaterThan(0);
});

test('saved paths go on as they would have, and clones part', () => {
  const problem = single('x - x^3', 1, 0.5, 2, ['x']);
  const kernel = createKernel(problem, 'heun');
  const paths = new Paths(problem, kernel, { step: 0.01, refinement: 4 });
  function finish() {
    kernel.tape.seed(createStream([2]));
    paths.advanceTo(2);
    return paths.save();
  }
  kernel.tape.seed(createStream([1]));
  paths.start(Float64Array.of(0.5), 6);
  paths.advanceTo(1);
  const saved = paths.save();
  const end = finish();
  paths.restore(saved);
  expect(finish()).toEqual(end);
  paths.restore({ time: 1, states: Array(5).fill(saved.states[3]) });
  expect(new Set(finish().states.map(([x]) => x)).size).toBe(5);
});

test('no name of the user’s reaches the generated code', () => {
  const sde = {
    secret: { drift: 'constructor - max(secret, 0, t)', noise: { Wiener: 'sqrt(secret)' } },
    constructor: { drift: 1 },
  };
  const text = printEquationKernel(problemOf({ sde, time: 1, at: { secret: 0, constructor: 0 } }));
  expect(text).toContain('(export "step")');
  expect(text).not.toMatch(/secret|constructor|Wiener/);
});
