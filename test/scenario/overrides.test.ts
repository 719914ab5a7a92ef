import { describe, expect, test } from '@jest/globals';
import { buildModel } from '../../src/scenario/build/model.js';
import { parseScenario } from '../../src/scenario/load.js';
import { withOverrides } from '../../src/scenario/overrides.js';
import { modelOf, pointsIn, problemOf, refusalOf } from './read.js';

const network = 'species: { A: 1 }\nparameters: { rate: 1, twice: 2 * rate }\nsweep: { rate: [1, 2] }\ntime: 1\n';
const langevin =
  'sde: { x: { drift: 0 }, y: { drift: 0 } }\nat: [{ x: 1, y: 1 }, { x: 2, y: 1 }, { x: 2, y: 2 }]\ntime: 1';

test('a parameter that is set leaves the sweep, and others follow it', async () => {
  const { problems } = await modelOf(network, { set: { rate: 5, A: 'twice + 1' }, time: [3, 2] });
  expect(problems.map(({ swept, start, times }) => [swept, [...start], times])).toEqual([[{}, [11, 5, 10], [2, 3]]]);
});

test('a grid replaces that name in every map, and repeated points go', async () => {
  expect(pointsIn(await problemOf(langevin, { at: { x: [7, 8] } })).join(' ')).toBe('7,1 8,1 7,2 8,2');
});

test('the scenario itself is left alone, and blame survives a second override', async () => {
  const scenario = await parseScenario(network);
  const before = JSON.stringify(scenario.document);
  const changed = withOverrides(withOverrides(scenario, { set: { A: -1, rate: 1 } }), {
    time: 2,
    settings: { seed: 1 },
  });
  expect(JSON.stringify(scenario.document)).toBe(before);
  expect(() => buildModel(changed)).toThrow(/^--set A: /);
});

test.each([
  [network, { set: { rte: 1 } }, '--set rte: "rte" is not a parameter or a species. Did you mean "rate"?'],
  [network, { set: { constructor: 1 } }, '--set constructor: "constructor" is not a parameter'],
  [network, { set: { A: 28.5 } }, '--set A: expected a whole number'],
  [network, { set: { rate: '0,5' } }, '--set rate: cannot read "0,5"'],
  [network, { set: { rate: NaN } }, '--set rate: expected a finite number, not NaN'],
  [network, { time: { from: 0, to: 1, points: 0 } }, '--time: expected a whole number from 1'],
  [network, { at: { x: 1 } }, '--at x: an ordinary network has no points'],
  [network, { settings: { targetError: 0 } }, '--target-error: expected a number above 0, not 0'],
  [langevin, { set: { x: 1 } }, '--set x: "x" is not a parameter. Give its values with --at.'],
  [langevin, { at: { z: 1 } }, '--at z: no formula uses "z"'],
])('the option is blamed: %#', async (text, overrides, start) => {
  expect((await refusalOf(text, overrides)).slice(0, start.length)).toBe(start);
});

describe('settings', () => {
  const settingsOf = async (text, settings) => (await modelOf(`${network}settings: ${text}`, { settings })).settings;

  test('may be formulas, and one value stands for a list', async () => {
    expect(await settingsOf('{ samples: 1e4, cutoff: 50, step: 1 / 8, quantiles: [0, 1], histogram: false }')).toEqual({
      samples: 10_000,
      cutoff: [50],
      step: 0.125,
      quantiles: [0, 1],
      histogram: false,
    });
  });

  test("an option replaces the file's rule for stopping, and an undefined one does nothing", async () => {
    expect(await settingsOf('{ seed: 3, targetError: 0.1 }', { samples: 5, seed: undefined })).toEqual({
      seed: 3,
      samples: 5,
    });
    expect(await settingsOf('{ samples: 5 }', { targetError: 0.1 })).toEqual({ targetError: 0.1 });
    expect(await settingsOf('{ samples: 5 }', { targetError: undefined })).toEqual({ samples: 5 });
  });

  test.each([
    ['seed: -1', 'from 0 to 2^53 - 1'],
    ['seed: 9007199254740993', 'from 0 to 2^53 - 1'],
    ['samples: 0', 'from 1'],
    ['samples: 5, targetError: 0.1', 'not both'],
    ['target-error: 0.1', 'Did you mean "targetError"?'],
    ['estimator: plane', 'Did you mean "plain"?'],
    ['cutoff: [5, 1.5]', 'settings.cutoff[1]: expected a whole number'],
    ['replicas: 1', 'from 2'],
    ['quantiles: 50', 'a probability from 0 to 1'],
    ['histogram: yes', 'true or false'],
    ['step: twice', '"twice" changes with the sweep'],
  ])('%s is refused', async (text, cause) => {
    const message = await refusalOf(`${network}settings: { ${text} }`);
    expect(message).toMatch(/^f:5: settings/);
    expect(message).toContain(cause);
  });
});
