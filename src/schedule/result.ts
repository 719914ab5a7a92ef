import { InputError, UnreliableError } from '../errors.js';
import type { Model, Problem } from '../model/problem.js';
import type { Result, Shard, Verdict } from '../model/result.js';
import { defaultSeed } from '../model/settings.js';
import { conclude } from '../solvers/conclude.js';
import type { Findings, Conclusion } from '../solvers/solver.js';
import { atPoint } from './sample.js';
import { findingsOf, type Work } from './state.js';

const worstFirst: readonly Verdict[] = ['unreliable', 'unchecked', 'agrees'];

/** One result for all points of a sweep, under the worst of their verdicts. Points without findings are left out. */
export function combine(model: Model, findings: readonly (Findings | undefined)[], sampled: boolean): Result {
  const { problems, settings } = model;
  const conclusions = problems.flatMap((problem, index) => {
    const found = findings[index];
    return found ? [{ problem, ...conclude(problem, settings, found, problems.length) }] : [];
  });
  const verdict = worstFirst.find((worst) => conclusions.some(({ verdict }) => verdict === worst)) ?? 'unchecked';
  const culprit = conclusions.find((conclusion) => conclusion.verdict === verdict);
  // A reason that holds for a whole sweep is not one point's.
  const shared = conclusions.length > 1 && conclusions.every(({ reason }) => reason === culprit?.reason);
  const tallies = findings.flatMap((found) => found?.samplings ?? []).map(({ tally }) => tally);
  const notes = notesOf(conclusions);
  return {
    verdict,
    ...(culprit?.reason && { reason: shared ? culprit.reason : atPoint(culprit.problem, culprit.reason) }),
    ...(notes.length > 0 && { notes }),
    events: tallies.reduce((sum, { events }) => sum + events, 0),
    ...((sampled || tallies.length > 0) && { seed: seedOf(model) }),
    choices: conclusions.map(({ choices }) => choices),
    rows: conclusions.flatMap(({ rows }) => rows),
  };
}

/** A sweep says so much of single points. */
const mostNotes = 10;

/** A note that holds for only some points of a sweep names the first of them. */
function notesOf(conclusions: readonly (Conclusion & { problem: Problem })[]): string[] {
  const holders = new Map<string, { first: Problem; count: number }>();
  for (const { problem, notes } of conclusions) {
    for (const note of notes)
      holders.set(note, { first: problem, ...holders.get(note), count: (holders.get(note)?.count ?? 0) + 1 });
  }
  return [...holders].slice(0, mostNotes).map(([note, { first, count }]) => {
    if (count === conclusions.length) return note;
    return atPoint(first, count > 1 ? `${note} So it is at ${count} points of the sweep.` : note);
  });
}

/** The result of a run, however it ended, and the findings behind it. */
export function resultOf(
  model: Model,
  work: readonly Work[],
  ending: Ending,
  shard?: Shard,
): { result: Result; findings: Findings[] } {
  const marks = { ...(shard && { shard }), ...(ending === 'interrupted' && { partial: true as const }) };
  if (typeof ending === 'object') {
    return { result: { ...refusal(ending), seed: seedOf(model), ...marks }, findings: [] };
  }
  const findings = work.map(findingsOf);
  if (ending === 'finished' && !shard) return { result: combine(model, findings, true), findings };
  const reason =
    ending === 'interrupted' || !shard
      ? 'The run was interrupted. These are the estimates so far.'
      : `This is only part ${shard.index} of ${shard.count}. Merge all parts for the result and its cross-check.`;
  return { result: { ...combineSome(model, findings, reason), ...marks }, findings };
}

/**
 * Some of a run's samples are not held against the cross-check, since one of many parts would fail it by chance. What
 * does not depend on chance still makes them unreliable.
 */
function combineSome(model: Model, findings: readonly Findings[], reason: string): Result {
  const begun = findings.map((found) => (found.samplings.length > 0 || found.check?.fault ? found : undefined));
  const result = combine(model, begun, true);
  const { notes, events, seed, choices, rows } = result;
  const broken = rows.some(({ mean, stderr = 0 }) => !Number.isFinite(mean + stderr));
  if (broken || findings.some(({ check }) => check?.fault)) return result;
  return { verdict: 'unchecked', reason, ...(notes && { notes }), events, seed, choices, rows };
}

const seedOf = ({ settings }: Model): number => settings.seed ?? defaultSeed;

/** How a computation ended, other than by bad input or an internal fault. */
export type Ending = 'finished' | 'interrupted' | UnreliableError;

export async function endingOf(computation: Promise<void>, signal?: AbortSignal): Promise<Ending> {
  try {
    await computation;
    return 'finished';
  } catch (error) {
    if (signal?.aborted && error === signal.reason) return 'interrupted';
    if (error instanceof UnreliableError) return error;
    throw error;
  }
}

export function refusal({ message }: UnreliableError): Result {
  return { verdict: 'unreliable', reason: message, events: 0, choices: [], rows: [] };
}

/** Writes files after the work. Should that fail, the error carries the result, so that it is not lost as well. */
export function keeping(result: Result, write: () => void): Result {
  try {
    write();
    return result;
  } catch (error) {
    throw error instanceof InputError ? Object.assign(error, { result }) : error;
  }
}
