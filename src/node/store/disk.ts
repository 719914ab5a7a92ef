import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';

const causes: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space, or name a file on another disk',
  EDQUOT: 'the disk quota is used up. Free some space, or name a file on another disk',
  EFBIG: 'the file would pass the limit on file size. Raise it, or name a file on another disk',
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program is holding it. Close that program, or name another file',
  EROFS: 'the disk is read-only',
};

/** On Windows a virus scanner, an indexer or a reader may hold a file for a moment, and these are the errors then. */
const passingCodes = ['EPERM', 'EACCES', 'EBUSY'];

/** The milliseconds to wait before each further try: about two seconds in all. */
const pauses = [5, 10, 20, 50, 100, 200, 500, 1000];

function withRetries(action: () => void): void {
  for (const pause of pauses) {
    try {
      return action();
    } catch (error) {
      if (!passingCodes.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  action();
}

/** Does something to a file, and words the system's refusal for a user. */
export function onFile<T>(file: string, verb: 'read' | 'write', action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`cannot ${verb} this file: ${causes[code] ?? message}.`, { file });
  }
}

/** The first bytes of a file. It must be a regular one: a pipe could block, and a device must not be replaced. */
export function readStart(file: string, length: number): Buffer {
  if (!fs.statSync(file).isFile()) throw new InputError('this is a folder or a device. Name a file.', { file });
  const descriptor = fs.openSync(file, 'r');
  try {
    const start = Buffer.alloc(length);
    return start.subarray(0, fs.readSync(descriptor, start));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Where a path leads, through any links, whether or not the file is there yet. */
export function realPath(file: string): string {
  if (fs.existsSync(file)) return fs.realpathSync(file);
  return join(fs.realpathSync(dirname(resolve(file))), basename(file));
}

/** Replaces a file in one step: a reader, or a run after a crash, finds the old text or the new, and never a mix. */
export function writeAtomically(path: string, text: string): void {
  withDraft(path, text, (draft) => withRetries(() => fs.renameSync(draft, path)));
}

/** Throws what `writeAtomically` would, and changes nothing. */
export function probe(path: string): void {
  if (fs.existsSync(path)) fs.accessSync(path, fs.constants.W_OK);
  withDraft(path, '\n', () => undefined);
}

const draftPrefix = (path: string): string => `.${basename(path)}.draft-`;

function withDraft(path: string, text: string, use: (draft: string) => void): void {
  const draft = join(dirname(path), `${draftPrefix(path)}${process.pid}`);
  const mode = fs.statSync(path, { throwIfNoEntry: false })?.mode;
  const discard = (): void => withRetries(() => fs.rmSync(draft, { force: true }));
  try {
    discard();
    fs.writeFileSync(draft, text, { flag: 'wx', flush: true, mode });
    use(draft);
  } finally {
    discard();
  }
}

/** Removes the drafts of this file that killed processes have left. */
export function removeDeadDrafts(path: string): void {
  const prefix = draftPrefix(path);
  for (const name of fs.readdirSync(dirname(path))) {
    const pid = name.startsWith(prefix) ? name.slice(prefix.length) : '';
    if (/^[1-9]\d*$/.test(pid) && !isAlive(Number(pid))) fs.rmSync(join(dirname(path), name), { force: true });
  }
}

function isAlive(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
