import { isDeepStrictEqual } from 'node:util';
import type { Shard } from '../model/result.js';
import { describePlan } from '../solvers/methods.js';
import type { Check, Plan } from '../solvers/solver.js';
import { endOf, eventsIn, momentsOf, samplesIn, type Entry } from './reduction-tree.js';
import { isHopeless, samplesNeeded } from './rounds.js';
import { shareOf } from './shard.js';
import { effortOf, noDraws, type Draws, type Work } from './state.js';

const notices = {
  extended: 'Extending the run in the checkpoint.',
  oldPlan:
    'Extending the run in the checkpoint. Its box and walkers are kept, so the numbers will differ from those of a ' +
    'fresh run within their errors.',
  fewer: 'The checkpoint holds more samples than are asked for. They stay in it, and this run uses those that it can.',
  afresh:
    'This request needs another box, step or number of walkers than the run in the checkpoint, so sampling starts ' +
    'afresh. The earlier work stays in the checkpoint until this run has outdone it.',
};

/** Larger replicas pay better than more of them, so an old plan may cost many times a fresh one. This is the most. */
const dearest = 10;

export interface Start {
  readonly draws: Draws;
  /** What became of the earlier work, if there was any. */
  readonly notice?: string;
}

interface Place {
  readonly problem: number;
  readonly planIndex: number;
  readonly shard?: Shard;
}

/** How to start on a fresh plan, given the work that other requests have done on the same problem. */
export function extend(plan: Plan, earlier: readonly (readonly Work[])[], place: Place): Start {
  const donors = earlier
    .map((work) => ({ draws: work[place.problem].draws.at(place.planIndex), check: work[place.problem].check }))
    .flatMap(({ draws, check }) => (draws?.ledger.length && !check?.fault ? [{ draws, check }] : []))
    .sort((a, b) => eventsIn(b.draws.ledger) - eventsIn(a.draws.ledger));
  if (donors.length === 0) return { draws: noDraws(plan) };

  // Shards must all keep to the fresh plan, or their parts would not fit together.
  const open = plan.targetError !== undefined && !place.shard;
  for (const { draws: old, check } of donors) {
    if (drawsAlike(old.plan, plan)) {
      const draws = adopt(plan, open ? Math.max(plan.count, extentOf(old)) : plan.count, old, place);
      return { draws, notice: extentOf(old) > draws.goal ? notices.fewer : notices.extended };
    }
    if (open && canMeet(old, check, plan)) {
      const count = Math.max(plan.count, extentOf(old));
      const kept = { ...old.plan, count, targetError: plan.targetError };
      return { draws: adopt(kept, count, old, place), notice: notices.oldPlan };
    }
  }
  return { draws: noDraws(plan), notice: notices.afresh };
}

/** Whether a batch of one plan is also a batch of the other. */
function drawsAlike(a: Plan, b: Plan): boolean {
  const amount = { count: 0, targetError: 0, sampleCost: 0 };
  return sameData({ ...a, ...amount }, { ...b, ...amount });
}

/** A plan from a file and one from a thread differ in the order of their keys, and in keys without a value. */
function sameData(a: object, b: object): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));
}

/** Whether more samples of the old plan would meet the fresh plan's target, with what its box and step cost. */
function canMeet({ plan, ledger }: Draws, check: Check | undefined, fresh: Plan): boolean {
  const { targetError = 0 } = fresh;
  const [was, is] = [describePlan(plan), describePlan(fresh)];
  if (was.estimator !== is.estimator || (was.step ?? 0) > (is.step ?? 0)) return false;
  const sameBox = sameData([was.bases, was.cutoff], [is.bases, is.cutoff]);
  if (!sameBox && was.cutoff && !check?.truncation?.every((error) => error <= targetError)) return false;
  const needed = samplesNeeded(momentsOf(ledger), targetError);
  const left = effortOf(plan, needed - samplesIn(ledger));
  return left <= dearest * effortOf(fresh, fresh.count) && !isHopeless(needed, eventsIn(ledger) / samplesIn(ledger));
}

/** The samples up to the end of the last batch drawn, gaps included. */
function extentOf({ plan, ledger }: Draws): number {
  const { first, samples } = ledger[ledger.length - 1];
  return first * plan.batchSize + samples;
}

/** Takes over the entries that a run to `goal` would draw itself. A short last batch is seldom one of them. */
function adopt(plan: Plan, goal: number, old: Draws, { problem, shard }: Place): Draws {
  const [from, to] = shareOf({ plan, goal, ledger: [] }, problem, shard);
  const fits = (entry: Entry): boolean =>
    entry.first >= from &&
    endOf(entry) <= to &&
    entry.samples === Math.min(entry.batches * plan.batchSize, goal - entry.first * plan.batchSize);
  return { plan, goal, ledger: old.ledger.filter(fits) };
}
