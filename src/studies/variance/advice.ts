import { log10 } from '../../math/elementary.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Problem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import type { Settings } from '../../model/settings.js';
import type { Finished } from './series.js';
import type { PlainReach, StudyAdvice, StudySeries } from './study.js';

/** The power of ten nearest to a thousandth of the answers, or of their standard deviation where they are about 0. */
export function usualTargetError(finished: readonly Finished[]): number {
  const sizes = finished
    .flatMap(({ trials }) => trials[0].rows)
    .map(({ usable, mean = 0, sd, reference = 0, truncation = 0 }) => {
      if (usable) return Math.max(Math.abs(mean), sd / 10);
      return truncation < Math.abs(reference) / 20 ? reference : 0;
    });
  return Number(`1e${Math.round(log10(largest(sizes) || 1)) - 3}`);
}

/** `series` sums up `finished`, entry for entry. `exact` has the plain estimator's reach in each box. */
export function adviceOf(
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
