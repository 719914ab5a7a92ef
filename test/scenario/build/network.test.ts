import { describe, expect, test } from '@jest/globals';
import { modelOf, problemOf, ratesOf, refusalOf } from '../read.js';

const withReaction = (reaction) => `time: 1\nspecies: { A: 5, B: 3, E1: 0 }\nreactions:\n  - { ${reaction} }`;
const reactionOf = async (equation) =>
  (await problemOf(withReaction(`equation: ${equation}, rate: 1`))).network.reactions[0];
const terms = (...pairs) => pairs.map(([species, count]) => ({ species, count }));

describe('equations', () => {
  test.each(['2 A -> B', '2A->B', '2*A → B', '2 × A ⟶ B', '2.0 A --> B', '2 A => 1 B', '2 A −> B'])(
    '%s',
    async (text) => {
      expect(await reactionOf(text)).toEqual({
        label: '2 A -> B',
        reactants: terms([0, 2]),
        change: terms([0, -2], [1, 1]),
        law: { kind: 'rate', propensity: { kind: 'number', value: 1 } },
      });
    },
  );

  test.each(['A ->', 'A -> 0', 'A -> ∅', 'A -> Ø'])('%s makes nothing', async (text) => {
    expect(await reactionOf(text)).toMatchObject({ label: 'A ->', change: terms([0, -1]) });
  });

  test('a species may stand twice, and on both sides', async () => {
    expect(await reactionOf('B + A + A -> 2E1 + B + A')).toMatchObject({
      reactants: terms([0, 2], [1, 1]),
      change: terms([0, -1], [2, 2]),
    });
  });

  test.each([
    ['A <-> B', 'Split it into two'],
    ['A ⇌ B', 'Split it into two'],
    ['A = B', 'one arrow'],
    ['A -> B -> A', 'one arrow'],
    ['A + -> B', 'lacks its species'],
    ['1.5 A -> B', 'whole number, not 1.5'],
    ['A B -> B', '"A B" is not a term'],
    ['E2 -> B', '"E2" is not a species. Did you mean "E1"?'],
    ['1001 A -> B', 'at most 1000'],
  ])('%s is refused', async (text, cause) => {
    const message = await refusalOf(withReaction(`equation: ${text}, rate: 1`));
    expect(message).toContain(`f:4: reactions[0].equation: cannot read "${text}"`);
    expect(message).toContain(cause);
  });
});

describe('rates', () => {
  test('mass action counts the ways to pick the reactants, and may use the time', async () => {
    expect(ratesOf(await problemOf(withReaction('equation: A + A ->, massAction: 2')))).toEqual([20]);
    expect(ratesOf(await problemOf(withReaction('equation: B ->, massAction: 2 * t')), undefined, 7)).toEqual([42]);
  });

  test.each([
    ['massAction: B', '"B" is a species. "massAction" is only the rate constant'],
    ['massAction: 1 - 2', 'the rate constant of "A ->" is -1'],
    ['massAction: 1 / 0', 'is Infinity'],
    ['massAction: 1, rate: 1', 'either "massAction"'],
    ['name: decay', 'either "massAction"'],
    ['massaction: 1', 'unknown key "massaction". Did you mean "massAction"?'],
    ['rate: 2 * e1', '"e1" is not defined. Did you mean "E1"?'],
    ['rate: time', 'The time is written t'],
    ['rate: .nan', 'a finite number'],
  ])('%s is refused', async (law, cause) => {
    expect(await refusalOf(withReaction(`equation: A ->, ${law}`))).toContain(cause);
  });

  test('a constant of -0 is no negative constant', async () => {
    expect(ratesOf(await problemOf(withReaction('equation: A ->, massAction: -0.0')))[0]).toBeCloseTo(0);
  });
});

describe('names', () => {
  test('may clash with JavaScript, functions, built-ins and each other', async () => {
    const problem = await problemOf(`
      species: { __proto__: 2, constructor: 3, exp: 5, null: 1, no: 1 }
      parameters: { t: 7, pi: 11, toString: 13, expexp: 17, κ₁: 19 }
      reactions:
        - { equation: __proto__ -> constructor, rate: __proto__ * constructor * exp * exp(0) * null * no }
        - { equation: exp ->, rate: t * pi * toString * expexp * κ₁ + time() }
      time: 1`);
    expect(ratesOf(problem, undefined, 0.5)).toEqual([30, 7 * 11 * 13 * 17 * 19 + 0.5]);
    expect(problem.observables.map(({ name }) => name)).toEqual(['__proto__', 'constructor', 'exp', 'null', 'no']);
  });

  test.each([
    ['species: { A: 1 }\nparameters: { A: 1 }', 'f:2: parameters.A: "A" is already a species'],
    ['species: { A-B: 1 }', '"A-B" cannot be a name'],
    ['species: { or: 1 }', '"or" is an operator'],
    ['species: { A: toString }', '"toString" is not defined'],
    ['species: { A: \u00b5 }\nparameters: { \u03bc: 1 }', 'looks alike'],
  ])('%j is refused', async (text, cause) => {
    expect(await refusalOf(`${text}\ntime: 1`)).toContain(cause);
  });
});

describe('counts', () => {
  test('one that is almost whole is read as whole', async () => {
    expect([...(await problemOf('species: { X: 0.29 * 100, Y: 1e9 * 1.1 }\ntime: 1')).start]).toEqual([29, 1.1e9]);
  });

  test.each(['28.5', '-1', '1e16', '1e14 + 0.5', '28.99999'])('%s is refused by name', async (count) => {
    expect(await refusalOf(`time: 1\nspecies: { X: ${count} }`)).toMatch(/^f:2: species.X: expected a whole number/);
  });
});

describe('events', () => {
  const text = `
    species: { A: 1 }
    parameters: { twice: 2 * k, k: 1, six: 3 * twice, first: initial(2 * k), later: 5 * first, own: 7 * k }
    reactions: [{ equation: A ->, massAction: six }, { equation: A ->, rate: later }, { equation: A ->, rate: own }]
    events:
      - { when: t >= 1, set: { k: 5, A: A + 1 } }
      - { name: reset, when: A > 3, set: { own: 0 }, atStart: false, persistent: false, valuesFromTrigger: false, priority: 2 }
    time: 1`;

  test('have defaults', async () => {
    expect((await problemOf(text)).network.events).toMatchObject([
      { label: 't >= 1', atStart: true, persistent: true, valuesFromTrigger: true, priority: undefined },
      { label: 'reset', atStart: false, persistent: false, valuesFromTrigger: false, priority: { value: 2 } },
    ]);
  });

  test('a parameter follows one that is set, unless it is initial(…) or is set itself', async () => {
    const problem = await problemOf(text);
    expect(ratesOf(problem)).toEqual([6, 10, 7]);
    expect(ratesOf(problem, problem.start.with(2, 5))).toEqual([30, 10, 7]);
  });

  test('initial(…) still follows a sweep', async () => {
    const { problems } = await modelOf(`${text}\n    sweep: { k: [1, 2] }`);
    expect(ratesOf(problems[1])).toEqual([12, 20, 14]);
  });

  test('dependent parameters that double at each step are refused', async () => {
    const chain = Array.from({ length: 100 }, (_, i) => `p${i + 1}: p${i} * p${i}`).join(', ');
    const bomb = text.replace('k: 1,', `k: 1, p0: k, ${chain},`).replace('rate: own', 'rate: p100');
    expect(await refusalOf(bomb)).toContain('"p100" follows a parameter that an event sets');
  });

  test('an unknown target is refused', async () => {
    expect(await refusalOf(text.replace('own: 0', 'onw: 0'))).toMatch(
      /^f:7: events\[1\].set.onw: .*Did you mean "own"/,
    );
  });
});
