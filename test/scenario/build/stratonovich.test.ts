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
  ['sqrt(x * (1 - x) / 2)', 1, -1 / 8, true],
  ['x * sqrt(x)', 2, 3, true],
  ['x^0.75', 4, 0.75, false],
  ['x^0.75', -1, 0, false],
  ['sin(x)', 1, Math.sin(2) / 4, false],
  ['1 / (1 + x)', 1, -1 / 16, false],
])('the noise %s adds the right drift at %d', async (noise, x, added, polynomial) => {
  const problem = await read(`{ drift: 1, noise: ${noise} }`);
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

test('a network has no calculus, and the dual no walls', async () => {
  expect(await refusalOf('calculus: ito\nspecies: { A: 1 }\ntime: 1')).toContain('belongs to a Langevin problem');
  const walled = await read('{ drift: 0, reflect: { below: 0 } }');
  expect(() => polynomialSystem(walled)).toThrow('sde.x.reflect: the dual has no reflecting walls');
});
