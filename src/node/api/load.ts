import { createReadStream } from 'node:fs';
import { InputError } from '../../errors.js';
import { limits } from '../../limits.js';
import { parseScenario, tooLarge } from '../../scenario/load.js';
import type { Scenario } from '../../scenario/scenario.js';
import { decode } from '../../scenario/text/decode.js';

/** Reads a YAML, JSON, SBML or BioNetGen file. Its keys and names are checked when it is used. */
export async function loadScenario(path: string): Promise<Scenario> {
  return parseScenario(decode(await readBytes(path), path), { file: path });
}

const readFaults = new Map([
  ['ENOENT', 'there is no such file.'],
  ['EISDIR', 'this is a folder. Name a scenario file.'],
  ['EACCES', 'you lack permission to read this file.'],
]);

/** Reads no further than the limit, since a pipe does not tell its size. */
async function readBytes(file: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of createReadStream(file, { end: limits.fileBytes })) chunks.push(chunk as Buffer);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(readFaults.get(code) ?? `cannot read the file: ${message}.`, { file });
  }
  if (chunks.reduce((length, chunk) => length + chunk.length, 0) > limits.fileBytes) throw tooLarge(file);
  return Buffer.concat(chunks);
}
