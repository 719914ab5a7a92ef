import { expect, test } from '@jest/globals';
import { differences, geometric, linear, squareRoot } from '../../scripts/random-equations/answers.js';
import { judge } from '../../scripts/random-equations/judge.js';

const resultOf = (choice, row) => ({ verdict: 'agrees', choices: [choice], rows: [{ observable: 'x', ...row }] });
const solve = resultOf({ lattice: [] }, { mean: 1, truncation: 1e-6 });
const judged = (row, own?) =>
  judge('run', { run: resultOf({ estimator: 'direct' }, { stderr: 0.01, bias: 0.005, ...row }), solve }, () => own);

test('a row is outside if another method or the script contradicts it, or if it is not finite', () => {
  expect(judged({ mean: 1.059 })).toMatchObject({ outside: [], unjudged: 0, z: [expect.closeTo(5.9)] });
  for (const row of [{ mean: 1.061 }, { mean: NaN }, { mean: 1, stderr: NaN }, { mean: 1, bias: Infinity }]) {
    expect(judged(row).outside).toHaveLength(1);
  }
  expect(judged({ mean: 1 }, { mean: 1.1, accuracy: 1e-9 }).outside).toHaveLength(1);
});

test('no method is judged against itself', () => {
  expect(judge('solve', { solve }, () => undefined).unjudged).toBe(1);
});

test.each([
  [
    'linear',
    { drift: '-x', noise: 1 },
    (u) => 12 * u - 6,
    linear(
      [
        [-1, 0],
        [0, 0],
      ],
      [
        [1, 0],
        [0, 0],
      ],
    ),
  ],
  ['geometric', { drift: 0, noise: 'x/2' }, (u) => Math.exp(12 * u - 6), geometric(-1 / 8, 1 / 2)],
  ['square-root', { drift: '0.2 - x', noise: 'sqrt(x)' }, (u) => 12 * u, squareRoot(0.2, 1, 1)],
])("the script's own solver meets its closed form for a %s equation", (_, x, grid, closed) => {
  const chance = { formula: 'x > 0.7', variable: 'x', above: 0.7 };
  const [[solved], [exact]] = [differences({ sde: { x } }, grid), closed].map((answer) =>
    answer(chance, 1, [{ x: 1 }]),
  );
  expect(solved.accuracy).toBeLessThan(1e-5);
  expect(Math.abs(solved.mean - exact.mean)).toBeLessThan(5 * solved.accuracy);
});
