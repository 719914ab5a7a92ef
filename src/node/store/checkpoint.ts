import { InputError } from '../../errors.js';
import type { Model } from '../../model/problem.js';
import type { Shard } from '../../model/result.js';
import { samplesIn } from '../../schedule/reduction-tree.js';
import { resume } from '../../schedule/resume.js';
import type { Sampling } from '../../schedule/sample.js';
import { effortOf, noWork, type Draws, type Work } from '../../schedule/state.js';
import {
  amountKeys,
  differenceOf,
  markRelease,
  releaseNotice,
  type Amount,
  type Attempt,
  type Origin,
} from './content.js';
import type { Target } from './target.js';

/** A checkpoint keeps the work for each amount that was asked for, until a finished run has outdone it. */
export interface Checkpoint {
  /** The work on the present request. The run adds to it. */
  readonly work: readonly Work[];
  /** Starts a problem that has just been planned from the work on other requests. */
  readonly begin: Sampling['begin'];
  write(): void;
  /** Forgets the earlier work that the present work makes needless, and says whether there was any. */
  prune(): boolean;
}

/** Opens a checkpoint for a request. It says what becomes of the work in it, and says each thing once. */
export async function openCheckpoint(
  target: Target<'checkpoint'>,
  origin: Origin,
  model: Model,
  { shard, onLog }: { readonly shard?: Shard; readonly onLog?: (message: string) => void },
): Promise<Checkpoint> {
  const attempts = target.existed ? await readAttempts(target.file, origin, model, shard) : [];
  const amount: Amount = Object.fromEntries(amountKeys.map((key) => [key, model.settings[key]]));
  const present = attempts.find((attempt) => amountKeys.every((key) => attempt.amount[key] === amount[key])) ?? {
    amount,
    work: noWork(model),
  };
  let others = attempts.filter((attempt) => attempt !== present);
  const earlier = others.map(({ work }) => work);

  const said = new Set<string>();
  function say(notice?: string): void {
    if (notice === undefined || said.has(notice)) return;
    said.add(notice);
    onLog?.(notice);
  }
  const begun = present.work.flatMap(({ draws }) => draws);
  if (begun.length > 0) say(`Going on from ${target.file}.`);
  say(releaseNotice(begun));
  // This release may know a better cross-check, and it costs no samples.
  for (const work of present.work) if (work.draws[0]?.plannedBy) delete work.check;

  return {
    work: present.work,
    begin(problem, plans) {
      const { draws, notice } = resume(plans, earlier, { problem, shard }, model.settings);
      say(notice);
      say(releaseNotice(draws));
      return draws;
    },
    write: () => target.write({ ...origin, shard, attempts: [...others, present] }),
    prune() {
      const before = others.length;
      others = others.filter((other) => holdsMore(other, present));
      return others.length < before;
    },
  };
}

async function readAttempts(file: string, origin: Origin, model: Model, shard?: Shard): Promise<readonly Attempt[]> {
  const { expectProblems, readSaved } = await import('./read.js');
  const saved = readSaved('checkpoint', file);
  const [was, is] = [saved.shard, shard].map((part) => (part ? `${part.index}/${part.count}` : 'none'));
  const difference = differenceOf(saved, origin, amountKeys) ?? (was !== is && `its shard (${was}, not ${is})`);
  if (difference) {
    const problem = `this is the checkpoint of another run: it differs in ${difference}.`;
    throw new InputError(`${problem} It was left as it is. Repeat that run, or name another file.`, { file });
  }
  for (const { work } of saved.attempts) {
    expectProblems(file, work, model.problems.length);
    markRelease(work, saved);
  }
  return saved.attempts;
}

function holdsMore(other: Attempt, present: Attempt): boolean {
  const effort = (draws?: Draws): number => (draws ? effortOf(draws.plan, samplesIn(draws.tree)) : 0);
  return other.work.some(({ draws }, problem) =>
    draws.some((each, plan) => effort(each) > effort(present.work[problem].draws[plan])),
  );
}
