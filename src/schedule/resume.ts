import { largest } from '../math/statistics/max-norm.js';
import { standardError, type Moments } from '../math/statistics/moments.js';
import type { Shard } from '../model/result.js';
import type { Settings } from '../model/settings.js';
import { describePlan, samplerOf } from '../solvers/methods.js';
import type { Check, Plan } from '../solvers/solver.js';
import { endOf, eventsIn, momentsOf, samplesIn, totalOf, type Entry } from './reduction-tree.js';
import { isHopeless, samplesNeeded } from './rounds.js';
import { shareOf } from './spans.js';
import { effortOf, noDraws, type Draws, type Work } from './state.js';

const notices = {
  extended: 'Extending the run in the checkpoint.',
  oldPlan:
    'Extending the run in the checkpoint. Its box, walkers or step are kept, so the numbers will differ from those of a ' +
    'fresh run within their errors.',
  inherited:
    'Extending the run in the checkpoint with the method and sizes that it began with. With a new checkpoint file, ' +
    'this release would choose its own.',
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

/**
 * How to start on a problem's fresh plans. If most of the earlier work was planned by another release, its plans go on
 * in their place: this release would seldom choose the same ones, and those samples would be lost.
 */
export function resume(
  plans: readonly Plan[],
  earlier: readonly (readonly Work[])[],
  place: Omit<Place, 'planIndex'>,
  settings: Settings,
): { draws: Draws[]; notice?: string } {
  const size = ({ draws: [{ tree }] }: Work): number => eventsIn(tree) + samplesIn(tree);
  const donor = earlier
    .map((work) => work[place.problem])
    // A shard keeps to the old plan even where it drew nothing, since the others may have.
    .filter(({ draws, check }) => draws.length > 0 && !check?.fault && (place.shard ?? draws[0].tree.length > 0))
    .sort((a, b) => size(b) - size(a))
    .at(0);
  const plan = donor?.draws[0].plannedBy && withAmount(donor, plans[0], settings, place.shard);
  if (!plan) {
    const starts = plans.map((plan, planIndex) => extend(plan, earlier, { ...place, planIndex }));
    return { draws: starts.map(({ draws }) => draws), notice: starts[0].notice };
  }
  // Fresh samples for an alarm say nothing of the next one.
  const [old, ...checks] = donor.draws.filter(({ plan }) => !plan.repeats);
  const estimate = adopt(plan, plan.count, old, place);
  const added = plans.slice(1 + checks.length).map(noDraws);
  return {
    draws: [estimate, ...checks.map((draws) => ({ ...draws })), ...added],
    notice: extentOf(old) > plan.count ? notices.fewer : notices.inherited,
  };
}

/** The old work's plan with the amount that is now asked for, unless no number of its samples would do. */
function withAmount(work: Work, fresh: Plan, settings: Settings, shard?: Shard): Plan | undefined {
  const [old] = work.draws;
  const { plan } = old;
  const { samples, replicas } = settings;
  const inReplicas = samplerOf(plan).unit === 'replicas';
  if (!inReplicas && replicas !== undefined && samplerOf(fresh).unit === 'replicas') return undefined;
  if (!inReplicas && samples !== undefined) return { ...plan, count: samples, targetError: undefined };

  const asked = inReplicas ? Math.max(replicas ?? 0, Math.ceil((samples ?? 0) / effortOf(plan, 1))) : 0;
  const targetError = settings.targetError ?? (asked > 0 ? undefined : fresh.targetError);
  if (targetError === undefined) {
    const usual = inReplicas ? (replicas ?? plan.count) : fresh.count;
    return { ...plan, count: Math.max(asked, usual), targetError };
  }
  if (!canReach(work, targetError, settings)) return undefined;
  // Shards must agree on the first round without seeing each other's samples.
  const ratio = (plan.targetError ?? 0) / targetError;
  const begun = shard ? Math.ceil(plan.count * ratio * ratio) : extentOf(old);
  return { ...plan, count: Math.max(asked, begun, Math.min(plan.count, fresh.count)), targetError };
}

/** Whether a target is within reach, and above the error of the box or step, unless the user has chosen those. */
function canReach({ draws: [{ plan, tree }], check }: Work, targetError: number, settings: Settings): boolean {
  if (tree.length === 0) return true;
  const { moments, stepChange, events } = totalOf(tree);
  const isBoxed = describePlan(plan).cutoff !== undefined;
  const truncation = isBoxed && !settings.cutoff ? (check?.truncation ?? []) : [];
  const bias = settings.step || !stepChange ? undefined : evidentChange(stepChange);
  const hopeless = isHopeless(samplesNeeded(moments, targetError), events / moments.count);
  return !hopeless && largest(truncation) <= targetError && largest(bias ?? []) <= targetError;
}

/** How to start on a fresh plan, given the work that other requests have done on the same problem. */
export function extend(plan: Plan, earlier: readonly (readonly Work[])[], place: Place): Start {
  const donors = earlier
    .map((work) => ({ draws: work[place.problem].draws.at(place.planIndex), check: work[place.problem].check }))
    .flatMap(({ draws, check }) => (draws?.tree.length && !check?.fault ? [{ draws, check }] : []))
    .sort((a, b) => eventsIn(b.draws.tree) - eventsIn(a.draws.tree));
  if (donors.length === 0) return { draws: noDraws(plan) };

  // Shards must all keep to the fresh plan, or their parts would not fit together.
  const open = plan.targetError !== undefined && !place.shard;
  for (const { draws: old, check } of donors) {
    if (drawsAlike(old.plan, plan)) {
      const draws = adopt(plan, open ? Math.max(plan.count, extentOf(old)) : plan.count, old, place);
      return { draws, notice: extentOf(old) > draws.goal ? notices.fewer : notices.extended };
    }
    if (!place.shard && plan.targetError === undefined && stepStillServes(old, plan)) {
      const kept = { ...old.plan, count: plan.count, targetError: undefined };
      return { draws: adopt(kept, plan.count, old, place), notice: notices.oldPlan };
    }
    if (open && canMeet(old, check, plan)) {
      const count = Math.max(plan.count, extentOf(old));
      const kept = { ...old.plan, count, targetError: plan.targetError };
      return { draws: adopt(kept, count, old, place), notice: notices.oldPlan };
    }
  }
  return { draws: noDraws(plan), notice: notices.afresh };
}

/** The part of the change from doubling the step that chance does not explain. */
const evidentChange = (stepChange: Moments): Float64Array =>
  stepChange.mean.map((mean, cell) => Math.max(0, Math.abs(mean) - 2 * standardError(stepChange, cell)));

/** More paths get a finer step. The old one still serves while doubling it shifts no mean by two new standard errors. */
function stepStillServes({ plan, tree }: Draws, fresh: Plan): boolean {
  const { moments, stepChange } = totalOf(tree);
  const [was, is] = [describePlan(plan, fresh.count), describePlan(fresh)];
  if (!stepChange || was.samples !== is.samples || was.estimator !== is.estimator || fresh.count < moments.count)
    return false;
  const shrinking = Math.sqrt(moments.count / fresh.count);
  return evidentChange(stepChange).every((change, cell) => change <= 2 * shrinking * standardError(moments, cell));
}

/** Whether a batch of one plan is also a batch of the other. */
export function drawsAlike(a: Plan, b: Plan): boolean {
  // Beside the amount, these are what pilots have measured. No sample depends on them.
  const ignored = {
    count: 0,
    targetError: 0,
    sampleCost: 0,
    eventsPerSample: 0,
    magnitude: 0,
    sampledShare: 0,
    note: 0,
  };
  return sameData({ ...a, ...ignored }, { ...b, ...ignored });
}

/** A plan from a file and one from a thread differ in the order of their keys, and in keys without a value. */
export function sameData(a: object, b: object): boolean {
  const sorted = (_: string, value: unknown): unknown =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return JSON.stringify(a, sorted) === JSON.stringify(b, sorted);
}

/** Whether more samples of the old plan would meet the fresh plan's target, with what its box and step cost. */
function canMeet({ plan, tree }: Draws, check: Check | undefined, fresh: Plan): boolean {
  const { targetError = 0 } = fresh;
  const [was, is] = [describePlan(plan), describePlan(fresh)];
  if (was.estimator !== is.estimator || (was.step ?? 0) > (is.step ?? 0)) return false;
  const sameBox = sameData([was.bases, was.cutoff], [is.bases, is.cutoff]);
  if (!sameBox && was.cutoff && !check?.truncation?.every((error) => error <= targetError)) return false;
  const needed = samplesNeeded(momentsOf(tree), targetError);
  const left = effortOf(plan, needed - samplesIn(tree));
  return left <= dearest * effortOf(fresh, fresh.count) && !isHopeless(needed, eventsIn(tree) / samplesIn(tree));
}

/** The samples up to the end of the last batch drawn, gaps included. */
function extentOf({ plan, tree }: Draws): number {
  const { first = 0, samples = 0 } = tree.at(-1) ?? {};
  return first * plan.batchSize + samples;
}

/** Takes over the entries that a run to `goal` would draw itself. A short last batch is seldom one of them. */
function adopt(plan: Plan, goal: number, old: Draws, { problem, shard }: Omit<Place, 'planIndex'>): Draws {
  const [from, to] = shareOf({ plan, goal, tree: [] }, problem, shard);
  const fits = (entry: Entry): boolean =>
    entry.first >= from &&
    endOf(entry) <= to &&
    entry.samples === Math.min(entry.batches * plan.batchSize, goal - entry.first * plan.batchSize);
  return { plan, goal, tree: old.tree.filter(fits), plannedBy: old.plannedBy };
}
