import { describe, expect, test } from '@jest/globals';
import { readFileSync } from 'node:fs';
import { Budget } from '../../../src/limits.js';
import { cellsOf } from '../../../src/model/cells.js';
import { loadScenario } from '../../../src/node/api/load.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { equationOf } from '../../../src/solvers/lattice/equation.js';
import { createLattice } from '../../../src/solvers/lattice/lattice.js';
import { sample } from '../../../src/solvers/lattice/sample.js';
import { readLattice, solveLattice } from '../../../src/solvers/lattice/solver.js';
import { doubleWell, trueEscape } from '../../double-well.js';

const { cos, exp, log, PI, sin, sqrt } = Math;
const problemOf = (document) => buildModel({ document }).problems[0];
const line = (x, observable, time, at) => problemOf({ sde: { x }, observables: { f: observable }, time, at });
const quick = { relativeError: 1e-4, work: 1e9 };

function integral(f, from, to, points = 4000) {
  const step = (to - from) / points;
  let sum = f(from) - f(to);
  for (let i = 0; i < points; i++) sum += 4 * f(from + (i + 0.5) * step) + 2 * f(from + (i + 1) * step);
  return (sum * step) / 6;
}
const normalBelow = (z) => integral((u) => exp((-u * u) / 2), z - 12, z, 600) / sqrt(2 * PI);
const stationaryMean = (density, from, to) => integral((x) => x * density(x), from, to) / integral(density, from, to);
/** The standard deviation of dx = -x dt + dW. */
const relaxed = (time) => sqrt((1 - exp(-2 * time)) / 2);

const chanceBetween = (a, b) => integral((x) => exp((-x * x) / 2), a / relaxed(1), b / relaxed(1)) / sqrt(2 * PI);

/** The truth, which may be a value and its own accuracy, lies within twice a stated error that is no more than `useful`. */
function expectRight(problem, result, truth, useful = 1e-3) {
  expect(result.failure).toBeUndefined();
  const rows = cellsOf(problem).map((cell, i) => {
    const [value, accuracy = 0] = [truth(cell)].flat();
    const magnitude = result.magnitudes[problem.observables.findIndex(({ name }) => name === cell.observable)];
    const [mean, truncation] = [result.values[i], result.truncation[i]];
    const right = Math.abs(mean - value) <= 2 * truncation + 5 * accuracy + 1e-10 * Math.abs(value);
    return { ...cell, value, mean, truncation, right, useful: truncation <= useful * magnitude };
  });
  expect(result.values).toHaveLength(rows.length);
  expect(rows.filter((row) => !row.right || !row.useful)).toEqual([]);
}

describe('the cases', () => {
  const cases = ['langevin', 'traps'].flatMap((folder) =>
    JSON.parse(readFileSync(`test/cases/${folder}/answers.json`, 'utf8'))
      .filter(({ commands }) => commands.includes('solve'))
      .map(({ file, rows }) => [`${folder}/${file}`, rows]),
  );

  test.each(cases)('%s', async (file, rows) => {
    const problem = buildModel(await loadScenario(`test/cases/${file}`)).problems[0];
    const result = solveLattice(problem, { relativeError: 1e-3, work: 3e9 });
    if (/explosion|local-martingale/.test(file)) return expect(result).toMatchObject({ diverges: true });
    expectRight(problem, result, ({ time, observable, at }) => {
      const isAt = (row) => Object.entries(row.at ?? {}).every(([name, value]) => at[name] === value);
      const { mean, accuracy } = rows.find((row) => row.time === time && row.observable === observable && isAt(row));
      return [mean, accuracy];
    });
  });
});

describe('one variable', () => {
  const ou = { drift: '-x', noise: 1 };
  const thinWell = (x) => exp(50 * ((x * x) / 2 - x ** 4 / 4 + 0.02 * x));
  test.each([
    [
      'two absorbing ends',
      { drift: '2*x*(1-x)', noise: 'sqrt(x*(1-x))' },
      'x > 0.5',
      100,
      [0, 0.01, 0.3],
      ({ at }) => (1 - exp(-4 * at.x)) / (1 - exp(-4)),
    ],
    ...['<', '<='].map((within) => [
      `motion that is switched off unless abs(x) ${within} 1`,
      { drift: `if(abs(x) ${within} 1, 0.5, 0)`, noise: `if(abs(x) ${within} 1, 1, 0)` },
      'x >= 1',
      20,
      [0, 0.5, 1],
      ({ at }) => [(1 - exp(-1 - at.x)) / (1 - exp(-2)), 1e-10],
    ]),
    [
      'the chance of hitting a barrier',
      { drift: '0.05 * x * (x > 80)', noise: '0.3 * x * (x > 80)' },
      'x <= 80',
      1,
      100,
      () => normalBelow((log(0.8) - 0.005) / 0.3) + 0.8 ** (1 / 9) * normalBelow((log(0.8) + 0.005) / 0.3),
    ],
    [
      'a narrow well far from 0',
      { drift: '1e9 - x', noise: 1e-3 },
      '(x - 1e9)^2',
      3,
      1e9,
      () => 1e-6 * relaxed(3) ** 2,
    ],
    [
      'paths that spread over many decades',
      { drift: 'x*(1-x)', noise: '1.3*x' },
      'x',
      2000,
      0.5,
      () => 1 - 1.3 ** 2 / 2,
    ],
    ['a start that never moves', { drift: 'x*(1-x)', noise: 'sqrt(x)' }, 'x', 200, 0, () => 0],
    ['the chance of extinction', { drift: 0, noise: 'sqrt(x)' }, 'x <= 0', 1, 1, () => exp(-2)],
    ['a pole of the drift', { drift: '1/x', noise: 1 }, 'x', 1, 0, () => 2 * sqrt(2 / PI)],
    ['a pole of the observable at an edge', { drift: '0.05*x', noise: '0.5*x' }, 'log(x)', 10, 1, () => -0.75],
    [
      'an edge that paths near but never reach',
      { drift: 'x*(1-x)', noise: '1.1*x' },
      'x',
      400,
      1,
      () => 1 - 1.1 ** 2 / 2,
    ],
    [
      'a gene that feeds back on itself',
      { drift: '0.21 + 1.72 * x^2 / (1 + x^2) - x', noise: '0.388 * sqrt(x)' },
      'x',
      300,
      0.421,
      () => [
        stationaryMean((x) => (x ** 0.42 * (1 + x * x) ** 1.72 * exp(-2 * x)) ** (0.388 ** -2) / x, 1e-9, 8),
        1e-9,
      ],
    ],
    ['a jump of the drift', { drift: 'if(x > 0.2, -2, 1)', noise: 1 }, 'x > 0.2', 100, 1, () => 1 / 3],
    ['a jump of the noise', { drift: 0, noise: 'if(x > 0.3, 2, 1)' }, 'x > 0.3', 1, 0.3, () => 1 / 3],
    [
      'a thin bump in the drift',
      { drift: '300 * exp(-(x - 0.5)^2 / 1e-6)', noise: 1, reflect: { below: 0, above: 1.25 } },
      'x > 1',
      50,
      0,
      () => [0.25 / (0.75 + 0.5 * exp(-0.6 * sqrt(PI))), 2e-5],
    ],
    [
      'a narrow window',
      ou,
      'abs(x - 0.5) < 1e-4',
      1,
      0,
      () => integral((x) => exp((-x * x) / 2), 0.4999 / relaxed(1), 0.5001 / relaxed(1)) / sqrt(2 * PI),
    ],
    ['a window between two nodes', ou, 'x^2 - 2*x + 1 < 1e-4', 1, 0, () => chanceBetween(0.99, 1.01)],
    [
      'a window on a crest',
      ou,
      'sin(x / 2 + 1) > 0.999999',
      1,
      0,
      () => chanceBetween(2 * Math.asin(0.999999) - 2, 2 * (PI - Math.asin(0.999999)) - 2),
    ],
    ...['exp(-((x - 0.3) / 1e-3)^2)', 'exp(2e6 * cos(x - 0.3) - 2e6)', 'exp((0.6*x - x^2 - 0.09) / 1e-6)'].map(
      (bump) => [
        `the thin bump ${bump}`,
        ou,
        bump,
        1,
        0,
        () => [(1e-3 * exp(-0.045 / relaxed(1) ** 2)) / sqrt(2) / relaxed(1), 1e-9],
      ],
    ),
    [
      'a window in the drift',
      { drift: '30 * (x^2 - x + 0.25 < 1e-6)', noise: 1, reflect: { below: 0, above: 1.25 } },
      'x > 1',
      50,
      0,
      () => [0.25 / (0.75 + 0.5 * exp(-0.12)), 1e-6],
    ],
    [
      // The stationary density is one over the variance.
      'a thin dip in the noise',
      { drift: 0, noise: '(1 + 100 * exp(-((x - 0.3) / 1e-3)^2))^-0.5', reflect: { below: 0, above: 1 } },
      'x > 0.5',
      50,
      0,
      () => 0.5 / (1 + 0.1 * sqrt(PI)),
    ],
    [
      'a thin bump in a drift with the time',
      { drift: '(t > -1) * 30 * exp(-(x - 0.5)^2 / 1e-6)', noise: 1, reflect: { below: 0, above: 1.25 } },
      'x > 1',
      20,
      0,
      () => [0.25 / (0.75 + 0.5 * exp(-0.06 * sqrt(PI))), 1e-6],
    ],
    ['a rare event', ou, 'x > 3', 1, 0, () => normalBelow(-3 / relaxed(1))],
    ['a payoff that no path reaches', { drift: '-x', noise: 0.01 }, 'max(x - 0.5, 0)', 7, -1, () => 0],
    [
      'times from 0 to a million',
      ou,
      'x > 0.9',
      [0, 1e-3, 1, 1e6],
      1,
      ({ time }) => (time ? normalBelow((exp(-time) - 0.9) / relaxed(time)) : 1),
    ],
    [
      'escapes that take 1e6 times longer than relaxing',
      { drift: 'x - x^3 + 0.02', noise: 0.2 },
      'x',
      1e10,
      -1,
      () => stationaryMean(thinWell, -3, 3),
    ],
    [
      'a periodic drift',
      { drift: '-sin(x)', noise: 1 },
      'cos(x)',
      1000,
      0,
      () => integral((x) => cos(x) * exp(2 * cos(x)), 0, PI) / integral((x) => exp(2 * cos(x)), 0, PI),
    ],
    [
      'no noise',
      { drift: 'x*(1-x)' },
      'x',
      [1, 50],
      [0, 0.01, 2],
      ({ time, at: { x } }) => x / (x + (1 - x) * exp(-time)),
    ],
    [
      'weak noise on a hilltop',
      { drift: 'x - x^3', noise: 1e-4 },
      'x > 0',
      30,
      1e-4,
      () => [normalBelow(sqrt(2)), 1e-8],
    ],
    ['a thin layer at a wall', { drift: -1, noise: 0.01, reflect: { below: 0 } }, 'x', 5, 1, () => 5e-5],
    [
      'a stiff variable that follows the time',
      { drift: '-4000 * (x - sin(t))', noise: 1 },
      'x',
      10,
      0,
      () => (sin(10) - cos(10) / 4000) / (1 + 4000 ** -2),
    ],
    ['a burst of noise', { drift: 0, noise: '1e-9 * (t > 5.3 and t < 5.31)' }, 'x^2', 10, 0, () => 1e-20],
    [
      'time in the observable',
      ou,
      'x > exp(-t)',
      [1, 2],
      [1, 1.5],
      ({ time, at }) => normalBelow(((at.x - 1) * exp(-time)) / relaxed(time)),
    ],
    [
      'time in the drift, from many starts',
      { drift: 't - x', noise: 1 },
      'x',
      [1, 2],
      { from: 0, to: 1, points: 9 },
      ({ time, at }) => time - 1 + (at.x + 1) * exp(-time),
    ],
  ])('%s', (_, x, observable, time, start, truth) => {
    const problem = line(x, observable, time, { x: start });
    expectRight(problem, solveLattice(problem, { ...quick, relativeError: 1e-3 }), truth);
  });

  test.each([[[0, 1]], [{ from: -1, to: 1, points: 40 }]])('many thresholds, from the starts %j', (x) => {
    const problem = line(ou, 'x > k', [0.5, 1], { x, k: { from: -2, to: 2, points: 9 } });
    const truth = ({ time, at }) => normalBelow((at.x * exp(-time) - at.k) / relaxed(time));
    expectRight(problem, solveLattice(problem, quick), truth, 1e-4);
  });

  test('a fast phase is right or refused, though every level damps it', () => {
    const problem = line({ drift: 40, noise: 0.3 }, 'cos(x)', [1, 20], { x: [0, 1] });
    const { failure, values, truncation } = solveLattice(problem, { relativeError: 1e-7, work: 3e9 });
    if (failure) expect(failure).toMatch(/finer one would take too long/);
    else expect(Math.abs(values[3] - cos(801) * exp(-0.9))).toBeLessThan(2 * truncation[3]);
  });

  test('refinement ends where the nodes run out of digits', () => {
    const problem = line({ drift: '1e9 - x', noise: 1e-3 }, 'x > 1e9 + 1e-3', 3, { x: 1e9 });
    expectRight(problem, solveLattice(problem, { relativeError: 1e-7, work: 3e9 }), () => normalBelow(-1 / relaxed(3)));
  });

  test('a slower phase is answered', () => {
    const problem = line({ drift: 4, noise: 0.3 }, 'cos(x)', 10, { x: 1 });
    expectRight(problem, solveLattice(problem, quick), () => cos(41) * exp(-0.45));
  });

  test('an absolute goal, and the same bytes every time', () => {
    const problem = line({ drift: 0, noise: 'x / 2' }, 'log(x)', 1, { x: 1000 });
    const [first, second] = [1, 2].map(() => solveLattice(problem, { ...quick, targetError: 1e-7 }));
    expectRight(problem, first, () => log(1000) - 1 / 8, 1e-7 / 6);
    expect(second).toEqual(first);
  });

  test('a mean that is 0 by symmetry has the size of its observable', () => {
    expect(solveLattice(line(ou, 'x', 20, { x: 0 }), quick).magnitudes[0]).toBeCloseTo(1 / sqrt(PI), 2);
  });
});

describe('several variables', () => {
  test('shared noise, and steps along and across the axes', () => {
    const problem = problemOf({
      sde: { x: { drift: '-x', noise: { A: 1 } }, y: { drift: '-2*y', noise: { A: 0.6, B: 0.8 } } },
      observables: { product: 'x*y', oblique: 'x + y > 0.5', corner: 'x > 0 and y > 0' },
      time: 1,
      at: { x: 0, y: 0 },
    });
    const [xx, yy, xy] = [relaxed(1) ** 2, (1 - exp(-4)) / 4, 0.2 * (1 - exp(-3))];
    const truths = {
      product: xy,
      oblique: normalBelow(-0.5 / sqrt(xx + yy + 2 * xy)),
      corner: 0.25 + Math.asin(xy / sqrt(xx * yy)) / (2 * PI),
    };
    expectRight(
      problem,
      solveLattice(problem, { ...quick, relativeError: 1e-3 }),
      ({ observable }) => truths[observable],
    );
  });

  test('forcing, with noise on one variable only', () => {
    const problem = problemOf({
      sde: { x: { drift: 'v' }, v: { drift: 'cos(t)', noise: 1 } },
      observables: { p: 'x > 0.5' },
      time: 1,
      at: { x: 0, v: 0 },
    });
    expectRight(problem, solveLattice(problem, { ...quick, relativeError: 1e-3 }), () =>
      normalBelow((0.5 - cos(1)) * sqrt(3)),
    );
  });

  test('a tilted island between the rows of nodes is sampled with its area', () => {
    const sde = { x: { drift: 0 }, y: { drift: 0 } };
    const problem = problemOf({
      sde,
      observables: { f: 'x^2 + x*y + y^2 - 3*y < -2.999999' },
      time: 1,
      at: { x: 0, y: 0 },
    });
    const nodes = Float64Array.from({ length: 20 }, (_, i) => i - 9.37);
    const range = [nodes[0], nodes[19]].map((at) => ({ at, kind: 'open' }));
    const field = equationOf(problem).field(problem.observables[0].formula.expression);
    const sampling = { point: new Float64Array(2), time: 1, radius: 3 };
    const values = sample(field, createLattice([nodes, nodes], [range, range]), sampling, new Budget());
    expect(values.reduce((a, b) => a + b) / ((2e-6 * PI) / sqrt(3))).toBeCloseTo(1, 3);
  });

  test('a drift that has no value at time 0', () => {
    const sde = { x: { drift: 'y + sin(t) / t', noise: 1 }, y: { drift: 0, noise: 1 } };
    const problem = problemOf({ sde, observables: { x: 'x' }, time: 1, at: { x: 0, y: 0 } });
    expectRight(problem, solveLattice(problem, quick), () => integral((t) => sin(t) / t, 1e-12, 1));
  });

  test('a start on a jump of the drift, with a variable at rest', () => {
    const sde = { x: { drift: 'v' }, v: { drift: '-sign(v) - x', noise: 1 } };
    const problem = problemOf({ sde, observables: { x: 'x', v: 'v' }, time: 1, at: { x: 0, v: 0 } });
    expectRight(problem, solveLattice(problem, { ...quick, relativeError: 1e-2 }), () => 0, 1e-2);
  });

  test("Heston's call, whose error falls slowly where the variance is 0", () => {
    const noise = { A: '-0.5711 * 0.5751 * sqrt(v)', B: 'sqrt(1 - 0.5711^2) * 0.5751 * sqrt(v)' };
    const sde = { s: { drift: 0, noise: { A: 's * sqrt(v)' } }, v: { drift: '1.5768 * (0.0398 - v)', noise } };
    const problem = problemOf({ sde, observables: { call: 'max(s - 100, 0)' }, time: 1, at: { s: 100, v: 0.0175 } });
    // By quadrature of its characteristic function.
    expectRight(problem, solveLattice(problem, { relativeError: 1e-7, work: 3e9 }), () => [5.7851554, 1e-7]);
  });

  test('three', () => {
    const [x, y, z] = ['y - x', 'z - y', '-z'].map((drift) => ({ drift, noise: 0.5 }));
    const problem = problemOf({ sde: { x, y, z }, observables: { x: 'x' }, time: 1, at: { x: 1, y: 1, z: 1 } });
    expectRight(problem, solveLattice(problem, quick), () => 2.5 * exp(-1));
  });

  test('a lasting oscillation that coarse lattices damp is not taken for 0', () => {
    const pull = '(1 - x^2 - y^2)';
    const sde = { x: { drift: `x * ${pull} - y`, noise: 0.02 }, y: { drift: `y * ${pull} + x`, noise: 0.02 } };
    const problem = problemOf({ sde, observables: { x: 'x' }, time: 2000 * PI, at: { x: 1, y: 0 } });
    expect(solveLattice(problem, { relativeError: 1e-2, work: 1e9 }).failure).toMatch(/finer one would take too long/);
  });
});

describe('failures', () => {
  test.each([
    [
      'a well too narrow for its digits',
      { drift: '1e9 - x', noise: 1e-5 },
      '(x - 1e9)^2',
      3,
      1e9,
      { failure: expect.stringMatching(/distance from that value/) },
    ],
    [
      'a rare explosion',
      { drift: 'x^3 - x', noise: 0.3 },
      'x',
      10,
      0,
      { failure: expect.stringMatching(/reach infinity/), diverges: true },
    ],
    [
      'a drift with no value',
      { drift: '-sqrt(x)', noise: 1 },
      'x',
      1,
      1,
      { failure: expect.stringMatching(/drift of x, -sqrt\(x\), is not a finite number near x = -/) },
    ],
    [
      'a drift that turns paths back at one value alone',
      { drift: 'x >= 0', noise: '2 * sqrt(x)' },
      'x',
      1,
      [-1, 1],
      { failure: expect.stringMatching(/drift jumps at x = 0/) },
    ],
    [
      'a pole that paths cross',
      { drift: '-x', noise: 1 },
      '1/x',
      1,
      1,
      { failure: expect.stringMatching(/observable "f", 1 ?\/ ?x, is not a finite number near x = /) },
    ],
    [
      'an observable that overflows',
      { drift: 0, noise: 1 },
      'exp(x)',
      1,
      710,
      { failure: expect.stringMatching(/"f", exp\(x\), is not a finite number near x = 7.*overflows/) },
    ],
  ])('%s', (_, x, observable, time, start, failure) => {
    expect(solveLattice(line(x, observable, time, { x: start }), quick)).toEqual(failure);
  });

  test('too little work, and too many variables', async () => {
    const problem = line({ drift: '-x', noise: 1 }, 'x', 1, { x: 1 });
    expect(solveLattice(problem, { ...quick, work: 1e5 }).failure).toMatch(/would take too long/);
    const chain = buildModel(await loadScenario('test/cases/langevin/chain.yaml')).problems[0];
    expect(solveLattice(chain, quick).failure).toMatch(/at most 3 variables/);
  });
});

describe('a kept solution', () => {
  const wellAt = (at) => problemOf({ ...doubleWell.document, time: [1, 5], at });
  const solved = wellAt({ x: { from: -1.2, to: 1.2, points: 7 }, alpha: 0 });
  const result = solveLattice(solved, { relativeError: 1e-7, work: 3e9, keep: true });
  const read = readLattice(solved, result.kept);
  const truth = (cell) => [trueEscape(cell), 1e-10];

  test("the paper's well is right to 1e-6, and reads back the same", () => {
    expectRight(solved, result, truth, 1e-6);
    expect(read(solved).values).toEqual(result.values);
    expect(read(solved).truncation).toEqual(result.truncation);
  });

  test('serves new starts and thresholds', () => {
    const problem = wellAt({ x: { from: -1.15, to: 1.15, points: 24 }, alpha: [0, 'barrier'] });
    expectRight(problem, read(problem), truth, 1e-6);
  });

  test('serves many new thresholds at one start', () => {
    const at = (k) => line({ drift: '-x', noise: 1 }, 'x > k', 1, { x: 0, k });
    const problem = at({ from: -1, to: 1, points: 12 });
    const { kept } = solveLattice(at(0.5), { ...quick, keep: true });
    expectRight(problem, readLattice(at(0.5), kept)(problem), (cell) => normalBelow(-cell.at.k / relaxed(1)));
  });

  test('serves a new window that lies between its nodes', () => {
    const at = (k) => line({ drift: '-x', noise: 1 }, 'x * (1 - x) > k', 1, { x: 0, k });
    const { kept } = solveLattice(at(0), { ...quick, keep: true });
    const problem = at(0.25 - 1e-8);
    expectRight(problem, readLattice(at(0), kept)(problem), () => chanceBetween(0.4999, 0.5001));
  });

  test('refuses a start beyond its range', () => {
    expect(read(wellAt({ x: 50, alpha: 0 })).failure).toMatch(/x = 50 lies outside/);
  });

  test('owns up to the paths that leave from a start near its edge', () => {
    const walk = (x) => line({ drift: 0, noise: 1 }, 'x^2', 1, { x });
    const { kept, axes } = solveLattice(walk(0), { ...quick, keep: true });
    const again = readLattice(walk(0), kept);
    expectRight(walk(0.5), again(walk(0.5)), () => 1.25);
    expect(again(walk(0.99 * axes[0].to)).failure).toMatch(/too coarse or too narrow/);
  });
});
