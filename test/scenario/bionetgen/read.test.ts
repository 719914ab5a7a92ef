import { expect, test } from '@jest/globals';
import { createEvaluator } from '../../../src/math/expression/evaluator.js';
import { networkSlots, propensityOf } from '../../../src/model/network.js';
import { readBioNetGen } from '../../../src/scenario/bionetgen/read.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { withOverrides } from '../../../src/scenario/overrides.js';
import { expectModelOrRefusal } from '../mutations.js';

const net = (reaction) => `# A network
substanceUnits("Number");
begin parameters
    1 k    2  # Constant
    2 K    k*_pi/_pi+1  # ConstantExpression
    3 A0   rint(9.6)
end parameters
begin compartments
  cell 3 100
end compartments
begin functions
    1 scaled() k*Total
    2 ramp() if(time()~=0,scaled()*time(),0)
end functions
begin species
    1 A(b) A0
    2 @cell::B(a!1).B(a!1) 4
    3 @cell::$Source() 5
end species
begin reactions
    1 ${reaction} #Rule1
end reactions
begin groups
    1 Total   1,2*2
    2 Nothing
    3 k3      3
end groups
`;

function read(text, set = {}) {
  const [problem] = buildModel(withOverrides(readBioNetGen(text, 'model.net'), { time: 1, set })).problems;
  const { network, start, observables } = problem;
  const evaluate = (formula) => createEvaluator(formula, networkSlots(network))(start, 3);
  const [reaction] = network.reactions;
  return {
    rate: evaluate(propensityOf(reaction, network.species)),
    change: Object.fromEntries(reaction.change.map(({ species, count }) => [network.species[species], count])),
    observed: Object.fromEntries(observables.map(({ name, formula }) => [name, evaluate(formula)])),
  };
}

const freeSubstrate = (3 + Math.sqrt(9 + 120)) / 2;

test.each([
  ['1,2 1 k', 2 * 10 * 4, { S2: -1 }],
  ['1,1 2 0.5*k', 10 * 9, { S1: -2, S2: 1 }],
  ['1,2,1,1 0 k', 2 * 10 * 9 * 8 * 4, { S1: -3, S2: -1 }],
  ['0 1,1 K', 3, { S1: 2 }],
  ['3 1 k', 2 * 5, { S1: 1 }],
  ['1 3 Ele k', 2 * 10, { S1: -1 }],
  ['1,1 2 0.5*scaled', 18 * 10 * 9, { S1: -2, S2: 1 }],
  ['2 0 ramp', 36 * 3 * 4, { S2: -1 }],
  ['1,2 2 Sat k K', (2 * 10 * 4) / 13, { S1: -1 }],
  ['1,2 2 3*Sat k K', (6 * 10 * 4) / 13, { S1: -1 }],
  ['1,2 2 Hill k K 2', (2 * 4 * 100) / 109, { S1: -1 }],
  ['1,2 2 MM k K', (2 * 4 * freeSubstrate) / (3 + freeSubstrate), { S1: -1 }],
])('the reaction "%s" fires at %d', (reaction, rate, change) => {
  expect(read(net(reaction))).toMatchObject({ rate: expect.closeTo(rate, 9), change });
});

test('groups are the observables, with their weights', () => {
  expect(read(net('1 2 k')).observed).toEqual({ Total: 18, Nothing: 0, k3: 5 });
});

test('setting a parameter carries through', () => {
  expect(read(net('1 2 K'), { k: 4, A0: 7 }).rate).toBeCloseTo(35, 9);
});

test('a large starting count is rounded, and a small fraction is refused', () => {
  expect(read(net('1 2 1'), { A0: 602.5 }).rate).toBe(603);
  expect(read(net('1 2 1').replace('A(b) A0', 'A(b) 602.214')).rate).toBe(602);
  expect(() => read(net('1 2 1'), { A0: 28.5 })).toThrow(/S1: expected a whole number.*28\.5/);
});

test('names do not clash', () => {
  const text = net('1 2 S1').replace('3 A0', '4 S1 7\n5 k3 1\n3 A0');
  expect(read(text)).toEqual({ rate: 70, change: { S1_: -1, S2: 1 }, observed: { Total: 18, Nothing: 0, k3: 5 } });
});

test('line ends of any system and continued lines change nothing', () => {
  const text = net('1 2 k');
  expect(read(text.replace('1,2*2', '1,\\\n 2*2').replaceAll('\n', '\r\n'))).toEqual(read(text));
});

test.each([
  [':21: the rate law "Arrhenius" is not supported', net('1 2 Arrhenius k K')],
  [':21: "Hill k" has the wrong number', net('1 2 Hill k')],
  [':21: there is no species with the index "9"', net('1 9 k')],
  [':21: "scale" is not defined. Did you mean "scaled"', net('1 2 scale')],
  [':21: expected an index', net('1 2')],
  [':13: "ramp" is defined in terms of itself', net('1 2 ramp').replace('scaled()*', 'ramp()*')],
  [':16: species.S1: .*9.6', net('1 2 k').replace('b) A0', 'b) 9.6')],
  [':23: "begin groups" has no end', net('1 2 k').replace('end groups', '')],
  [':28: "setConcentration.* outside any block', `${net('1 2 k')}setConcentration("A(b)", 0)`],
  [':8: the block "events" is not supported', net('1 2 k').replaceAll('compartments', 'events')],
  [':1: .*generate_network', 'begin seed species\nA() 1\nend seed species'],
])('refuses by name%s', (message, text) => {
  expect(() => read(text)).toThrow(new RegExp(`^model.net${message}`));
});

test('any damaged file gives a model or a named error', () => {
  const text = net('1,1 2 0.5*k\n2 2 0 ramp\n3 1,3 2 Sat k K\n4 1,2 2 MM k K\n5 1 2 Hill k K 2');
  expectModelOrRefusal(text, /(\w+)/, readBioNetGen);
});
