import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { createEvaluator } from '../../../src/math/expression/evaluator.js';
import { parseExpression } from '../../../src/math/expression/parse.js';
import { createStream } from '../../../src/math/random/stream.js';
import { Uniforms } from '../../../src/math/random/uniforms.js';
import { networkSamplers } from '../../../src/solvers/methods.js';
import { everyMethod, expectMean, expectVariance, problemsOf, rated, sampleOf, tallyOf } from './sampling.js';

const fastMethods = everyMethod.filter((method) => method !== 'reference');

test("the manual's table is the table of methods", () => {
  const [table] = /^\| `--method`.*?\n\n/ms.exec(readFileSync('docs/networks.md', 'utf8'))!;
  const rows = table.trim().split('\n').slice(2);
  expect(rows.map((row) => row.split(/ *\| */).slice(1, 4))).toEqual(
    networkSamplers.map(({ name, summary, source }) => [`\`${name}\``, summary, source]),
  );
});

/** Reactions of every order and kind of law, with as many products as reactants so that nothing explodes. */
function randomNetwork(seed) {
  const uniforms = new Uniforms(createStream([seed, 'network']));
  const pick = (list) => list[Math.floor(uniforms.next() * list.length)];
  const names = ['A', 'B', 'C', 'D', 'E'];
  const side = (order) => Array.from({ length: order }, () => pick(names)).join(' + ');
  const reactions = Array.from({ length: 12 }, () => {
    const order = pick([1, 1, 2, 2, 3]);
    const equation = `${side(order)} -> ${side(order)}`;
    const [x, y] = [pick(names), pick(names)];
    const rate = pick([`8 * ${x}^2 / (9 + ${x}^2)`, `5 * exp(-abs(${x} - ${y}) / 3)`, `3 + 3 * cos(${x})`]);
    return uniforms.next() < 0.3
      ? { equation, rate }
      : { equation, massAction: (0.2 + uniforms.next()) / 6 ** (order - 1) };
  });
  return { species: Object.fromEntries(names.map((name) => [name, pick([0, 3, 10, 20])])), reactions, time: [0.3, 1] };
}

test.each([1, 2, 3, 4, 5, 6])('the fast methods agree with the reference on random network %d', (seed) => {
  const document = randomNetwork(seed);
  const reference = sampleOf(document, 'reference', 1000);
  for (const method of fastMethods) {
    const { cell } = sampleOf(document, method, 2000);
    for (const name of Object.keys(document.species)) {
      for (const time of document.time) {
        const [a, b] = [cell(name, time), reference.cell(name, time)];
        expect(Math.hypot(a.stderr, b.stderr)).toBeLessThan(1);
        expect(Math.abs(a.mean - b.mean)).toBeLessThanOrEqual(4.5 * Math.hypot(a.stderr, b.stderr));
      }
    }
  }
});

describe.each(everyMethod)('%s', (method) => {
  test('molecules hop along a chain of 60 species, each hop helped by one shared enzyme', () => {
    const names = Array.from({ length: 60 }, (_, i) => `S${i}`);
    const { cell } = sampleOf(
      {
        species: { E: 40, ...Object.fromEntries(names.map((name, i) => [name, i ? 0 : 3])) },
        reactions: names.slice(1).map((name, i) => ({ equation: `S${i} + E -> ${name} + E`, massAction: 0.5 })),
        observables: { hops: names.map((name, i) => `${i} * ${name}`).join(' + ') },
        time: 1,
      },
      method,
      500,
    );
    expectMean(cell('hops'), 60);
    expectVariance(cell('hops'), 60);
  });

  test('observables may be any formula of species, parameters and the time', () => {
    const observables = { linear: '2 * A + B * 3', minus: 'A - B', mixed: 'k * t + A^2', fixed: 4 };
    const document = { parameters: { k: 10 }, species: { A: 5, B: 7 }, reactions: [], observables, time: 2 };
    expect(sampleOf(document, method, 2).means).toEqual([31, -2, 45, 4]);
  });

  test('each point of a sweep has its own constants', () => {
    const document = { parameters: { k: 1 }, species: { A: 'k * 10' }, reactions: rated(['A ->', 'A / k']), time: 1 };
    for (const problem of problemsOf({ ...document, sweep: { k: [1, 4] } })) {
      const { k } = problem.swept;
      const { mean, squares } = tallyOf(problem, method, 1000).moments;
      expectMean({ mean: mean[0], stderr: Math.sqrt(squares[0]) / 1000 }, 10 * k * Math.exp(-1 / k));
    }
  });

  test.each([1, 2, 15, 16, 17, 33])('a batch of %d has that many runs', (size) => {
    const { count, events } = sampleOf(
      { species: { A: 9 }, reactions: rated(['A ->', 'A']), time: [1, 99] },
      method,
      size,
    );
    expect([count, events]).toEqual([size, 9 * size]);
  });
});

test('the kernel never takes one remembered call for another, with more arguments than it has room for', () => {
  const document = {
    species: { X: 0, wrong: 0 },
    reactions: rated(
      ['-> X', 'X < 20000'],
      ['-> wrong', '1e6 * (abs(log(exp(X / 100)) - X / 100) + abs(log(1.5^(X / 100)) - log(1.5) * X / 100) > 1e-9)'],
    ),
    time: 1e5,
  };
  expect(sampleOf(document, 'simd', 3).means).toEqual([20000, 0]);
});

test.each([
  ...['abs', 'sign', 'floor', 'ceil', 'round', 'exp', 'sin', 'tanh', 'sigmoid', 'step', 'not'].map(
    (f) => `${f}(X / Y - 2.5)`,
  ),
  ...['<', '<=', '>', '>=', '==', '!=', 'and', 'or', '/', '^'].map((operator) => `(X - 3) ${operator} Y`),
  ...['mod(-X, Y)', 'min(X, Y, 4)', 'max(X, Y)', 'if(X - 3, Y, 0.5)', 'sqrt(X)', 'factorial(X)', 'X^3', 'X^2.5', 'X^0'],
])('the kernel works out %s as the evaluator does', (formula) => {
  const evaluate = createEvaluator(parseExpression(formula), new Map(Object.entries({ X: 0, Y: 1 })));
  const [problem] = problemsOf({
    species: { X: 0, Y: 0, done: 0 },
    parameters: { expected: 0 },
    reactions: rated(['-> done', `(1 - done) * (abs((${formula}) - expected) < 1e-9)`]),
    time: 1000,
  });
  for (const [X, Y] of [
    [3, 2],
    [5, 2],
    [1, 3],
    [10, 2],
  ]) {
    const start = Float64Array.of(X, Y, 0, evaluate(Float64Array.of(X, Y), 0));
    expect(tallyOf({ ...problem, start }, 'simd', 2).events).toBe(2);
  }
});
