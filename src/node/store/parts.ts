import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../errors.js';
import { enter, gapsIn } from '../../schedule/reduction-tree.js';
import { shareOf } from '../../schedule/shard.js';
import { noDraws, type Work } from '../../schedule/state.js';
import { differenceOf, type Contents, type Origin } from './content.js';
import { damaged } from './envelope.js';
import { expectProblems, readSaved } from './read.js';

type Part = Contents['part'];

/** Joins all parts of one run, given in any order. Only one part is in memory at a time. */
export function joinParts(files: readonly string[]): { origin: Origin; work: Work[] } {
  if (files.length === 0) throw new InputError('There is nothing to merge. Name the files of all parts.');
  const first = readSaved('part', files[0]);
  const work: Work[] = first.work.map(({ draws }) => ({ draws: draws.map(({ plan }) => noDraws(plan)) }));
  const seen = new Map<number, string>();
  for (const [position, file] of files.entries()) {
    const part = position === 0 ? first : readSaved('part', file);
    const difference = differenceOfParts(part, first);
    if (difference) {
      throw new InputError(`this is not a part of the same run as ${files[0]}: it differs in ${difference}.`, { file });
    }
    const { index, count } = part.shard;
    if (seen.has(index)) {
      throw new InputError(`part ${index}/${count} is repeated: ${seen.get(index)} holds it too.`, { file });
    }
    seen.set(index, file);
    addPart(work, part, file);
  }
  refuseMissing(seen, first.shard.count);
  const { engine, seed, settings, scenario } = first;
  return { origin: { engine, seed, settings, scenario }, work };
}

function differenceOfParts(a: Part, b: Part): string | undefined {
  const [plansOfA, plansOfB] = [a, b].map(({ work }) => work.map(({ draws }) => draws.map(({ plan }) => plan)));
  const difference = differenceOf(a, b);
  if (difference) return difference;
  if (a.shard.count !== b.shard.count) return `its number of parts (${a.shard.count}, not ${b.shard.count})`;
  return isDeepStrictEqual(plansOfA, plansOfB) ? undefined : 'the sampling settings that were chosen for it';
}

function addPart(work: readonly Work[], part: Part, file: string): void {
  expectProblems(file, part.work, work.length);
  for (const [problem, { draws, check }] of part.work.entries()) {
    work[problem].check ??= check;
    if (check?.fault) continue;
    for (const [planIndex, { plan, ledger }] of draws.entries()) {
      const joined = work[problem].draws[planIndex];
      const share = shareOf(joined, problem, part.shard);
      const batches = ledger.reduce((sum, entry) => sum + entry.batches, 0);
      if (gapsIn(ledger, ...share).length > 0 || batches !== share[1] - share[0]) {
        throw damaged(file, 'it does not hold the batches of its part');
      }
      for (const entry of ledger) joined.ledger = enter(joined.ledger, entry, plan.batchSize);
    }
  }
}

function refuseMissing(seen: ReadonlyMap<number, string>, count: number): void {
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !seen.has(index));
  if (missing.length === 0) return;
  const shown = missing.slice(0, 20).map((index) => `${index}/${count}`);
  const list = shown.join(', ') + (missing.length > shown.length ? ` and ${missing.length - shown.length} more` : '');
  const subject = missing.length === 1 ? `Part ${list} is` : `Parts ${list} are`;
  throw new InputError(`${subject} missing. Run with --shard ${shown[0]} --save FILE, and merge all ${count} files.`);
}
