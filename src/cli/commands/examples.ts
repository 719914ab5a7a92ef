import { constants, copyFile, readdir, readFile } from 'node:fs/promises';
import { InputError } from '../../index.js';
import { packageFile } from '../../node/package.js';
import { column } from '../../report/table.js';
import { printTable } from '../../report/terminal.js';
import { suggest } from '../../suggest.js';
import { defineCommand } from '../command.js';
import { exitCodes } from '../exit.js';
import { print, stdoutPaint, tell } from '../output.js';

const folder = packageFile('scenarios/');

export const command = defineCommand({
  summary: 'List the example scenarios, or copy one',
  operands: ['[NAME]', '[FILE]'],
  flags: {},
  examples: [
    ['', 'List them'],
    ['vilar', 'Copy one to vilar.yaml'],
    ['ring my-ring.yaml', 'Copy one under another name'],
  ],
  async execute({ operands: [name, target] }) {
    const files = (await readdir(folder)).sort();
    await (name === undefined ? list(files) : copy(files, name, target));
    return exitCodes.success;
  },
});

const nameOf = (file: string): string => file.replace(/\.\w+$/, '');

async function list(files: readonly string[]): Promise<void> {
  const texts = await Promise.all(files.map((file) => readFile(new URL(file, folder), 'utf8')));
  const table = [...column('example', 'text', files, nameOf), ...column('about', 'text', texts, firstSentence)];
  await print(printTable(table, stdoutPaint()));
  tell('Copy one with "dual-ssa examples NAME".');
}

/** Each example opens with a comment that says what it is. */
function firstSentence(text: string): string {
  const comment = /^(#.*\n)*/.exec(text.replaceAll('\r', ''))?.[0] ?? '';
  return comment
    .replace(/\s*^#\s*/gm, ' ')
    .trim()
    .split(/(?<=\.)\s/)[0];
}

async function copy(files: readonly string[], name: string, target?: string): Promise<void> {
  const file = files.find((file) => file === name || nameOf(file) === name);
  if (!file) {
    const advice = suggest(name, files.map(nameOf)) || ' "dual-ssa examples" lists them.';
    throw new InputError(`there is no example "${name}".${advice}`);
  }
  const path = target ?? file;
  await copyFile(new URL(file, folder), path, constants.COPYFILE_EXCL).catch((error: NodeJS.ErrnoException) => {
    const taken = `it exists already. Name another file, as in "dual-ssa examples ${name} my-${file}".`;
    throw new InputError(error.code === 'EEXIST' ? taken : `cannot write it (${error.code}).`, { file: path });
  });
  tell(`Wrote ${path}. Try "dual-ssa run ${path}".`);
}
