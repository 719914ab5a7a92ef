import { InputError } from '../../errors.js';
import type { Model } from '../../model/problem.js';
import type { Shard } from '../../model/result.js';
import { samplesIn } from '../../schedule/reduction-tree.js';
import { effortOf, noWork, type Draws, type Work } from '../../schedule/state.js';
import { amountKeys, differenceOf, type Amount, type Attempt, type Origin } from './content.js';
import type { Target } from './target.js';

/** A checkpoint keeps the work for each amount that was asked for, until a finished run has outdone it. */
export interface Checkpoint {
  /** The work on the present request. The run adds to it. */
  readonly work: readonly Work[];
  /** The work on other requests, which this one may build on. */
  readonly earlier: readonly (readonly Work[])[];
  write(): void;
  /** Forgets the earlier work that the present work makes needless, and says whether there was any. */
  prune(): boolean;
}

export async function openCheckpoint(
  target: Target<'checkpoint'>,
  origin: Origin,
  model: Model,
  shard?: Shard,
): Promise<Checkpoint> {
  const attempts = target.existed ? await readAttempts(target.file, origin, model, shard) : [];
  const amount: Amount = Object.fromEntries(amountKeys.map((key) => [key, model.settings[key]]));
  const present = attempts.find((attempt) => amountKeys.every((key) => attempt.amount[key] === amount[key])) ?? {
    amount,
    work: noWork(model),
  };
  let others = attempts.filter((attempt) => attempt !== present);
  return {
    work: present.work,
    earlier: others.map(({ work }) => work),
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
  for (const { work } of saved.attempts) expectProblems(file, work, model.problems.length);
  return saved.attempts;
}

function holdsMore(other: Attempt, present: Attempt): boolean {
  const effort = (draws?: Draws): number => (draws ? effortOf(draws.plan, samplesIn(draws.ledger)) : 0);
  return other.work.some(({ draws }, problem) =>
    draws.some((each, plan) => effort(each) > effort(present.work[problem].draws[plan])),
  );
}
