import { expect, test } from '@jest/globals';
import { modelOf, refusalOf } from './read.js';

const network = '{ species: { A: 1, B: 2, Cell: 3 }, sweep: { k: [1, 2] }, time: k }';
const equation = '{ sde: { x: { drift: -x } }, observables: { one: x, two: x^2 }, at: { x: 1 }, time: 1 }';
const signed = '{ species: { s: 0, A: 1 }, signed: { counter: s }, time: 1 }';

async function observed(text, observe) {
  const { problems } = await modelOf(text, { settings: { observe } });
  return problems.map(({ observables }) => observables.map(({ name }) => name));
}

test('observe keeps the observables that it names, once each and in its order', async () => {
  expect(await observed(network, ['Cell', 'A', 'Cell'])).toEqual(Array(2).fill(['Cell', 'A']));
  expect(await observed(equation, 'two')).toEqual([['two']]);
});

test.each([
  [network, { observe: ['Cel'] }, '--observe: "Cel" is not an observable. Did you mean "Cell"?'],
  [signed, { quantiles: [0.5] }, '--quantiles: a signed network has no'],
  [signed, { histogram: true }, '--histogram: a signed network has no'],
])('%s with %j is refused', async (text, settings, cause) => {
  expect(await refusalOf(text, { settings })).toContain(cause);
});
