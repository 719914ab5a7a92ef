import { expect, test } from '@jest/globals';
import { kineticsOf } from '../../../src/model/kinetics/kinetics.js';
import { findExplosion } from '../../../src/solvers/ssa/explosion.js';
import { problemsOf, rated } from './sampling.js';

/** Judges a run in which X has gone from 1 to 2 million in a million reactions by t = 14, and S has lost `used`. */
function verdict(reactions, { horizon = 1000, events = [], used = 0 } = {}) {
  const [{ network }] = problemsOf({ species: { X: 0, S: 0 }, reactions: rated(...reactions), events, time: horizon });
  const before = { values: Float64Array.of(1e6, 1e8), time: 13.3, events: 1e6 };
  const now = { values: Float64Array.of(2e6, 1e8 - used), time: 14, events: 2e6 };
  return findExplosion(kineticsOf(network), [before, now], 1e10, horizon)?.label;
}

const growth = ['X -> 2 X', 'X'];

test('growth that will spend the budget is an explosion', () => {
  expect(
    verdict([
      ['S ->', 1],
      ['X -> 2 X', 'X^2'],
    ]),
  ).toBe('X -> 2 X');
  expect(verdict([growth])).toBe('X -> 2 X');
  expect(verdict([['X -> 2 X', 'exp(X / 1e5)']])).toBe('X -> 2 X');
});

test.each([
  ['the horizon', [growth], { horizon: 20 }],
  ['a species that runs out', [['S + X -> 2 X', 'X']], { used: 1e6 }],
  ['a rate that levels off', [['X -> 2 X', 'X^2 * max(0, 1 - X / 1e8)']], {}],
  ['deaths that catch up', [growth, ['X ->', 'X^2 / 1e8']], {}],
  ['a rate that stops in time', [['X -> 2 X', 'if(t < 16, X, 0)']], {}],
  ['an event on the count', [growth], { events: [{ when: 'X == 5e7', set: { X: 1 } }] }],
  ['an event on the time', [growth], { events: [{ when: 'mod(t, 16) == 0', set: { X: 1 } }] }],
])('growth that may be ended by %s is not', (_, reactions, options) => {
  expect(verdict(reactions, options)).toBeUndefined();
});

test('a fast but steady pace is not', () => {
  expect(verdict([['-> X', 1e9]])).toBeUndefined();
});
