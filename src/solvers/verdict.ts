import { hypot } from '../math/elementary.js';
import { studentTail, studentThreshold } from '../math/statistics/student.js';
import { describeRow } from '../model/cells.js';
import type { Row } from '../model/result.js';
import { describePlan } from './methods.js';
import type { Conclusion, Findings } from './solver.js';

/** The chance of calling a correct run unreliable. Half the promised 1 in 1,000, as real tails are not quite normal. */
const falseAlarm = 5e-4;

/** What rounding and RK4's own step may add to a gap, relative to the size of the observable. */
const numericalSlack = 1e-7;

const rarePaths = 'Direct simulation itself is wrong, error bar and all, where a mean rests on paths too rare to draw.';

type Judgement = Pick<Conclusion, 'verdict' | 'reason'>;

/** Compares sampled rows with their cross-check. The chance of a false alarm is shared among all rows of all problems. */
export function judge(rows: readonly Row[], { samplings, check }: Findings, problems: number): Judgement {
  const broken = rows.find(({ mean, stderr = 0 }) => !Number.isFinite(mean + stderr));
  if (broken) {
    const reason = `${describeRow(broken)} is not finite. Check its formula for an overflow or a division by zero, or choose other observables with --observe.`;
    return { verdict: 'unreliable', reason };
  }
  if (samplings.length === 0) return { verdict: 'unchecked', reason: 'This is RK4 alone; nothing was sampled.' };
  const [{ plan }] = samplings;
  const magnitude = plan.method === 'population' ? plan.magnitude : undefined;
  const noisy = rows.find(
    ({ stderr = 0 }) => stderr * Math.sqrt(samplings[0].tally.moments.count) > (magnitude ?? Infinity),
  );
  if (noisy) {
    const reason =
      `The variance diverges: for ${describeRow(noisy)} the replicas spread wider than the answer is large. ` +
      'Try more --slices or --walkers, or a shorter time.';
    return { verdict: 'unreliable', reason };
  }
  if (!check?.reference && samplings.length < 2) {
    const reason = check?.skipped ?? 'The cross-check had not finished.';
    return { verdict: 'unchecked', reason: reason + unseenOutcomes(rows, samplings[0]) };
  }
  const count = Math.min(...samplings.map(({ tally }) => tally.moments.count));
  if (count < 2) return { verdict: 'unchecked', reason: 'One sample has no error bar. Ask for more.' };

  const chance = falseAlarm / (rows.length * problems);
  const names = [...new Set(rows.map(({ observable }) => observable))];
  const sizes = new Map(names.map((name, i) => [name, check?.magnitudes?.[i]]));
  // Counts are of order 1. Coordinates come in any unit.
  const usualSize = magnitude ?? 1;
  for (const [cell, row] of rows.entries()) {
    // A rare outcome that was never drawn leaves the sample's spread too small; one that was leaves the exact one so.
    const stderr = Math.max(row.stderr ?? 0, (check?.sd?.[cell] ?? 0) / Math.sqrt(count));
    const { direct, reference, truncation = 0 } = row;
    const size = sizes.get(row.observable) ?? usualSize;
    const boxed = describePlan(plan).cutoff !== undefined;
    const rivals = [
      { name: 'RK4', value: reference, stderr, bias: boxed ? 0 : truncation + 2 * (row.bias ?? 0) },
      {
        name: 'direct simulation',
        value: direct?.mean,
        stderr: hypot(stderr, direct?.stderr ?? 0),
        bias: truncation + 2 * (direct?.bias ?? 0),
      },
    ];
    for (const { name, value, stderr, bias } of rivals) {
      if (value === undefined) continue;
      const gap = Math.abs(row.mean - value);
      const unexplained = (gap - bias - numericalSlack * Math.max(size, Math.abs(value))) / stderr;
      if (gap === 0 || unexplained < 3 || studentTail(unexplained, count - 1) >= chance) continue;
      const reason =
        `The cross-check fails for ${describeRow(row)}: sampling gives ${row.mean.toPrecision(6)} and ${name} ` +
        `${value.toPrecision(6)}, ${(gap / stderr).toPrecision(2)} standard errors apart where chance allows ` +
        `${studentThreshold(chance, count - 1).toPrecision(2)}. Try more samples or walkers, a shorter time or a smaller --step.` +
        (samplings.some(({ plan }) => plan.method === 'direct') ? ` ${rarePaths}` : '');
      return { verdict: 'unreliable', reason };
    }
  }
  return { verdict: 'agrees' };
}

/** Direct simulation has no exact spread to put in the place of a standard error of 0. */
function unseenOutcomes(rows: readonly Row[], { plan, tally }: Findings['samplings'][number]): string {
  const alike = rows.find(({ time, sd }) => time > 0 && sd === 0);
  const { count } = tally.moments;
  if (plan.method !== 'direct' || !alike || count < 30) return '';
  return ` All paths gave one value for ${describeRow(alike)}, so others may still have a chance of 3 in ${count}.`;
}
