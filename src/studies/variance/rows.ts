import { standardDeviation } from '../../math/statistics/moments.js';
import { studentThreshold } from '../../math/statistics/student.js';
import type { Problem } from '../../model/problem.js';
import type { Row, Verdict } from '../../model/result.js';
import { conclude } from '../../solvers/conclude.js';
import { describePlan, samplerOf } from '../../solvers/methods.js';
import type { Configuration, Trial } from './configuration.js';
import { costs } from './design.js';
import type { Measurement } from './measure.js';
import { coverageOf, errorOf, saturated, sdError, wilsonInterval } from './statistics.js';
import type { Setup, StudyRow } from './study.js';
import { weightFigures } from './weights.js';

/** One trial's rows. `flaw` says why they are unusable; the verdict counts only if that was not known beforehand. */
export interface Judged {
  readonly rows: readonly StudyRow[];
  readonly flaw?: string;
  readonly verdict: Verdict;
  readonly reason?: string;
}

/** A sample whose standard deviation is short of the exact one by more than this factor has a misleading error bar. */
const mostUnderstated = 1.5;

/** A standard deviation that is less sure than this share of itself is not resolved. */
const mostSdError = 0.1;

export function setupOf({ plan }: Configuration): Setup {
  const { estimator = 'plain', cutoff, walkers, slices, exactJumps, sampledShare, step } = describePlan(plan);
  const scheme = plan.method === 'direct' ? plan.scheme : undefined;
  return { estimator, cutoff, walkers, slices, exactJumps, sampledShare, scheme, step };
}

/** `problem` ends at the configuration's horizon. The chance of a false alarm is shared among so many `comparisons`. */
export function judgeTrial(
  problem: Problem,
  configuration: Configuration,
  trial: Trial,
  measured: Measurement,
  comparisons: number,
): Judged {
  const { plan, check } = configuration;
  const { size, repeats, visible } = trial;
  const { first, blocks, estimates, weights } = measured;
  const { rows, verdict, reason } = conclude(problem, {}, { samplings: [{ plan, tally: first }], check }, comparisons);
  const known = configuration.flaw ?? flawOfSd(configuration, measured);
  const flaw = known ?? (verdict === 'unreliable' ? 'the cross-check fails' : undefined);

  const events = measured.events / repeats;
  const work =
    size * configuration.fixedCost + events * (problem.kind === 'network' ? costs.networkEvent : costs.event);
  const width = studentThreshold(0.05, size - 1);

  function rowOf({ time, observable, at, mean, stderr, reference, truncation, bias }: Row, cell: number): StudyRow {
    const sd = standardDeviation(first.moments, cell);
    const predictedSd = check.sd?.[cell];
    const seenError = sdError(first.moments, blocks, cell);
    // A sample that lacks its rare weights also understates how unsure its standard deviation is.
    const sureness = Math.max(seenError, visible?.stderr[cell] ?? 0);
    const resolved =
      predictedSd === undefined ? undefined : resolves(predictedSd, visible?.sd[cell] ?? (sd && predictedSd), sureness);
    const means = estimates.map((moments) => moments.mean[cell]);
    const truth = Number.isFinite(reference) ? reference : undefined;
    const coverage = truth === undefined || repeats < 2 ? undefined : coverageOf(estimates, cell, truth, width);
    return {
      time,
      observable,
      at,
      ...setupOf(configuration),
      [samplerOf(plan).unit]: size,
      usable: !flaw,
      ...(!flaw && { mean, stderr }),
      sd: saturated(sd),
      sdStderr: saturated(resolved ? sureness : seenError),
      predictedSd: predictedSd === undefined ? undefined : saturated(predictedSd),
      resolved,
      reference: truth,
      truncation: truncation && saturated(truncation),
      bias: bias && saturated(bias),
      repeats,
      ...(repeats > 1 && errorOf(means, truth)),
      coverage,
      coverageInterval: coverage === undefined ? undefined : wilsonInterval(coverage, repeats),
      ...(weights && weightFigures(weights[Math.floor((cell * weights.length) / rows.length)])),
      events: Math.round(events),
      work: Math.round(work),
    };
  }
  return { rows: rows.map(rowOf), flaw, ...(known ? { verdict: 'unchecked' } : { verdict, reason }) };
}

/** Whether a sample sees all of the exact standard deviation but for one standard error, and that error is small. */
function resolves(exact: number, visible: number, stderr: number): boolean {
  return exact - visible <= stderr && stderr <= mostSdError * exact && exact < Infinity;
}

function flawOfSd({ plan, check, slightSd }: Configuration, { first: { moments } }: Measurement): string | undefined {
  const seen = moments.mean.map((_, cell) => standardDeviation(moments, cell));
  if (seen.some((sd) => !(sd < (plan.method === 'population' ? plan.magnitude : Infinity))))
    return 'the variance diverges';
  const short = slightSd && check.sd?.some((sd, cell) => sd > Math.max(slightSd[cell], mostUnderstated * seen[cell]));
  return short ? 'the sample is too small to show its standard deviation' : undefined;
}
