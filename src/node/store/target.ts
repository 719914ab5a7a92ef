import { existsSync } from 'node:fs';
import { InputError } from '../../errors.js';
import type { Shard } from '../../model/result.js';
import type { Work } from '../../schedule/state.js';
import type { Findings } from '../../solvers/solver.js';
import type { Contents, Kind, Origin } from './content.js';
import { onFile, probe, readStart, realPath, removeDeadDrafts, writeAtomically } from './disk.js';
import { headBytes, readHead, seal } from './envelope.js';

/** A file that may be written. */
export interface Target<K extends Kind> {
  /** As the user gave it. */
  readonly file: string;
  readonly realPath: string;
  /** Whether it held anything when it was claimed. */
  readonly existed: boolean;
  write(content: Contents[K]): void;
}

/** Makes sure, before any work, that a file can be written, and that it is new, empty or ours and of the same kind. */
export function claim<K extends Kind>(kind: K, file: string): Target<K> {
  if (typeof file !== 'string' || file === '') throw new InputError(`Give the name of a file for the ${kind}.`);

  /** The checksum of what the file holds, if anything. */
  function inspect(): string | undefined {
    const start = existsSync(file) ? readStart(file, headBytes) : Buffer.alloc(0);
    return start.length > 0 ? readHead(start, kind, file).sha256 : undefined;
  }

  return onFile(file, 'write', () => {
    let known = inspect();
    const path = realPath(file);
    removeDeadDrafts(path);
    probe(path);
    const write = (content: Contents[K]): void =>
      onFile(file, 'write', () => {
        // A run is long enough for something else to have taken the name.
        const found = inspect();
        if (kind === 'checkpoint' && found !== undefined && found !== known) {
          throw new InputError('another run is writing this checkpoint. Give each run a file of its own.', { file });
        }
        writeAtomically(path, seal(kind, content));
        known = inspect();
      });
    return { file, realPath: path, existed: known !== undefined, write };
  });
}

/** The file of `save`: a solution, or a shard's part. */
export interface Output {
  readonly realPath: string;
  write(work: readonly Work[], findings: readonly Findings[]): void;
}

export function claimOutput(file: string, origin: Origin, shard?: Shard): Output {
  if (shard) {
    const part = claim('part', file);
    return { realPath: part.realPath, write: (work) => part.write({ ...origin, shard, work }) };
  }
  const solution = claim('solution', file);
  return {
    realPath: solution.realPath,
    write: (_, findings) => solution.write({ ...origin, sampled: true, findings }),
  };
}
