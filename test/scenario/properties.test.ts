import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { createEvaluator } from '../../src/math/expression/evaluator.js';
import { networkSlots, propensityOf } from '../../src/model/network.js';
import { buildModel } from '../../src/scenario/build/model.js';
import { keys } from '../../src/scenario/keys.js';
import { parseScenario } from '../../src/scenario/load.js';
import { printScenario } from '../../src/scenario/print.js';
import { decode } from '../../src/scenario/text/decode.js';
import { readJson } from '../../src/scenario/text/json.js';
import { small } from './documents.js';

const numRuns = 1500;

/** Checks that `build` gives a sound model or an `InputError` for every input, and tells how many gave a model. */
async function countModels(inputs, build) {
  let models = 0;
  const property = fc.asyncProperty(inputs, async (input) => {
    try {
      for (const problem of (await build(input)).problems) checkProblem(problem);
      models++;
    } catch (error) {
      if (error.name !== 'InputError') throw error;
    }
  });
  await fc.assert(property, { seed: 1, numRuns });
  return models;
}

function checkProblem({ times, network, start, values, at }) {
  expect(times.every((time, i) => time >= 0 && time < (times[i + 1] ?? Infinity))).toBe(true);
  expect([start ?? values ?? [], ...(at?.values ?? [])].every((vector) => vector.every(Number.isFinite))).toBe(true);
  for (const reaction of network?.reactions ?? [])
    createEvaluator(propensityOf(reaction, network.species), networkSlots(network));
}

const words = fc.constantFrom(
  ...Object.values(keys).flat(),
  'A',
  'k',
  'q',
  'x',
  'n',
  's',
  't',
  '__proto__',
  'A -> B',
  '1/0',
);
const values = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  words,
  fc.integer({ min: -2, max: 5 }),
  fc.dictionary(words, words, { maxKeys: 2 }),
);

/** Follows `steps` into a value and there replaces a part, or adds a key. */
function mutate(value, [step, ...steps], key, replacement) {
  if (step === undefined || typeof value !== 'object') return replacement;
  const entries = Object.entries(value);
  const index = step % (entries.length + 1);
  const entry = entries[index];
  entries[index] = entry ? [entry[0], mutate(entry[1], steps, key, replacement)] : [key, replacement];
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

test('any JSON document gives a model or a named error', async () => {
  const inputs = fc.tuple(fc.constantFrom(...small), fc.array(fc.nat(1000), { maxLength: 6 }), words, values);
  expect(await countModels(inputs, (input) => buildModel({ document: mutate(...input) }))).toBeGreaterThan(
    numRuns / 50,
  );
});

test('any bytes give a model or a named error', async () => {
  const yaml = await Promise.all(small.map((document) => printScenario({ document })));
  const files = [...yaml, ...small.map((document) => JSON.stringify(document, null, 1))].map((text) =>
    Buffer.from(text),
  );
  const marks = fc
    .string({ unit: fc.constantFrom(...'{}[],:-?&*!|>"\'#%\\ \t\n1a'), maxLength: 4 })
    .map((text) => Buffer.from(text));
  const damaged = fc
    .tuple(fc.constantFrom(...files), fc.nat(2000), fc.nat(3), fc.oneof(marks, fc.uint8Array({ maxLength: 3 })))
    .map(([file, at, cut, added]) =>
      Buffer.concat([file.subarray(0, at % file.length), added, file.subarray((at % file.length) + cut)]),
    );
  const inputs = fc.oneof({ arbitrary: damaged, weight: 9 }, { arbitrary: fc.uint8Array(), weight: 1 });
  expect(await countModels(inputs, async (bytes) => buildModel(await parseScenario(decode(bytes))))).toBeGreaterThan(
    numRuns / 50,
  );
});

test('the JSON reader takes all strict JSON', () => {
  const property = fc.property(fc.jsonValue({ maxDepth: 4 }), fc.nat(2), (value, indent) => {
    const text = JSON.stringify({ value }, null, indent);
    expect(JSON.stringify(readJson({ text }).document, null, indent)).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
