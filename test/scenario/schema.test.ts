import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import Ajv from 'ajv';
import { settingSchemas } from '../../scripts/schema.js';
import { settingKeys } from '../../src/model/settings.js';
import { buildModel } from '../../src/scenario/build/model.js';
import { keys } from '../../src/scenario/keys.js';
import { sampleDocuments, small } from './documents.js';

const schema = JSON.parse(readFileSync('scenario.schema.json', 'utf8'));
const validate = new Ajv({ allowUnionTypes: true }).compile(schema);

test('the schema and the reader accept every sample', async () => {
  for (const document of await sampleDocuments()) {
    validate(document);
    expect(validate.errors).toBeNull();
    expect(buildModel({ document }).problems.length).toBeGreaterThan(0);
  }
});

test.each(Object.entries({ ...keys, settings: settingKeys }))('they know the same keys of a %s', (name, known) => {
  const { properties, additionalProperties } = name === 'scenario' ? schema : schema.definitions[name];
  expect(Object.keys(properties)).toEqual(known);
  expect(additionalProperties).toBe(false);
});

test('its settings are those that `npm run schema` writes', () => {
  expect(schema.definitions.settings.properties).toEqual(settingSchemas);
});

test.each([
  { species: { A: 1.5, B: 0 } },
  { reactions: [{ equation: 'A ->' }] },
  { reactions: [{ equation: 'A ->', rate: 1, massAction: 1 }] },
  { time: { from: 0, to: 1 } },
  { sde: { x: { drift: 0 } } },
  { settings: { samples: 1, targetError: 1 } },
])('both refuse %j', (change) => {
  const document = { ...small[0], ...change };
  expect(validate(document)).toBe(false);
  expect(() => buildModel({ document })).toThrow(expect.objectContaining({ name: 'InputError' }));
});
