import { expect, test } from '@jest/globals';
import { printExpression } from '../../../src/math/expression/print.js';
import { pointsIn, problemOf, refusalOf } from '../read.js';

const dual = `
parameters: { h: 2.5 }
species: { n0: 0, n1: 0, n2: 0 }
reactions: [{ equation: n1 -> 3 n1 + n0, rate: 4.2 * n1 }]
signed:
  counter: n0
  diagonal: -h * n1
  readout:
    n1: { of: x, scale: 2 * h, centre: -1 }
    n2: { basis: legendre, of: tanh(h * (x - alpha)) }
observables:
  escape: { starts: [{ weight: 0.5 }, { weight: 1 / h, counts: { n2: 1, n0: 3, n1: 0 } }] }
time: 1
at: { x: [0, 0.1], alpha: 0 }`;

test('a dual has its weighting, read-out and starts', async () => {
  const problem = await problemOf(dual);
  expect(problem.network.weighting).toMatchObject({ counter: 0, plusRates: true });
  expect(printExpression(problem.network.weighting.potential)).toBe('-h * n1');
  expect([...problem.values]).toEqual([0, 0, 0, 2.5]);
  expect(problem.readouts.map((readout) => ({ ...readout, argument: printExpression(readout.argument) }))).toEqual([
    { species: 1, basis: 'power', argument: 'x', scale: 5, centre: -1 },
    { species: 2, basis: 'legendre', argument: 'tanh(2.5 * (x - alpha))', scale: 1, centre: 0 },
  ]);
  expect(problem.observables[0].starts).toEqual([
    { weight: 0.5, counts: [] },
    { weight: -0.4, counts: [{ species: 2, count: 1 }] },
  ]);
  expect(pointsIn(problem).join(' ')).toBe('0,0 0.1,0');
});

test('with a read-out the default observable is g', async () => {
  const { observables } = await problemOf(dual.replace(/observables:\n.*/, ''), { set: { n2: 2 } });
  expect(observables).toEqual([
    { name: 'g', factor: { kind: 'number', value: 1 }, starts: [{ weight: 1, counts: [{ species: 2, count: 2 }] }] },
  ]);
});

test('without one it is each species but the counter, and the potential is 0', async () => {
  const problem = await problemOf('species: { A: 1, s: 1, B: 0 }\nsigned: { counter: s }\ntime: 1');
  const starts = [{ weight: -1, counts: [{ species: 0, count: 1 }] }];
  expect(problem.observables).toEqual(['A', 'B'].map((name) => ({ name, factor: { kind: 'name', name }, starts })));
  expect(problem.network.weighting).toEqual({ counter: 1, potential: { kind: 'number', value: 0 }, plusRates: false });
  expect(pointsIn(problem)).toEqual([[]]);
});

test.each([
  ['4.2 * n1', 'n0', 'reactions[0].rate: "n0" is a sign counter'],
  ['4.2 * n1', 't', 'uses the time'],
  ['rate: 4.2 * n1', 'massAction: t', 'uses the time'],
  ['4.2 * n1', 'x', '"x" is a free symbol'],
  ['-h * n1', 'n0', 'signed.diagonal: "n0" is a sign counter'],
  ['n1 ->', 'n0 ->', 'f:4: reactions[0].equation: the sign counter "n0" can only be a product'],
  ['{ starts', '{ factor: n0, starts', 'escape.factor: "n0" is a sign counter'],
  ['n1: { of', 'n0: { of', 'the sign counter has no read-out'],
  ['of: x,', 'of: n1,', '"n1" is a species'],
  ['scale: 2 * h', 'scale: 0', 'above 0'],
  ['legendre', 'legendr', 'Did you mean "legendre"?'],
  ['counter: n0', 'counter: sign', '"sign" is not a species'],
  ['counter: n0', 'counter: n0\n  potential: 1', 'not both'],
  ['n2: 1,', 'n3: 1,', '"n3" is not a species'],
  ['n2: 0 }', 'n2: 1 }', 'species.n2: every observable has its own "starts"'],
  ['time: 1', 'time: 1\nevents: []', 'cannot have events'],
])('%j as %j is refused', async (right, wrong, cause) => {
  expect(await refusalOf(dual.replace(right, wrong))).toContain(cause);
});
