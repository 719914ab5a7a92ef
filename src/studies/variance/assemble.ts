import { log10 } from '../../math/elementary.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Model, Problem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import { defaultSeed, type Settings } from '../../model/settings.js';
import type { Findings } from './run.js';
import { seriesOf, type Finished } from './series.js';
import type { VarianceStudy, PlainReach, StudyAdvice, StudySeries } from './study.js';

const present = <T>(items: readonly (T | undefined)[]): T[] => items.filter((item) => item !== undefined);

/** Joins the findings of each point of the sweep. An interrupted study gives no advice. */
export function assemble(
  { problems, settings }: Model,
  findings: readonly Findings[],
  { timings, partial }: { timings: boolean; partial: boolean },
): VarianceStudy {
  const parts = problems.map((problem, i) => {
    const finished = present(findings[i].finished);
    const targetError = settings.targetError ?? usualTargetError(finished);
    const series = seriesOf(finished, targetError, timings);
    const advice = adviceOf(problem, finished, series, { exact: present(findings[i].reaches), targetError });
    return { finished, series, advice };
  });
  const finished = parts.flatMap((part) => part.finished);
  const trials = finished.flatMap((each) => each.trials);
  const study: VarianceStudy = {
    ...verdictOf(finished),
    partial: partial || undefined,
    events: trials.reduce((total, { events }) => total + events, 0),
    seed: settings.seed ?? defaultSeed,
    notes: [...new Set(findings.flatMap(({ notes }) => present(notes)))],
    advice: partial ? [] : parts.map(({ advice }) => advice),
    series: parts.flatMap(({ series }) => series),
    rows: trials.flatMap(({ rows }) => rows),
  };
  return withoutGaps(study);
}

/** Only the largest size of each series counts: that small samples can mislead is what a study is there to show. */
function verdictOf(finished: readonly Finished[]): Pick<VarianceStudy, 'verdict' | 'reason'> {
  const judged = finished.map(({ trials }) => trials[0]);
  const failed = judged.find(({ verdict }) => verdict === 'unreliable');
  if (failed)
    return { verdict: 'unreliable', reason: `With the ${failed.rows[0].estimator} estimator: ${failed.reason}` };
  if (judged.some(({ verdict }) => verdict === 'agrees')) return { verdict: 'agrees' };
  const usable = finished.find(({ trials }) => !trials[0].flaw);
  const reason = usable
    ? (usable.configuration.check.skipped ?? 'There is no reference to compare with.')
    : 'No series is usable.';
  return { verdict: 'unchecked', reason };
}

/** Drops the fields that are undefined, in place, so that the study is what its JSON says. */
function withoutGaps<T>(value: T): T {
  if (Array.isArray(value)) value.forEach(withoutGaps);
  else if (typeof value === 'object' && value !== null) {
    for (const [key, item] of Object.entries(value)) {
      if (item === undefined) Reflect.deleteProperty(value, key);
      else withoutGaps(item);
    }
  }
  return value;
}

/** The power of ten nearest to a thousandth of the answers, or of their standard deviation where they are about 0. */
function usualTargetError(finished: readonly Finished[]): number {
  const sizes = finished
    .flatMap(({ trials }) => trials[0].rows)
    .map(({ usable, mean = 0, sd, reference = 0, truncation = 0 }) => {
      if (usable) return Math.max(Math.abs(mean), sd / 10);
      return truncation < Math.abs(reference) / 20 ? reference : 0;
    });
  return Number(`1e${Math.round(log10(largest(sizes) || 1)) - 3}`);
}

/** `series` sums up `finished`, entry for entry. `exact` has the plain estimator's reach in each box. */
function adviceOf(
  problem: Problem,
  finished: readonly Finished[],
  series: readonly StudySeries[],
  { exact, targetError }: { exact: readonly PlainReach[]; targetError: number },
): StudyAdvice {
  const boxAllows = (i: number): boolean =>
    !series[i].cutoff || finished[i].trials[0].rows.every(({ truncation = 0 }) => truncation <= targetError);
  // Euler's scheme is there for comparison, and is no choice of `run`.
  const best = series
    .filter(({ usable, scheme }, i) => usable && scheme !== 'euler' && boxAllows(i))
    .sort((a, b) => b.time - a.time || (a.workToTarget ?? 0) - (b.workToTarget ?? 0))
    .at(0);
  return {
    at: problem.swept,
    targetError,
    plain: exact.length > 0 || problem.kind === 'network' ? exact : sampledReach(series),
    time: best?.time,
    settings: best && { ...settingsOf(problem, best), targetError },
  };
}

/** Without a box, the last of the study's horizons before the first that is unusable. */
function sampledReach(series: readonly StudySeries[]): PlainReach[] {
  const plain = series.filter(({ estimator }) => estimator === 'plain');
  if (plain.length === 0) return [];
  const failed = plain.findIndex(({ usable }) => !usable);
  const longest = series[series.length - 1].time;
  const horizon = (failed < 0 ? plain.at(-1) : plain[failed - 1])?.time ?? 0;
  return [{ horizon, exact: false, atLeast: horizon === longest || undefined }];
}

function settingsOf(
  problem: Problem,
  { estimator, cutoff, walkers, slices, exactJumps, bases = [] }: StudySeries,
): Settings {
  const variables = new Set(problem.kind === 'langevin' ? problem.variables.map(({ name }) => name) : []);
  // A cutoff means something else in another basis, so one other than the plain powers has to go with it.
  const unusual = bases.filter(
    ({ variable, basis, scale, centre }) =>
      variables.has(variable) && (basis !== 'power' || scale !== 1 || centre !== 0),
  );
  const byVariable = <Key extends keyof BasisChoice>(key: Key): Record<string, BasisChoice[Key]> | undefined =>
    unusual.length > 0 ? Object.fromEntries(unusual.map((choice) => [choice.variable, choice[key]])) : undefined;
  const basis = { basis: byVariable('basis'), scale: byVariable('scale'), centre: byVariable('centre') };
  return { estimator, cutoff, walkers, slices, ...(cutoff && exactJumps === 0 && { exactJumps }), ...basis };
}
