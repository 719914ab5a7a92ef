// Writes the settings of scenario.schema.json from their table in the source.
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { settingTable } from '../dist/model/settings.js';
import { methodChoices } from '../dist/solvers/methods.js';

/** A number may also be a formula of parameters. */
const numbers = {
  whole: ({ least, most }) => ({ type: ['integer', 'string'], minimum: least, ...(most && { maximum: most }) }),
  number: () => ({ type: ['number', 'string'] }),
  positive: () => ({ type: ['number', 'string'], exclusiveMinimum: 0 }),
  probability: () => ({ type: ['number', 'string'], minimum: 0, maximum: 1 }),
};

const schemas = {
  ...numbers,
  name: () => ({ type: 'string' }),
  switch: () => ({ type: 'boolean' }),
  method: () => ({ enum: methodChoices }),
  choice: ({ choices }) => ({ enum: choices }),
  list: ({ of }) => ({ anyOf: [schemaOf(of), { type: 'array', items: schemaOf(of), minItems: 1 }] }),
  perVariable: ({ of }) => ({ anyOf: [schemaOf(of), { type: 'object', additionalProperties: schemaOf(of) }] }),
};

const schemaOf = (type) => schemas[type.kind](type);

export const settingSchemas = Object.fromEntries(
  Object.entries(settingTable).map(([key, { type, help }]) => [key, { description: `${help}.`, ...schemaOf(type) }]),
);

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const file = new URL('../scenario.schema.json', import.meta.url);
  const { format, resolveConfig } = await import('prettier');
  const schema = JSON.parse(readFileSync(file, 'utf8'));
  schema.definitions.settings.properties = settingSchemas;
  writeFileSync(file, await format(JSON.stringify(schema), { ...(await resolveConfig(file)), parser: 'json' }));
}
