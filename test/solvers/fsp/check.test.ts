import { describe, expect, test } from '@jest/globals';
import { loadScenario } from '../../../src/node/api/load.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { checkNetwork, solveNetwork } from '../../../src/solvers/fsp/method.js';

/** `rates` maps each equation to its propensity. */
function problemOf(species, rates, time, more = {}) {
  const reactions = Object.entries(rates).map(([equation, rate]) => ({ equation, rate }));
  return buildModel({ document: { species, reactions, time, ...more } }).problems[0];
}

const immigration = (rate, time, more?) => problemOf({ X: 0 }, { '-> X': rate }, time, more);
const death = problemOf({ A: 100 }, { 'A ->': 'A' }, 1);
const plan = (count, eventsPerSample) => ({ method: 'simd', batchSize: 1, count, eventsPerSample });
const near = (values) => values.map((value) => expect.closeTo(value, 6));
const survival = Math.exp(-1);

test('a clock whose period is no double keeps ticking, in step with the time grid', () => {
  const events = [{ when: 'mod(t, 0.1) == 0', set: { X: 'X + 1' } }];
  const { reference } = solveNetwork(immigration(0, { from: 0, to: 2, points: 21 }, { events }), {});
  expect([...reference!]).toEqual(Array.from({ length: 21 }, (_, i) => i + 1));
});

test('a constant has its own value and no variance', () => {
  const { reference, sd } = solveNetwork(immigration(3, 1, { observables: { c: 7.7 } }), {});
  expect([reference![0], sd![0]]).toEqual([7.7, 0]);
});

describe('closed forms', () => {
  test.each([
    ['death', death, 100 * survival, 100 * survival * (1 - survival)],
    [
      'a constant rate that runs out',
      problemOf({ X: 3 }, { 'X ->': 2 }, 1),
      9 / Math.E ** 2,
      19 / Math.E ** 2 - 81 / Math.E ** 4,
    ],
    ['a Yule process', problemOf({ X: 1 }, { 'X -> 2 X': 'X' }, 2), Math.E ** 2, Math.E ** 4 - Math.E ** 2],
    ['bursts', problemOf({ X: 0 }, { '-> 7 X': 3 }, 1), 21, 147],
    ['binding, at rest', problemOf({ A: 1, B: 1, C: 0 }, { 'A + B -> C': 'A*B', 'C -> A + B': 'C' }, 1e5), 0.5, 0.25],
    ['a rate of 2 t', immigration('2*t', 3), 9, 9],
    ['a fast wave', immigration('1 + sin(50*t)', 2), 2 + (1 - Math.cos(100)) / 50, 2 + (1 - Math.cos(100)) / 50],
    ['a short pulse', immigration('1000*exp(-((t - 3.3)/0.001)^2)', 10), Math.sqrt(Math.PI), Math.sqrt(Math.PI)],
    ['a square wave', immigration('if(mod(t, 2) < 0.5, 4, 0)', 10), 10, 10],
    ['a staircase', immigration('floor(t)', 3.5), 4.5, 4.5],
    ['death that speeds up', problemOf({ A: 1 }, { 'A ->': '2*t*A' }, 1), survival, survival * (1 - survival)],
    ['extinction by t = 1e20', problemOf({ A: 1, B: 1 }, { 'A ->': '0.1*A', 'B ->': '0.2*B' }, 1e20), 0, 0],
  ])('%s', (_, problem, mean, variance) => {
    const { reference, sd, lostProbability } = solveNetwork(problem, {});
    expect(reference![0]).toBeCloseTo(mean, 6);
    expect(sd![0]).toBeCloseTo(Math.sqrt(variance), 5);
    expect(lostProbability![0]).toBeLessThan(1e-8);
  });

  test('cells go by time, then by observable, while the projection moves far', () => {
    const observables = { X: 'X', none: 'X == 0', clock: 't' };
    const { reference } = solveNetwork(immigration(1, [0, 1, 1000], { observables }), {});
    expect([...reference!]).toEqual([...near([0, 1, 0, 1, survival, 1]), expect.closeTo(1000, 4), ...near([0, 1000])]);
  });

  test('a rare jump far away shows in the truncation', () => {
    const { reference, truncation } = solveNetwork(problemOf({ X: 0 }, { '-> 1000000 X': 1e-13 }, 1), {});
    expect(reference![0] + truncation![0]).toBeGreaterThan(0.99e-7);
    expect(truncation![0]).toBeLessThan(1e-4);
  });
});

describe('events', () => {
  test('on time: an output at the same instant comes after it', () => {
    const events = [{ when: 't >= 1', set: { k: 5, X: '2*X' } }];
    const { reference } = solveNetwork(immigration('k', [0.5, 1, 2], { parameters: { k: 1 }, events }), {});
    expect([...reference!]).toEqual(near([0.5, 2, 7]));
  });

  test('on state: a reset at 2 leaves the parity of a Poisson count', () => {
    const { reference } = solveNetwork(immigration(1, 1, { events: [{ when: 'X >= 2', set: { X: 0 } }] }), {});
    expect(reference![0]).toBeCloseTo((1 - Math.exp(-2)) / 2, 6);
  });

  test('one whose condition stays true fires once, whichever part comes last', () => {
    const more = {
      parameters: { n: 0 },
      observables: { fired: 'n' },
      events: [{ when: 'X > 0 and t > 1', set: { n: 'n + 1' } }],
    };
    expect([...solveNetwork(immigration(1, [0.9, 2], more), {}).reference!]).toEqual(near([0, 1 - Math.exp(-2)]));
  });

  test.each([
    [/time that depends on the state/, [{ when: 't > X', set: { X: 0 } }]],
    [/depend on when/, [{ when: 'X > 2', set: { X: 'floor(t)' } }]],
    [/random order/, [0, 1].map((X) => ({ when: 't > 0.5', set: { X }, priority: 1 }))],
  ])('are not guessed at: %s', (reason, events) => {
    const problem = immigration(1, 1, { events });
    expect(checkNetwork(problem, {}, plan(100, 1))).toEqual({ skipped: expect.stringMatching(reason) });
    expect(solveNetwork(problem, {})).toEqual({ fault: expect.stringMatching(reason) });
  });
});

describe('a box or a step of the user', () => {
  test.each([14, 18, 25])('a cutoff of %d loses the Poisson tail, and the truncation covers its cost', (cutoff) => {
    const { reference, truncation, lostProbability } = solveNetwork(immigration(10, 1), { cutoff: [cutoff] });
    let [term, inside] = [Math.exp(-10), 0];
    for (let n = 0; n <= cutoff; term *= 10 / ++n) inside += term;
    expect(lostProbability![0]).toBeCloseTo(1 - inside, 7);
    expect(truncation![0] / (10 - reference![0])).toBeGreaterThan(1);
    expect(truncation![0] / (10 - reference![0])).toBeLessThan(10);
  });

  test('a box that cuts off the few runs that take off is a fault', () => {
    const problem = problemOf({ S: 1, X: 0 }, { 'S ->': 100, 'S -> X': 1, 'X -> 2 X': 'X' }, 12);
    expect(solveNetwork(problem, { cutoff: [20] }).fault).toMatch(/Raise --cutoff/);
  });

  test('a box must hold the start, and fit the species', () => {
    expect(() => solveNetwork(death, { cutoff: [50] })).toThrow(/A starts at 100/);
    expect(() => checkNetwork(death, { cutoff: [200, 200] }, plan(1, 1))).toThrow(/one for each/);
  });

  test('the step is used: the error is of fourth order in it', () => {
    const single = problemOf({ A: 1 }, { 'A ->': 'A' }, 1);
    const errorAt = (step) => solveNetwork(single, { step }).reference![0] - survival;
    expect(Math.log2(errorAt(0.02) / errorAt(0.01))).toBeCloseTo(4, 1);
  });

  test('a step that is unstable, or stable but coarse, is a fault', () => {
    expect(solveNetwork(death, { step: 0.1 }).fault).toMatch(/unstable.*try one under/);
    expect(solveNetwork(problemOf({ A: 1 }, { 'A ->': 'A' }, 2.5), { step: 2.5 }).fault).toMatch(/Lower --step/);
  });
});

describe('what has no answer', () => {
  test.each([
    [/may explode/, problemOf({ X: 1 }, { 'X -> 2 X': 'X^2' }, 10)],
    [/too rare to follow/, immigration(10, 1, { observables: { huge: 'exp(3*X)' } })],
    [/inverse is not finite/, immigration(1, 1, { observables: { inverse: '1/X' } })],
  ])('%s', (reason, problem) => {
    expect(solveNetwork(problem, {})).toEqual({ fault: expect.stringMatching(reason) });
  });

  test('a pulse whose time depends on the state is not stepped over', () => {
    expect(solveNetwork(immigration('exp(-1e6*(t - X - 1)^2)', 10), {}).fault).toMatch(/time and the state inside exp/);
  });

  test('a rate may turn negative once its reactant is surely gone', () => {
    const { reference } = solveNetwork(problemOf({ A: 1, B: 0 }, { 'A -> B': '10 - t' }, 30), {});
    expect([...reference!]).toEqual(near([0, 1]));
  });

  test('a bad rate is an error where probability gets to it, and only there', () => {
    expect(() => solveNetwork(immigration('2.5 - X', 1), {})).toThrow(/is -0.5.*X = 3/);
    expect(() => solveNetwork(immigration('1 - t', 2), {})).toThrow(/cannot be negative/);
    expect(checkNetwork(immigration('2.5 - X', 1), {}, plan(100, 1)).skipped).toMatch(/breaks down/);
    expect(solveNetwork(immigration('if(X < 15, 1, -1)', 1), {}).reference![0]).toBeCloseTo(1, 6);
  });
});

describe('when the check runs', () => {
  const queue = problemOf({ X: 0 }, { '-> X': 100, 'X ->': 'X' }, 300);

  test('always for a tiny model, unless it is turned off', () => {
    expect(checkNetwork(death, {}, plan(2, 63)).reference).toBeDefined();
    expect(checkNetwork(death, { check: 'none' }, plan(2, 63)).skipped).toMatch(/turned off/);
  });

  test('for a larger one, beside much sampling or on request', () => {
    expect(checkNetwork(queue, {}, plan(10, 60_000)).skipped).toMatch(/--check rk4/);
    expect(checkNetwork(queue, {}, plan(1e6, 60_000)).reference![0]).toBeCloseTo(100, 4);
    expect(checkNetwork(queue, { check: 'rk4' }, plan(10, 60_000)).reference![0]).toBeCloseTo(100, 4);
  });

  test('not for the Vilar oscillator, which it leaves while the states are few', async () => {
    const [vilar] = buildModel(await loadScenario('scenarios/vilar.yaml')).problems;
    expect(checkNetwork(vilar, {}, plan(512, 556_000)).skipped).toMatch(/it has \d{1,3} states/);
  });
});
