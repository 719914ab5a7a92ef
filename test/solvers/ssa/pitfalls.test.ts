// Faults that users have reported in other simulators, as tiny models with exact answers.
import { describe, expect, test } from '@jest/globals';
import {
  errorOf,
  everyMethod,
  expectMean,
  expectPoisson,
  expectVariance,
  problemsOf,
  rated,
  sampleOf,
  tallyOf,
} from './sampling.js';

describe.each(everyMethod)('%s', (method) => {
  const sample = (document, size = 4000, settings = {}) => sampleOf(document, method, size, settings);

  test('a reaction that lacks its reactants does not fire', () => {
    const { cell } = sample({ species: { X: 3 }, reactions: rated(['X ->', 2]), time: [1, 100] });
    expectMean(cell('X', 1), 9 / Math.E ** 2);
    expect(cell('X', 100)).toMatchObject({ mean: 0, sd: 0 });
    expect(sample({ species: { X: 5 }, reactions: rated(['2 X ->', 1]), time: 100 }, 20).means).toEqual([1]);
  });

  test('a catalyst is a reactant too', () => {
    expect(sample({ species: { E: 0, P: 0 }, reactions: rated(['E -> E + P', 5]), time: 1 }, 20).events).toBe(0);
  });

  test('a count that is almost whole is whole', () => {
    const document = { species: { X: '0.29 * 100' }, reactions: rated(['X ->', 'X']), time: 100 };
    expect(sample(document, 10).events).toBe(290);
  });

  test('mass action counts the ways to pick the reactants', () => {
    const decay = (equation, A, massAction) => ({ species: { A }, reactions: [{ equation, massAction }], time: 0.5 });
    expectMean(sample(decay('2 A ->', 2, 2)).cell('A'), 2 / Math.E);
    expectMean(sample(decay('A + A ->', 2, 2)).cell('A'), 2 / Math.E);
    expectMean(sample(decay('3 A ->', 4, 0.5)).cell('A'), 1 + 3 / Math.E);
    expectMean(sample(decay('5 A ->', 7, 2 / 21)).cell('A'), 2 + 5 / Math.E);
  });

  test('the mean follows the master equation, not the rate equation', () => {
    const reactions = ['A + B -> C', 'C -> A + B'].map((equation) => ({ equation, massAction: 1 }));
    expectMean(sample({ species: { A: 1, B: 1, C: 0 }, reactions, time: 8 }).cell('A'), 0.5);
  });

  test('births at a constant rate are Poisson', () => {
    expectPoisson(sample({ species: { X: 0 }, reactions: rated(['-> X', 10]), time: 1 }).cell('X'), 10);
  });

  test('a batch depends on its stream alone, not on what its thread did before', () => {
    const reactions = rated(['-> X', 'k'], ['X + Y ->', 'X * Y'], ['-> Y', '9 / (1 + X^1.5)']);
    const document = { parameters: { k: 1 }, species: { X: 0, Y: 0 }, reactions, time: 2, sweep: { k: [10, 300] } };
    const [problem, other] = problemsOf(document);
    const first = tallyOf(problem, method, 21);
    expect(tallyOf(other, method, 40, {}, [2]).events).toBeGreaterThan(10 * first.events);
    expect(tallyOf(problem, method, 21)).toEqual(first);
    expect(tallyOf(problem, method, 21, {}, [3])).not.toEqual(first);
  });

  test('no running total of rates drifts', () => {
    const reactions = rated(['A ->', '0.1 * A'], ['B ->', '0.2 * B']);
    expect(sample({ species: { A: 1, B: 1 }, reactions, time: 1e20 }, 100)).toMatchObject({
      events: 200,
      means: [0, 0],
    });
  });

  test('a run ends once its rates are 0, though their bounds are not', () => {
    const reactions = rated(['A + B -> A', 'A * B'], ['-> X', '1e6 * (X - 100)^2']);
    expect(sample({ species: { A: 5, B: 50, X: 80 }, reactions, time: 1e20 }, 20).means).toEqual([5, 0, 100]);
  });

  test('a rate need not be monotone', () => {
    const at = (rate) =>
      sample({ species: { X: 100, Z: 0 }, reactions: rated(['-> Z', rate]), time: 5 }, 2000).cell('Z');
    expectPoisson(at('1 + (X - 100)^2'), 5);
    expectPoisson(at('2 / (1 + (X - 100)^2)'), 10);
  });

  test('a rate that peaks is followed while its input moves', () => {
    // X spends a mean time of 1 at each count.
    const reactions = rated(['X ->', 1], ['-> Z', 'if(X == 10, 20, 0)']);
    expectMean(sample({ species: { X: 20, Z: 0 }, reactions, time: 100 }).cell('Z'), 20);
  });

  test('no state leaks between runs', () => {
    const A = sample({ species: { A: 100 }, reactions: rated(['A ->', 'A']), time: 1 }).cell('A');
    expectMean(A, 100 / Math.E);
    expectVariance(A, 23.254);
  });

  test('an output shows the state before the next jump, on a grid of any density', () => {
    const document = { species: { A: 1 }, reactions: rated(['A ->', 'A']) };
    const { cell } = sample({ ...document, time: { from: 0, to: 1, points: 5 } });
    expect(cell('A', 0)).toMatchObject({ mean: 1, sd: 0 });
    for (const time of [0.25, 0.5, 1]) expectMean(cell('A', time), Math.exp(-time));
    const dense = sample({ ...document, time: { from: 0, to: 1, points: 501 } }, 1500);
    expectMean(dense.cell('A', 0.5), Math.exp(-0.5));
    expect(dense.count).toBe(1500);
  });

  test('a grid may be time 0 alone, and a network may have nothing to fire', () => {
    expect(sample({ species: { A: 7 }, reactions: rated(['A ->', 'A']), time: 0 }, 3).means).toEqual([7]);
    expect(sample({ species: { A: 7 }, reactions: [], time: { from: 0, to: 0.3, step: 0.1 } }, 3).means).toEqual([
      7, 7, 7, 7,
    ]);
  });

  test('a species named twice in one equation counts twice', () => {
    const document = { species: { A: 5, B: 0 }, reactions: rated(['A + A -> B + A + B', 1]), time: 100 };
    expect(sample(document, 5).means).toEqual([1, 8]);
  });

  test('rates may lie many orders of magnitude apart', () => {
    const reactions = rated(['A ->', '1e30 * A'], ['B ->', '1e-30 * B'], ['C ->', 'C']);
    const { cell } = sample({ species: { A: 3, B: 3, C: 3 }, reactions, time: [1e-30, 1, 1e30] });
    expectMean(cell('A', 1e-30), 3 / Math.E);
    expectMean(cell('C', 1), 3 / Math.E);
    expectMean(cell('B', 1e30), 3 / Math.E);
  });

  test('a rate of -0 is 0', () => {
    for (const reaction of [
      { equation: '-> X', rate: '-X' },
      { equation: '2 X ->', massAction: 1 },
    ]) {
      expect(sample({ species: { X: 0 }, reactions: [reaction], time: 1 }, 3)).toMatchObject({ events: 0, means: [0] });
    }
  });

  test('names may contain each other, and clash with JavaScript or WebAssembly', () => {
    const species = { A: 4, AA: 0, constructor: 0, pair: 2, v0: 0 };
    const reactions = rated(['A -> AA + constructor', 'A * toString'], ['pair -> v0', 'pair^2']);
    expect(sample({ parameters: { toString: 1 }, species, reactions, time: 100 }, 3).means).toEqual([0, 4, 4, 0, 2]);
  });

  test.each([
    ['exp(X)', 1000, /Unreliable.*"-> X" is Infinity at t = 0, X = 1000/],
    ['sqrt(5.5 - X)', 0, /Unreliable.*"-> X" is NaN at t = [\d.]+, X = 6/],
    ['1 / abs(X - 5)', 0, /Unreliable.*"-> X" is Infinity .* X = 5/],
    ['5.5 - X', 0, /InputError: reactions\[1\].*"-> X" is -0.5 .* split it into two/],
  ])('the invalid rate %s is reported by name', (rate, X, message) => {
    const reactions = rated(['Y ->', '0.01 * Y'], ['-> X', rate]);
    expect(errorOf(() => sample({ species: { X, Y: 1000 }, reactions, time: 1000 }, 20))).toMatch(message);
  });

  test('a rate that is invalid only in states that are never reached is no fault', () => {
    const reactions = rated(['-> X', '50 - X'], ['Y ->', '1 / Y']);
    expect(sample({ species: { X: 0, Y: 2 }, reactions, time: 1000 }, 5).means).toEqual([50, 0]);
  });

  test('a sum of rates that overflows is reported', () => {
    const reactions = rated(['X -> Y', '1e300 * X'], ['X ->', '1.1e300 * X']);
    expect(errorOf(() => sample({ species: { X: 1e8, Y: 0 }, reactions, time: 1 }, 1))).toMatch(/"X ->" is Infinity/);
  });

  test('a count that passes 2^53 is reported', () => {
    const document = { species: { X: 2 ** 53 - 5 }, reactions: rated(['-> X', 2], ['X ->', 1]), time: 100 };
    expect(errorOf(() => sample(document, 20))).toMatch(/Unreliable.*"-> X" takes X past 2\^53/);
  });

  test('an explosion is reported long before the budget is spent', () => {
    const document = { species: { X: 1 }, reactions: rated(['X -> 2 X', 'X^2']), time: 10 };
    expect(errorOf(() => sample(document, 1000))).toMatch(/Unreliable.*"X -> 2 X" .* 10,000,000,000 .* maxEvents/);
  });

  test('the budget is exact', () => {
    const document = { species: { A: 100 }, reactions: rated(['A ->', 'A']), time: 100 };
    expect(sample(document, 20, { maxEvents: 100 }).events).toBe(2000);
    expect(errorOf(() => sample(document, 20, { maxEvents: 99 }))).toMatch(/Unreliable.*budget of 99 reactions/);
  });
});
