import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { printExpression } from '../../../src/math/expression/print.js';
import { modelOf, pointsIn, problemOf, refusalOf } from '../read.js';

const printed = ({ expression }) => printExpression(expression);

test('the double well has clean starts and its two thresholds', async () => {
  const problem = await problemOf(readFileSync('scenarios/double-well.yaml', 'utf8'));
  const points = pointsIn(problem);
  expect(problem.at.names).toEqual(['x', 'alpha']);
  expect(points.filter(([, alpha]) => alpha === 0).map(([x]) => x)).toEqual([
    -0.4, -0.35, -0.3, -0.25, -0.2, -0.15, -0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2,
  ]);
  expect(points[1][1]).toBeCloseTo(-19 / 56, 15);
  expect(printed(problem.observables[0].formula)).toBe('sigmoid(5 * (x - alpha))');
});

test('Wiener processes are shared by name, and never with a variable of that name', async () => {
  const { variables, observables } = await problemOf(`
    sde:
      x: { drift: 0, noise: 1 }
      y: { drift: 0, noise: { W: 2, x: 3 } }
      z: { drift: 0, noise: { W: y } }
      u: { drift: z }
    at: { x: 0, y: 0, z: 0, u: 0 }
    time: 1`);
  const noises = variables.map(({ noise }) => noise.map(({ process, factor }) => `${printed(factor)} dW${process}`));
  expect(noises).toEqual([['1 dW0'], ['2 dW1', '3 dW2'], ['y dW1'], []]);
  expect(observables.map(({ formula }) => printed(formula))).toEqual(['x', 'y', 'z', 'u']);
});

const text = 'parameters: { k: 2 }\nsde: { x: { drift: -k * x } }\nobservables: { f: x - alpha }\ntime: 1\n';

test('a list of maps gives the points of each, in any order of keys', async () => {
  const problem = await problemOf(`${text}at: [{ x: [1, 2], alpha: k }, { alpha: [2, 3], x: 1 }]`);
  expect(pointsIn(problem).join(' ')).toBe('1,2 2,2 1,3');
});

test('formulas and points follow a sweep', async () => {
  const { problems } = await modelOf(`${text}at: { x: 1 / k, alpha: 0 }\nsweep: { k: [2, 4] }`);
  expect(problems.map((problem) => [printed(problem.variables[0].drift), pointsIn(problem)[0][0]])).toEqual([
    ['-2 * x', 0.5],
    ['-4 * x', 0.25],
  ]);
});

test.each([
  ['at: { alpha: 0 }', 'f:5: at: the variable "x" has no value'],
  ['at: { x: 0 }', 'f:3: observables.f: "alpha" is not defined. Add it to "parameters", or give its values under "at"'],
  ['at: { x: 0, alpah: 0 }', 'Did you mean "alpah"?'],
  ['at: { X1: 0, alpha: 0 }', 'at.X1: no formula uses "X1". Did you mean "x"?'],
  ['at: { x: 0, alpha: 0, k: 1 }', '"k" is a parameter. To vary it, use "sweep"'],
  ['at: [{ x: 0, alpha: 0 }, { x: 1 }]', 'at[1]: the free symbol "alpha" has no value'],
  ['at: { x: &g { from: 0, to: 1, points: 1001 }, alpha: *g }', 'more than 1000000 points'],
  ['at: { x: 0, alpha: 0 }\nspecies: { A: 1 }', 'f:6: species: this key belongs to a reaction network'],
  ['at: { x: 0, alpha: 0 }\nsettings: { scale: { xx: 2 } }', 'settings.scale.xx: "xx" is not a variable'],
])('%j is refused', async (rest, cause) => {
  expect(await refusalOf(text + rest)).toContain(cause);
});

test.each([
  ['{ drift: alpha }', '"alpha" is a free symbol'],
  ['{ noise: 1 }', 'sde.x.drift: this is missing'],
  ['{ drift: 1, noise: }', 'sde.x.noise: this is missing'],
])('the variable %s is refused', async (variable, cause) => {
  expect(await refusalOf(`${text.replace('{ drift: -k * x }', variable)}at: { x: 0, alpha: 0 }`)).toContain(cause);
});

test('walls follow a sweep', async () => {
  const { problems } = await modelOf(`
    sde: { x: { drift: 0, noise: 1, reflect: { below: -L, above: 2 * L } }, y: { drift: 0, reflect: { above: 0 } } }
    sweep: { L: [1, 3] }
    at: { x: 0, y: 0 }
    time: 1`);
  expect(problems.map(({ variables }) => variables.map(({ reflect }) => reflect))).toEqual([
    [{ below: -1, above: 2 }, { above: 0 }],
    [{ below: -3, above: 6 }, { above: 0 }],
  ]);
});

test.each([
  ['{ below: 1 }', 'sde.x.reflect.below: the start x = 0 lies beyond this wall, at 1'],
  ['{ above: -k }', 'sde.x.reflect.above: the start x = 0 lies beyond this wall, at -2'],
  ['{ below: , above: 1 }', 'the place of a wall'],
  ['{ below: 0, above: 0 }', 'must lie under the wall above'],
  ['{ below: x }', 'Only numbers and parameters'],
  ['{ belov: 0 }', 'Did you mean "below"?'],
])('the walls %s are refused', async (walls, cause) => {
  const walled = text.replace('-k * x', `-k * x, reflect: ${walls}`);
  expect(await refusalOf(`${walled}at: { x: 0, alpha: 0 }`)).toContain(cause);
});
