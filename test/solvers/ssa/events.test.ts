import { describe, expect, test } from '@jest/globals';
import { errorOf, everyMethod, expectMean, expectPoisson, rated, sampleOf } from './sampling.js';

describe.each(everyMethod)('%s', (method) => {
  const sample = (document, size = 2000) => sampleOf(document, method, size);
  const still = (events, time, species = { N: 0 }) => sample({ species, reactions: [], events, time }, 3).means;
  const counting = (when) => [{ when, set: { N: 'N + 1' } }];

  test.each([
    ['t >= 1', 1],
    ['t > 1', 1 + Number.EPSILON],
    ['t == 1', 1],
    ['t^2 >= 2', Math.SQRT2],
    ['t > 1.5 and t < 1.5000001', 1.5 + Number.EPSILON],
  ])('%s fires at its very instant', (when, instant) => {
    const events = [{ when, set: { stamp: 't' } }];
    const document = { parameters: { stamp: 0 }, species: { X: 0 }, reactions: rated(['-> X', 1]), events };
    expect(sample({ ...document, observables: { fired: 'stamp' }, time: 3 }, 20).means).toEqual([instant]);
  });

  test('an output at the instant of an event shows the state after it', () => {
    expect(still([...counting('t >= 0'), ...counting('t >= 1'), ...counting('t == 2')], [0, 0.5, 1, 2])).toEqual([
      1, 1, 2, 3,
    ]);
  });

  test.each([
    ['mod(t, 24) < 12', 5],
    ['sin(t) > 0', 16],
    ['mod(t, 24) == 6', 4],
    ['mod(t, 0.7) == 0', 143],
    ['mod(t, 1 / 3) == 0.1', 300],
    ['mod(3 * t, pi) == 0', 96],
    ['mod(t, 24) == 30', 0],
    ['floor(t) == 3', 1],
  ])('%s fires %d times by t = 100', (when, times) => {
    expect(still(counting(when), 100)).toEqual([times]);
  });

  test('a periodic event falls on the decimals of a time grid', () => {
    const fired = still(counting('mod(t, 0.1) == 0'), { from: 0, to: 3, points: 31 });
    expect(fired).toEqual(Array.from({ length: 31 }, (_, i) => i + 1));
    expect(still(counting('mod(t, 1.1) == 0.2'), [0.2, 1.3, 2.4, 3.5, 4.6, 5.7])).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('an equation that rounding might miss is refused', () => {
    expect(errorOf(() => still(counting('sin(t) == 0'), 10))).toMatch(/InputError: events\[0\].when: rounding/);
  });

  test('no rate is left stale when an event sets a parameter or a count', () => {
    const { cell } = sample({
      parameters: { k: 0 },
      species: { X: 0, Y: 0, E: 0, F: 1 },
      reactions: [
        { equation: '-> X', massAction: 'k' },
        { equation: 'E + F -> E + F + Y', massAction: 0.1 },
      ],
      events: [
        { when: 't >= 1', set: { k: 5, E: 100 } },
        { when: 't >= 2', set: { k: 1, E: 0 } },
      ],
      time: [1, 4],
    });
    expect(cell('X', 1).mean + cell('Y', 1).mean).toBe(0);
    expectPoisson(cell('X'), 7);
    expectPoisson(cell('Y'), 10);
  });

  test('a trigger on the state is seen at every jump', () => {
    const { cell } = sample({
      species: { X: 0, N: 0, Y: 0 },
      reactions: rated(['-> X', 'sqrt(4 - X) * 0 + 10'], ['-> Y', 10]),
      events: [{ when: 'X > 4', set: { X: 0, N: 'N + 1' } }],
      observables: { births: 'X + 5 * N', over: 'X > 4', other: 'Y' },
      time: 2,
    });
    expectPoisson(cell('births'), 20);
    expectPoisson(cell('other'), 20);
    expect(cell('over').mean).toBe(0);
  });

  test('a trigger may use both the time and the state', () => {
    const { cell } = sample({
      parameters: { T0: 1, stamp: 0 },
      species: { X: 0 },
      reactions: rated(['-> X', 1]),
      events: [{ when: 't >= T0 and X > 0', set: { stamp: 't' } }],
      observables: { fired: 'stamp', atOnce: 'stamp == T0' },
      time: 30,
    });
    expectMean(cell('fired'), 1 + 1 / Math.E);
    expectMean(cell('atOnce'), 1 - 1 / Math.E);
  });

  test('an event may set its own next time', () => {
    const events = [{ when: 't >= next', set: { next: 'next + 1.5', N: 'N + 1' } }];
    expect(sample({ parameters: { next: 1 }, species: { N: 0 }, reactions: [], events, time: 10 }, 20).means).toEqual([
      7,
    ]);
  });

  test('values are all worked out before any is set, and events set each other off', () => {
    const events = [
      { when: 'A == 2', set: { C: 9 } },
      { when: 't >= 1', set: { A: 'B', B: 'A' } },
    ];
    expect(still(events, 1, { A: 1, B: 2, C: 0 })).toEqual([2, 1, 9]);
  });

  test('events of one instant follow their options', () => {
    const after = (options) =>
      still(
        [
          { when: 't >= 1 and A == 1', set: { B: 'A + 10' }, priority: 1, ...options },
          { when: 't >= 1', set: { A: 2 }, priority: 2 },
        ],
        1,
        { A: 1, B: 0 },
      )[1];
    expect([{}, { valuesFromTrigger: false }, { persistent: false }].map(after)).toEqual([11, 12, 0]);
    expect(still([{ ...counting('t >= 0')[0], atStart: false }], 1)).toEqual([0]);
  });

  test('events of equal priority go in random order', () => {
    const events = [1, 2].map((N) => ({ when: 't >= 1', set: { N }, priority: 0 }));
    expectMean(sample({ species: { N: 0 }, reactions: [], events, time: 1 }).cell('N'), 1.5);
  });

  test('a cascade without end is reported', () => {
    const events = [0, 1].map((N) => ({ when: `N == ${N}`, set: { N: 1 - N } }));
    expect(errorOf(() => still(events, 1))).toMatch(/Unreliable.*without end/);
  });

  test.each(['N - 1', 'N + 0.5'])('setting a count to %s is refused', (N) => {
    expect(errorOf(() => still([{ when: 't >= 1', set: { N } }], 2))).toMatch(/InputError: events\[0\].set.N: .*whole/);
  });
});
