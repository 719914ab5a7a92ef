import { expect, test } from '@jest/globals';
import { derive } from '../../../src/index.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { conclude } from '../../../src/solvers/conclude.js';
import { engineFor } from '../../../src/solvers/registry.js';

function solved(document) {
  const { problems, settings } = buildModel({ document });
  const check = engineFor(problems[0]).solve(problems[0], settings, false);
  expect(check.fault).toBeUndefined();
  const { rows } = conclude(problems[0], settings, { samplings: [], check });
  expect(rows.length).toBeGreaterThan(0);
  return rows;
}

function expectClosedForm(document, exact) {
  for (const { mean, truncation, time, at } of solved(document)) {
    const truth = exact({ ...at, t: time });
    expect(Math.abs(mean - truth)).toBeLessThan(truncation! + 1e-9 * Math.max(1, Math.abs(truth)));
    expect(truncation).toBeLessThan(1e-5 * Math.max(1, Math.abs(truth)));
  }
}

/** `dx = (0.5 - x) dt + 0.6 dW` is normal at every time, so quadrature gives any of its expectations. */
const ornsteinUhlenbeck = { x: { drift: '0.5 - x', noise: 0.6 } };
function normalMean(f, { x, t }) {
  const mean = 0.5 + (x - 0.5) * Math.exp(-t);
  const sd = 0.6 * Math.sqrt((1 - Math.exp(-2 * t)) / 2);
  let total = 0;
  for (let z = -10; z <= 10; z += 0.0625) total += f(mean + sd * z) * Math.exp((-z * z) / 2);
  return (total * 0.0625) / Math.sqrt(2 * Math.PI);
}

const observables = [
  ['x^4 - 2 * x + 3', (x) => x ** 4 - 2 * x + 3],
  ['(x - a)^2 / a + exp(a)', (x, a) => (x - a) ** 2 / a + Math.exp(a)],
  ['sigmoid(2 * (x - a))', (x, a) => 1 / (1 + Math.exp(-2 * (x - a)))],
  ['x * tanh(x - a)^2', (x, a) => x * Math.tanh(x - a) ** 2],
  ['tanh(a * x)', (x, a) => Math.tanh(a * x)],
  ['exp(1.5 * x + a) + 2^x', (x, a) => Math.exp(1.5 * x + a) + 2 ** x],
  ['sinh(x) - a * cosh(x)', (x, a) => Math.sinh(x) - a * Math.cosh(x)],
  ['sin(2 * x + a)', (x, a) => Math.sin(2 * x + a)],
  ['x * cos(x) * sin(x) + a', (x, a) => x * Math.cos(x) * Math.sin(x) + a],
  ['exp(-(x - a)^2 / 2)', (x, a) => Math.exp(-((x - a) ** 2) / 2)],
];

test.each(observables)('the mean of %s is right', (formula, f) => {
  const at = { x: [-0.3, 0.6], ...(/\ba\b/.test(formula) && { a: [0.25, 0.5] }) };
  const document = { sde: ornsteinUhlenbeck, observables: { f: formula }, time: [0, 0.1, 0.3], at };
  expectClosedForm(document, (point) => normalMean((x) => f(x, point.a), point));
});

test.each([
  [{ basis: 'power', scale: 0.5, centre: 0.2 }],
  [{ basis: 'hermite' }],
  [{ basis: 'hermite', scale: 0.4, centre: 0.5 }],
  [{ basis: { tanh: 'power' } }],
])('the bases %j give the same answer', (settings) => {
  const document = { sde: ornsteinUhlenbeck, observables: { f: 'x^2 * tanh(x)' }, time: 0.1, at: { x: [0, 0.4] } };
  expectClosedForm({ ...document, settings }, (point) => normalMean((x) => x * x * Math.tanh(x), point));
});

const noises = {
  none: [{ x: { drift: '-x^3' } }, 'x', ({ x, t }) => x / Math.sqrt(1 + 2 * x * x * t)],
  multiplicative: [
    { x: { drift: '0.3 * x', noise: '0.7 * x' } },
    'x^3',
    ({ x, t }) => x ** 3 * Math.exp((0.9 + 3 * 0.49) * t),
  ],
  'square root': [
    { x: { drift: '1 - x', noise: 'sqrt(0.5 * x)' } },
    'exp(-x)',
    ({ x, t }) => {
      const spread = 1 + 0.25 * (1 - Math.exp(-t));
      return spread ** -4 * Math.exp((-x * Math.exp(-t)) / spread);
    },
  ],
  'Wright-Fisher': [
    { x: { drift: 0, noise: '(x * (1 - x))^0.5' } },
    'x * (1 - x)',
    ({ x, t }) => x * (1 - x) * Math.exp(-t),
  ],
  shared: [
    { x: { drift: 0, noise: { W: 1, V: 0.5 } }, y: { drift: 0, noise: { W: -2, U: 1 } } },
    'x * y + y^2',
    ({ x, y, t }) => x * y - 2 * t + y * y + 5 * t,
  ],
  'shared under a root': [
    { x: { drift: 0, noise: { W: 'sqrt(x * y)' } }, y: { drift: 0, noise: { W: '-sqrt(4 * y * x) / 2' } } },
    'x * y',
    ({ x, y, t }) => x * y * Math.exp(-t),
  ],
  'growing with time': [
    { x: { drift: 't', noise: 't' } },
    'x^2 + t',
    ({ x, t }) => (x + (t * t) / 2) ** 2 + t ** 3 / 3 + t,
  ],
};

test.each(Object.keys(noises))('noise: %s', (kind) => {
  const [sde, f, exact] = noises[kind];
  const at = Object.fromEntries(Object.keys(sde).map((name) => [name, [0.2, 0.7]]));
  expectClosedForm({ sde, observables: { f }, time: [0.25, 0.5], at }, exact);
});

test('variables in large units, far from 0, need no tuning', () => {
  const sde = { x: { drift: '5500 - x', noise: 600 } };
  const document = { sde, observables: { f: 'sigmoid((x - 5250) / 500)' }, time: 0.3, at: { x: [4700, 5600] } };
  for (const { mean, truncation, at } of solved(document)) {
    const truth = normalMean((x) => 1 / (1 + Math.exp(-2 * (x - 0.25))), { x: at.x / 1000 - 5, t: 0.3 });
    expect(Math.abs(mean - truth)).toBeLessThan(truncation! + 1e-9);
    expect(truncation).toBeLessThan(1e-5);
  }
});

test.each([
  [{ drift: '-x', noise: 1 }, 'step(x)', /observables\.f: .*no derivative.*sigmoid/],
  [{ drift: '-x', noise: 1 }, 'x > 0', /no derivative/],
  [{ drift: '-x', noise: 1 }, 'abs(x)', /kink.*tanh/],
  [{ drift: '-x', noise: 1 }, '1 / (1 + exp(-x))', /as sigmoid\(u\)/],
  [{ drift: '-x', noise: 1 }, 'exp(sin(x))', /argument is not a polynomial/],
  [{ drift: '-sin(x)', noise: 1 }, 'x', /sde\.x\.drift: sin\(x\) is not a polynomial.*Taylor.*direct/],
  [{ drift: '-x', noise: '1 + sqrt(x)' }, 'x', /sde\.x\.noise: the square of this noise is not a polynomial/],
  [{ drift: '-x^1000000', noise: 1 }, 'x', /degree is 1000000/],
  [{ drift: 'x / 0', noise: 1 }, 'x', /division by zero/],
])('%j with %s is refused', async (x, f, message) => {
  const document = { sde: { x }, observables: { f }, time: 1, at: { x: 0.5 } };
  await expect(derive({ document })).rejects.toThrow(message);
});

test.each([
  [ornsteinUhlenbeck, 'x * sin(x - n1) + 2', { x: [0, 1], n1: [0.1, 0.2] }, { basis: 'hermite' }],
  [{ x: { drift: 'x - x^3 + t', noise: 'x' } }, 'x^2', [{ x: 0.1 }, { x: -0.2 }], {}],
  [{ x: { drift: 0 }, y: { drift: 1 } }, '3 + y', { x: 1, y: [0, 1] }, {}],
  [ornsteinUhlenbeck, '0 * x', { x: 1 }, {}],
])('a written dual has the answers of %j', async (sde, f, at, settings) => {
  const document = { sde, observables: { f }, time: 0.05, at, settings };
  const [original, written] = [document, (await derive({ document })).scenario.document].map(solved);
  expect(written.map((row) => row.at)).toEqual(original.map((row) => row.at));
  written.forEach(({ mean }, i) => expect(mean).toBeCloseTo(original[i].mean, 7));
});

test('a written dual leaves out the symbols of observables that were not chosen', async () => {
  const observables = { mean: 'x', above: 'sigmoid(x - level)' };
  const document = { sde: { x: { drift: '-x' } }, observables, time: 1, at: { x: 1, level: 0 } };
  const [row] = solved((await derive({ document }, { observe: ['mean'] })).scenario.document);
  expect(row).toMatchObject({ at: { x: 1 }, mean: expect.closeTo(Math.exp(-1), 7) });
});
