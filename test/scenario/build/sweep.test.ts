import { describe, expect, test } from '@jest/globals';
import { buildModel } from '../../../src/scenario/build/model.js';
import { modelOf, problemOf, refusalOf } from '../read.js';

describe('parameters', () => {
  test('may come in any order, in a chain longer than the call stack', () => {
    const length = 20_000;
    const parameters = Object.fromEntries(Array.from({ length }, (_, i) => [`p${i}`, `p${i + 1} + 1`]));
    const document = { species: { A: 'p0' }, parameters: { ...parameters, [`p${length}`]: 0 }, time: 1 };
    expect(buildModel({ document }).problems[0].start[0]).toBe(length);
  });

  test.each([
    ['{ z: a, a: b + 1, b: c, c: 2 * a }', 'parameters.a: "a" is defined through itself: a -> b -> c -> a'],
    ['{ a: a }', 'a -> a'],
    ['{ a: 2 * t }', '"2 * t" uses the time'],
    ['{ a: A }', '"A" is a species'],
    ['{ a: log(b), b: 0 }', 'not "log(b)", which is -Infinity'],
    ['{ a: initial(1) * (2) }', 'must enclose the whole formula'],
    ['[1]', 'expected a map from name to value, not a list'],
  ])('%s is refused', async (parameters, cause) => {
    expect(await refusalOf(`species: { A: 1 }\ntime: 1\nparameters: ${parameters}`)).toContain(cause);
  });
});

describe('a sweep', () => {
  const text = 'species: { A: 10 * sum }\nparameters: { a: 0, sum: a + b, unit: 1 }\ntime: [0, sum]\nsweep: ';

  test('gives every combination, with all that depends on it, over one network', async () => {
    const { problems } = await modelOf(`${text}{ a: [unit, 2], b: { from: 10, to: 20, points: 2 } }`);
    expect(problems.map(({ swept, start, times }) => [swept, start[0], times])).toEqual([
      [{ a: 1, b: 10 }, 110, [0, 11]],
      [{ a: 1, b: 20 }, 210, [0, 21]],
      [{ a: 2, b: 10 }, 120, [0, 12]],
      [{ a: 2, b: 20 }, 220, [0, 22]],
    ]);
    expect(new Set(problems.map(({ network }) => network)).size).toBe(1);
  });

  test.each([
    ['{ b: 1, unti: [1, 2] }', 'sweep.unti: "unti" is not a parameter, and no formula uses it. Did you mean "unit"?'],
    ['{ b: 1, A: [1, 2] }', 'Let it start at a parameter'],
    ['{ b: 1, a: [sum] }', '"sum" changes with the sweep'],
    ['{ b: [] }', 'the list is empty'],
    ['{ a: { from: 0, to: 1, points: 1000 }, b: { from: 0, to: 1, points: 1000 } }', 'more than 100000 combinations'],
  ])('%s is refused', async (sweep, cause) => {
    expect(await refusalOf(text + sweep)).toContain(cause);
  });
});

describe('grids', () => {
  const text = 'species: { A: 1 }\ntime: ';

  test.each([
    ['2', [2]],
    ['[3, 1, 1 + 2, 0]', [0, 1, 3]],
    ['{ from: 0, to: 0.3, points: 4 }', [0, 0.1, 0.2, 0.3]],
    ['{ from: 0, to: 0.3, step: 0.1 }', [0, 0.1, 0.2, 0.3]],
    ['{ from: 0.3, to: 0, step: -0.1 }', [0, 0.1, 0.2, 0.3]],
    ['{ from: 0, to: 1, step: 0.3 }', [0, 0.3, 0.6, 0.9]],
    ['{ from: 0, to: 1, step: 1 / 3 }', [0, 1 / 3, 2 / 3, 1]],
    ['{ from: 1e-9, to: 4e-9, points: 4 }', [1e-9, 2e-9, 3e-9, 4e-9]],
    ['{ from: 0, to: pi, points: 3 }', [0, Math.PI / 2, Math.PI]],
    ['{ from: 0, to: 1e308, points: 3 }', [0, 5e307, 1e308]],
    ['{ from: 2, to: 2, points: 1 }', [2]],
    ['{ from: 2, to: 2, points: 1e6 }', [2]],
  ])('%s', async (grid, times) => {
    expect((await problemOf(text + grid)).times).toEqual(times);
  });

  test.each([
    ['', 'or pass --time'],
    ['[-1, 1]', 'the time -1 is negative'],
    ['{ from: 0, to: 1 }', 'either "points" or "step"'],
    ['{ from: 0, points: 2 }', 'time.to: this is missing'],
    ['{ from: 0, to: 1, points: 1 }', 'one point cannot reach'],
    ['{ from: 0, to: 1, points: 2.5 }', 'whole number'],
    ['{ from: 0, to: 1, step: -1 }', 'a step that leads from 0 to 1'],
    ['{ from: 1, to: 1 + 1e-15, points: 100 }', 'too close to tell apart'],
    ['{ from: 0, to: 1, points: 1e12 }', 'too many'],
    ['{ from: 0, to: 1, step: 1e-320 }', 'too many'],
  ])('%j is refused', async (grid, cause) => {
    expect(await refusalOf(text + grid)).toContain(cause);
  });

  test('a result of too many rows is refused', () => {
    const species = Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`S${i}`, 0]));
    expect(() => buildModel({ document: { species, time: { from: 0, to: 1, points: 5001 } } })).toThrow('5000000 rows');
  });
});
