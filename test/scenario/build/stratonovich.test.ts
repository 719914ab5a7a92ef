import { expect, test } from '@jest/globals';
import { createEvaluator, slotsOf } from '../../../src/math/expression/evaluator.js';
import { polynomialSystem } from '../../../src/solvers/dual/system.js';
import { problemOf, refusalOf } from '../read.js';

const read = (x, y = '{ drift: 0 }') =>
  problemOf(`calculus: stratonovich\nsde: { x: ${x}, y: ${y} }\nat: { x: 1, y: 1 }\ntime: 1`);

const driftsAt = ({ variables }, ...state) =>
  variables.map(({ drift }) => createEvaluator(drift.expression, slotsOf(['x', 'y']))(Float64Array.from(state), 0));

test.each([
  ['x / 2', 3, 3 / 8, true],
  ['1 + x^2', 2, 10, true],
  ['3 * sqrt(x)', 0, 9 / 4, true],
  ['sqrt(x * (1 - x) / 2)', 0.75, -1 / 16, false],
  ['x * sqrt(x)', 2, 3, true],
  ['x^0.75', 4, 0.75, false],
  ['x^0.75', -1, 0, false],
  ['if(x > 0, x, 2 * x)', -1, -2, false],
  ['sqrt(1 + x^2)', -2, -1, true],
  ['sin(x)', 1, Math.sin(2) / 4, false],
  ['1 / (1 + x)', 1, -1 / 16, false],
])('the noise %s adds the right drift at %d', async (noise, x, added, polynomial) => {
  const problem = await read(`{ drift: 1, noise: '${noise}' }`);
  expect(driftsAt(problem, x, 0)[0]).toBeCloseTo(1 + added, 12);
  if (polynomial) expect(polynomialSystem(problem).drifts).toHaveLength(2);
});

test('shared noise couples the corrections, and separate noise does not', async () => {
  expect(driftsAt(await read('{ drift: 0, noise: { W: -y } }', '{ drift: 0, noise: { W: x } }'), 2, 6)).toEqual([
    -1, -3,
  ]);
  expect(driftsAt(await read('{ drift: 0, noise: -y }', '{ drift: 0, noise: x }'), 2, 6)).toEqual([0, 0]);
});

test.each(['{ drift: 0, noise: { A: 1, B: sqrt(x) } }', '{ drift: x - 1, noise: sqrt(x) }'])(
  'a root adds nothing where the paths of %s make it count as 0',
  async (variable) => {
    const [stratonovich, ito] = [await read(variable), await read(variable.replace('sqrt(x)', '0'))];
    expect([-1, 1].map((x) => driftsAt(stratonovich, x, 0)[0] - driftsAt(ito, x, 0)[0])).toEqual([0, 0.25]);
  },
);

const added = async (drift, noise, starts, x) => {
  const text = `sde: { x: { drift: '${drift}', noise: '${noise}' }, y: { drift: 0 } }\nat: { x: [${starts}], y: 1 }\ntime: 1`;
  const [stratonovich, ito] = [await problemOf(`calculus: stratonovich\n${text}`), await problemOf(text)];
  return driftsAt(stratonovich, x, 1)[0] - driftsAt(ito, x, 1)[0];
};

test.each([
  ['-2', 'sqrt(4 * x)', [0.5], 0],
  ['-0.5', '2 * sqrt(x)', [0.5], 0],
  ['-2 * t - 1', '2 * sqrt(x)', [0.5], 0],
  ['-y', '2 * sqrt(max(x, 0))', [0.5], 0],
  ['0', '2 * sqrt(x)', [1, -1], 1],
  ['y', '2 * sqrt(max(x, 0))', [-1], 1],
])('with the drift %s, the noise %s and the starts %j, nothing is added past the edge', async (...row) => {
  const [drift, noise, starts, atEdge] = row;
  expect(await Promise.all([-1, 0, 1].map((x) => added(drift, noise, starts, x)))).toEqual([0, atEdge, 1]);
});

test('a start on one edge does not hide that paths cross the other', async () => {
  expect(await added('x', 'sqrt(x * (1 - x))', [0], 2)).toBe(0);
});

test.each([
  ['0.5 - x', 'sqrt(x - x^2)', 'x'],
  ['0', 'sqrt(x * (1 - x) / 2)', '0'],
  ['y - x', 'sqrt(3 * x)', 'x - y'],
])('the drift %s with the noise %s keeps its dual, as no path leaves', async (drift, noise, other) => {
  const problem = await read(`{ drift: ${drift}, noise: ${noise} }`, `{ drift: ${other} }`);
  expect(polynomialSystem(problem).drifts).toHaveLength(2);
});

test.each(['if(x > 0, 2, 1)', '2 + sign(x - y)', '1 + (sin(x) > 0)', 'floor(x)'])(
  'the noise %s is refused for its jump',
  async (noise) => {
    const text = `calculus: stratonovich\nsde: { x: { drift: 0, noise: '${noise}' }, y: { drift: 0 } }`;
    expect(await refusalOf(`${text}\nat: { x: 1, y: 1 }\ntime: 1`)).toMatch(/noise: this noise may jump with x.*tanh/);
  },
);

test('a noise may jump with the time, or with a variable that its process does not drive', async () => {
  const problem = await read('{ drift: 0, noise: 1 + (y > 0) + (t > 0.5) }', '{ drift: 0, noise: 1 }');
  expect(driftsAt(problem, 1, 1)).toEqual([0, 0]);
});

test('a network has no calculus, and the dual no walls', async () => {
  expect(await refusalOf('calculus: ito\nspecies: { A: 1 }\ntime: 1')).toContain('belongs to a Langevin problem');
  const walled = await read('{ drift: 0, reflect: { below: 0 } }');
  expect(() => polynomialSystem(walled)).toThrow('sde.x.reflect: the dual has no reflecting walls');
});
