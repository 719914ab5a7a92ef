import type { Model } from '../../model/problem.js';
import { defaultSeed } from '../../model/settings.js';
import { adviceOf, usualTargetError } from './advice.js';
import type { Findings } from './run.js';
import { seriesOf, type Finished } from './series.js';
import type { VarianceStudy } from './study.js';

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
