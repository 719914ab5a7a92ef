import { describe, expect, test } from '@jest/globals';
import { readSbml } from '../../../src/scenario/sbml/read.js';
import { solveNetwork } from '../../../src/solvers/fsp/method.js';
import { samplerOf } from '../../../src/solvers/methods.js';
import {
  apply,
  event,
  initial,
  math,
  observed,
  parameter,
  problemOf,
  reaction,
  rule,
  sbml,
  species,
  time,
} from './write.js';

/** The exact mean of each observable at time 1. */
function means(text, set = {}) {
  const problem = problemOf(text, { set });
  const { reference } = solveNetwork(problem, {});
  return Object.fromEntries(problem.observables.map(({ name }, cell) => [name, reference![cell]]));
}

const near = (values) => Object.fromEntries(Object.entries(values).map(([name, x]) => [name, expect.closeTo(x, 6)]));
const amount = (id, count) => species(id, `initialAmount="${count}" hasOnlySubstanceUnits="true"`);
const halfway = apply('geq', time, 0.5);

describe('species', () => {
  const decay = { Species: [species('X', 'initialConcentration="5"')], Reactions: [reaction('decay', ['X'], [], 'X')] };

  test.each([
    [2, 1],
    [2, 5],
    [3, 1],
    [3, 2],
  ])('Level %d Version %d: a formula sees the concentration, and the result is the amount', (level, version) => {
    expect(means(sbml(decay, { level, version }))).toEqual(near({ X: 10 * Math.exp(-0.5) }));
  });

  test('the size of a compartment can be set', () => {
    expect(means(sbml(decay), { cell: 4 })).toEqual(near({ X: 20 * Math.exp(-0.25) }));
  });

  test('in a compartment without dimensions a formula sees the amount', () => {
    const Compartments = ['<compartment id="cell" spatialDimensions="0"/>'];
    const Species = [species('X', 'initialAmount="3"')];
    expect(means(sbml({ ...decay, Compartments, Species }))).toEqual(near({ X: 3 / Math.E }));
  });

  test('a boundary species is not used up, need not be whole, and is reported', () => {
    const Species = [species('S', 'initialAmount="0.5" boundaryCondition="true"'), amount('X', 0)];
    const Reactions = [reaction('make', ['S'], ['X'], apply('times', 8, 'S'))];
    expect(means(sbml({ Species, Reactions }))).toEqual(near({ S: 0.5, X: 2 }));
  });

  test('a model may have none that reactions change', () => {
    expect(means(sbml({ Species: [], Parameters: [parameter('y')], Rules: [rule('y', time)] }))).toEqual({ y: 1 });
  });

  test('ids may be words of the formula language', () => {
    const Parameters = [parameter('t', 2), parameter('pi', 3), parameter('or', 5), parameter('exp', 7), parameter('y')];
    const Rules = [rule('y', apply('times', 't', 'pi', 'or', 'exp', '__proto__', time))];
    expect(observed(sbml({ Species: [amount('__proto__', 1)], Parameters, Rules }), { at: 10 }).y).toBe(2100);
  });
});

describe('assignments and rules', () => {
  test('initial assignments come in any order, win over values, and follow --set', () => {
    const text = sbml({
      Species: [species('X', 'initialAmount="99"'), amount('Y', 0)],
      Parameters: [parameter('a', 3), parameter('b', 99), parameter('twice')],
      InitialAssignments: [initial('Y', 'twice'), initial('X', 'b'), initial('b', apply('plus', 'a', time, 1))],
      Rules: [rule('twice', apply('times', 2, 'X'))],
    });
    expect(observed(text)).toEqual({ X: 8, Y: 8, twice: 8 });
    expect(observed(text, { set: { a: 9 } })).toEqual({ X: 20, Y: 20, twice: 20 });
  });

  test('a rule follows an event, and an initial assignment does not', () => {
    const text = sbml({
      Species: [amount('X', 0), amount('Y', 0)],
      Parameters: [parameter('k', 2), parameter('once'), parameter('always')],
      InitialAssignments: [initial('once', 'k')],
      Rules: [rule('always', 'k')],
      Reactions: [reaction('x', [], ['X'], 'once'), reaction('y', [], ['Y'], 'always')],
      Events: [event('raise', halfway, { k: 6 })],
    });
    expect(means(text)).toEqual(near({ X: 2, Y: 4, always: 6 }));
  });

  test('a rule for a species gives its concentration, and the id of a reaction its rate', () => {
    const Species = [amount('X', 3), species('Y', '')];
    const Reactions = [reaction('decay', ['X'], [], apply('times', 5, 'X'))];
    expect(observed(sbml({ Species, Reactions, Rules: [rule('Y', 'decay')] }))).toEqual({ X: 3, Y: 30 });
  });

  test.each([
    '<listOfLocalParameters><localParameter id="k" value="3"/></listOfLocalParameters>',
    '<listOfParameters><parameter id="k" value="3"/></listOfParameters>',
  ])('a local parameter hides a global one in its law alone', (locals) => {
    const text = sbml({
      Parameters: [parameter('k', 1), parameter('global')],
      Rules: [rule('global', 'k')],
      Reactions: [reaction('make', [], ['X'], apply('plus', 'k', 'global'), { locals })],
    });
    expect(means(text).X).toBeCloseTo(4, 6);
    expect(means(text, { make_k: 5 }).X).toBeCloseTo(6, 6);
  });
});

describe('stoichiometry', () => {
  const burst = (reference, lists = {}, options = {}) =>
    sbml({ Parameters: [parameter('n', 3)], Reactions: [reaction('r', [], [reference], 1)], ...lists }, options);
  const computed = `<speciesReference species="X"><stoichiometryMath>${math('n')}</stoichiometryMath></speciesReference>`;

  test.each([
    burst('<speciesReference species="X" stoichiometry="3"/>'),
    burst('<speciesReference species="X"/>'.repeat(3)),
    burst(computed),
    burst('<speciesReference id="s" species="X"/>', { InitialAssignments: [initial('s', 'n')] }),
    burst('X', {}, { model: 'conversionFactor="n"' }),
    burst('X', { Species: [species('X', 'initialAmount="0" conversionFactor="n"')] }),
  ])('three at a time, way %#', (text) => {
    expect(readSbml(text).document.reactions).toEqual([{ name: 'r', equation: '-> 3 X', rate: 1 }]);
  });

  test('a parameter that it was worked out from cannot be set in vain', () => {
    expect(() => means(burst(computed), { n: 5 })).toThrow(/"n" is not a parameter/);
  });

  test('one that an event changes is refused', () => {
    expect(() => readSbml(burst(computed, { Events: [event('e', halfway, { n: 4 })] }))).toThrow(/can change/);
  });
});

describe('events', () => {
  test('a concentration is set at the old size, and resizing keeps the amount', () => {
    const text = sbml({
      Species: [species('X', 'initialAmount="0"'), species('Y', 'initialAmount="8"')],
      Parameters: [parameter('y')],
      Rules: [rule('y', 'Y')],
      Events: [event('grow', halfway, { cell: 4, X: 3 })],
    });
    expect(means(text)).toEqual({ X: 6, Y: 8, y: 2 });
  });

  test.each([
    ['', 0],
    ['initialValue="true"', 0],
    ['initialValue="false"', 5],
  ])('a trigger <%s> that holds from the start gives %d', (trigger, X) => {
    expect(means(sbml({ Events: [event('e', '<true/>', { X: 5 }, { trigger })] }))).toEqual({ X });
  });

  test.each([
    [{}, 1],
    [{ attributes: 'useValuesFromTriggerTime="false"' }, 11],
    [{ trigger: 'persistent="false"' }, 10],
  ])('the later of two at one instant, with %j, gives %d', (options, X) => {
    const when = apply('and', halfway, apply('eq', 'X', 0));
    const priority = (level) => `<priority>${math(level)}</priority>`;
    const Events = [
      event('later', when, { X: apply('plus', 'X', 1) }, { ...options, more: priority(1) }),
      event('sooner', when, { X: 10 }, { more: priority(2) }),
    ];
    expect(means(sbml({ Events }))).toEqual({ X });
  });
});

describe('a reversible law', () => {
  const law = apply('minus', apply('times', 2, 'A'), 'B');
  const text = sbml({ Species: [amount('A', 0), amount('B', 5)], Reactions: [reaction('swap', ['A'], ['B'], law)] });

  test.each(['reference', 'simd', 'rejection'])('is an error even without its reactant: %s', (method) => {
    const batch = { index: 0, size: 1, stream: [1], keep: false };
    expect(() => samplerOf({ method }).sample(problemOf(text), {}, { method }, batch)).toThrow(
      /"swap" is -5.*split it/,
    );
  });

  test('costs a dimerisation no second reaction', () => {
    const pairs = apply('divide', apply('times', 'X', apply('minus', 'X', 1)), 2);
    expect(readSbml(sbml({ Reactions: [reaction('r', ['X', 'X'], [], pairs)] })).document.reactions).toHaveLength(1);
  });
});

test('prefixes, notes, annotations and optional packages change nothing', () => {
  const plain = sbml({ Reactions: [reaction('r', [], ['X'], 4)] });
  const extras = '<notes><p>&amp;</p></notes><annotation><listOfRules/></annotation><l:listOfLayouts/>';
  const prefixed = plain
    .replace('level="3"', 'xmlns:l="urn:layout" l:required="false" $&')
    .replace('<listOfSpecies>', `${extras}$&`)
    .replace(/<(\/?)(math|cn)/g, '<$1m:$2')
    .replace(/<(\/?)(\w+[ />])/g, '<$1s:$2')
    .replace('sbml xmlns=', 'sbml xmlns:s=')
    .replace('math xmlns=', 'math xmlns:m=');
  expect(readSbml(`\n${prefixed}`).document).toEqual(readSbml(plain).document);
});

test('a later error points to the line of the source', () => {
  expect(() => problemOf(sbml({ Species: [amount('X', 1), amount('Y', 28.5)] }))).toThrow(
    /^model.xml:8: species.Y: .*28.5/,
  );
});
