import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../index.js';
import { onFile, probe, realPath, writeAtomically } from '../node/store/disk.js';

/** Makes sure that a file can be written, and returns what writes it: whole, or not at all. */
export function claimFile(file: string): (text: string) => void {
  const path = onFile(file, 'write', () => {
    const isRegular = statSync(file, { throwIfNoEntry: false })?.isFile() ?? true;
    if (!isRegular) throw new InputError('this is a folder or a device. Name a file.', { file });
    const path = realPath(file);
    probe(path);
    return path;
  });
  return (text) => onFile(file, 'write', () => writeAtomically(path, text));
}

/** Refuses to write over a file that the same command reads or keeps. */
export function refuseOverwrite(flag: string, file: string | undefined, others: readonly (string | undefined)[]): void {
  const place = (name: string): string => (existsSync(name) ? realPath(name) : resolve(name));
  if (file === undefined || !others.some((other) => other !== undefined && place(other) === place(file))) return;
  throw new InputError(`${flag} would overwrite a file that this command uses. Name another.`, { file });
}
