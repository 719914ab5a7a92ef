import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { limits } from '../../src/limits.js';
import { loadScenario } from '../../src/node/api/load.js';
import { buildModel } from '../../src/scenario/build/model.js';
import { parseScenario } from '../../src/scenario/load.js';
import { decode } from '../../src/scenario/text/decode.js';

const folder = mkdtempSync(join(tmpdir(), 'scenario-'));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name, bytes) {
  writeFileSync(join(folder, name), bytes);
  return join(folder, name);
}

const samples = {
  yaml: '# Café\nparameters:\n  k: 0.5\nspecies:\n  S1: 7\nobservables:\n  Dimère: S1\n',
  json: '{\n "name": "Café",\n "parameters": { "k": 0.5 },\n "species": { "S1": 7 }\n}\n',
  net: '# Café\nbegin parameters\n 1 k 0.5\nend parameters\nbegin species\n 1 A() 7\nend species\nbegin reactions\n 1 1 0 k\nend reactions\n',
  xml: `<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model name="Café">
<listOfCompartments><compartment id="cell" size="1"/></listOfCompartments>
<listOfSpecies><species id="S1" compartment="cell" initialAmount="7" hasOnlySubstanceUnits="true"/></listOfSpecies>
</model></sbml>`,
};

const savings = {
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16 LE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'zero-width spaces': (text) => text.replaceAll('7', '\u200b7'),
  'decomposed accents': (text) => text.normalize('NFD'),
};

test.each(Object.entries(samples))('%s reads the same however it is saved and named', async (extension, text) => {
  const { document } = await loadScenario(saved(`clean.${extension}`, text));
  expect(buildModel({ document: { ...document, time: 1 } }).problems[0].start[0]).toBe(7);
  for (const [saving, save] of Object.entries(savings)) {
    for (const name of [`variant.${extension.toUpperCase()}`, 'variant.txt']) {
      expect([saving, (await loadScenario(saved(name, save(text)))).document]).toEqual([saving, document]);
    }
  }
});

test('Windows-1252 has its dashes, and leaves lines of UTF-8 alone', () => {
  expect(decode(Buffer.concat([Buffer.from('a \x96 \xb5\n', 'latin1'), Buffer.from('α')]))).toBe('a – µ\nα');
});

test('XML may declare another code page', () => {
  const declaration = '<?xml version="1.0" encoding="ISO-8859-7"?>';
  expect(decode(Buffer.from(`${declaration}\xe1`, 'latin1'))).toBe(`${declaration}α`);
});

test('what is no scenario file is refused by name', async () => {
  const huge = saved('huge.yaml', '');
  truncateSync(huge, limits.fileBytes + 1);
  for (const [path, cause] of [
    [join(folder, 'absent.yaml'), 'there is no such file'],
    [folder, 'this is a folder'],
    [saved('empty.yaml', ' \n'), 'the file is empty'],
    [saved('packed.gz', Buffer.from([0x1f, 0x8b, 8, 0, 0, 0, 0, 0])), 'this is not plain text'],
    [huge, 'the file is larger than the limit of 100 MB'],
  ]) {
    await expect(loadScenario(path)).rejects.toThrow(`${path}: ${cause}`);
  }
});

test('a format that is given wins over the extension', async () => {
  expect((await parseScenario('time: 1', { file: 'a.xml', format: 'yaml' })).document).toEqual({ time: 1 });
  await expect(parseScenario('time: 1', { format: 'toml' })).rejects.toThrow('"toml" is not a format');
});

test('a saved file is told from a scenario', async () => {
  await expect(parseScenario('{"format":"dual-ssa","version":1}')).rejects.toThrow('Give a solution to `eval`');
});
