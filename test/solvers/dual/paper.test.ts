import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { derive } from '../../../src/index.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { parseScenario } from '../../../src/scenario/load.js';
import { signedFor } from '../../../src/solvers/signed/candidate-duals.js';
import { StateGraph } from '../../../src/solvers/signed/graph.js';
import { doubleWell } from '../../double-well.js';

const u = (n) => (n * (n + 1)) / (2 * n + 1);

/** The signed rate of each change of (n1, n2), and the diagonal, worked out by hand. */
function closedForm({ a, D, h }, n1, n2) {
  const k = h / 2;
  const rates = {
    '-2,0': ((D * D) / 2) * n1 * (n1 - 1),
    '-1,0': a[0] * n1,
    '1,0': a[2] * n1,
    '2,0': a[3] * n1,
    '-1,-1': D * D * k * n1 * u(n2),
    '-1,1': -D * D * k * n1 * u(n2),
    '0,-2': ((D * D * k * k) / 2) * u(n2) * u(n2 - 1),
    '0,2': ((D * D * k * k) / 2) * u(n2) * u(n2 + 1),
    '0,0': a[1] * n1 - ((D * D * k * k) / 2) * u(n2) * (u(n2 - 1) + u(n2 + 1)),
  };
  a.forEach((aj, j) => Object.assign(rates, { [`${j},-1`]: aj * k * u(n2), [`${j},1`]: -aj * k * u(n2) }));
  return rates;
}

function derived({ a, D, h }, n1, n2) {
  const document = {
    sde: { x: { drift: `${a[0]} + ${a[1]} * x + ${a[2]} * x^2 + ${a[3]} * x^3`, noise: D } },
    observables: { escape: `sigmoid(${h} * (x - alpha))` },
    time: 1,
    at: { x: 0, alpha: 0 },
  };
  const graph = new StateGraph(signedFor(buildModel({ document }).problems[0]), {});
  const state = graph.stateOf([n1, n2].map((count, i) => ({ species: i + 1, count })).filter(({ count }) => count));
  const rates = { '0,0': state.diagonal };
  state.rates.forEach((rate, flow) => {
    const countOf = (species) => graph.follow(state, flow).counts.find((term) => term.species === species)?.count ?? 0;
    rates[`${countOf(1) - n1},${countOf(2) - n2}`] = rate;
  });
  return rates;
}

function widestGap(first, second) {
  const gaps = Object.keys({ ...first, ...second }).map((change) => {
    const [x, y] = [first[change] ?? 0, second[change] ?? 0];
    return Math.abs(x - y) / Math.max(1, Math.abs(y));
  });
  return Math.max(...gaps);
}

test('the derived generator equals the closed forms for any cubic drift, noise and steepness', () => {
  const hundredths = (min, max) => fc.integer({ min, max }).map((value) => value / 100);
  const parameters = fc.record({
    a: fc.array(hundredths(-500, 500), { minLength: 4, maxLength: 4 }),
    D: hundredths(1, 200),
    h: hundredths(10, 2000),
  });
  fc.assert(
    fc.property(parameters, fc.nat(50), fc.nat(50), (model, n1, n2) => {
      expect(widestGap(derived(model, n1, n2), closedForm(model, n1, n2))).toBeLessThan(1e-11);
    }),
    { seed: 16, numRuns: 200 },
  );
});

const paper = { a: [1.425, 4.2, -1.425, -4.2], D: 0.5, h: 5 };
const [n1, n2] = [3, 5];
const curvature = (paper.h * paper.D) ** 2 / 8;
const mixed = (-paper.h * paper.D ** 2 * n1) / 2;
const right = closedForm(paper, n1, n2);

/** Terms of the paper's equations for the flows out of (n1, n2), as corrected and as printed. */
const misprints = [
  ['the 1/2 of the mixed derivative', '-1,1', (half) => 2 * half * mixed * u(n2), 1 / 2, 1],
  ['the sign in the bracket of P(n1+1, n2+1)', '-1,-1', (sign) => mixed * (n2 ** 2 / (2 * n2 + 1) + sign * n2), -1, 1],
  [
    'the denominator 2 n1 - 3',
    '0,2',
    (n) => ((curvature * n2 * (n2 + 1) * (n2 + 2)) / (2 * n2 + 3)) * (1 / (2 * n - 3) + n2 / (2 * n2 + 1)),
    n2 + 2,
    n1,
  ],
  [
    'the denominators 2 n1 + 1',
    '0,0',
    (n) =>
      right['0,0'] +
      curvature * (1 / (2 * n + 1) - 1 / (2 * n2 + 1)) * ((n2 * (n2 + 1) ** 2) / (2 * n2 + 3) + n2 ** 3 / (2 * n2 - 1)),
    n2,
    n1,
  ],
];

test.each(misprints)('the generator has %s corrected', (_, change, term, corrected, printed) => {
  const rate = derived(paper, n1, n2)[change];
  expect(rate).toBeCloseTo(term(corrected), 10);
  expect(rate).not.toBeCloseTo(term(printed), 1);
});

test('the double well has 16 reactions, of which the 7 with a negative rate count n0 up', async () => {
  const { species, reactions, potential } = await derive(doubleWell);
  expect(species.map(({ name }) => name)).toEqual(['n0', 'n1', 'n2']);
  expect(reactions).toHaveLength(16);
  const negative = Object.entries(right).filter(([change, rate]) => change !== '0,0' && rate < 0);
  expect(negative).toHaveLength(7);
  expect(reactions.filter(({ equation }) => /->.*n0/.test(equation))).toHaveLength(7);
  expect(reactions).toContainEqual({ equation: 'n1 -> n0 + 3 n1', rate: '4.2 * n1' });
  expect(potential).toMatch(/^R \+ 4\.2 \* n1 - /);
});

test('the shipped dual is what derive writes', async () => {
  const shipped = await parseScenario(readFileSync('scenarios/double-well-dual.yaml', 'utf8'));
  const { scenario } = await derive(doubleWell);
  expect(shipped.document).toMatchObject(scenario.document);
});
