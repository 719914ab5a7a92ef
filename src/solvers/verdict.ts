import { studentTail } from '../math/statistics/student.js';
import { describeRow } from '../model/cells.js';
import type { Row } from '../model/result.js';
import type { Settings } from '../model/settings.js';
import type { Comparison, Evidence } from './evidence.js';
import type { Conclusion } from './solver.js';

/**
 * The chance that a correct run raises an alarm, and again that fresh samples bear it out. Together that is 1 in 4
 * million, which leaves room under the promised 1 in a million for tails that are not quite normal.
 */
const falseAlarm = 5e-4;

/** A gap of so many standard errors, and so unlikely, needs no second look. */
const beyondDoubt = { errors: 10, chance: 1e-12 };

/** A check confirms a row if its own error is within so many times the row's, or this share of the observable's size. */
const resolving = { times: 3, share: 0.02 };

/** An error bar that had to be widened past this share of the observable's size is no answer. */
const widest = 0.05;

/** Nor is a mean that rests on rare paths, has no check, and is unsure by this share of its observable's largest. */
const heavy = 0.02;

/** The lattice's value is taken to lie within so many times its stated error of the truth. */
const surelyWithin = 2;

/** Paths that may have missed something still confirm a value that they meet to this share of the observable's size. */
const slight = 1e-3;

type Judgement = Pick<Conclusion, 'verdict' | 'reason'>;

const unreliable = (reason: string): Judgement => ({ verdict: 'unreliable', reason });
const unchecked = (reason: string): Judgement => ({ verdict: 'unchecked', reason });

/** The part of a gap that no stated bias explains, in standard errors. It is infinite where nothing was sampled. */
const excessOf = ({ gap, allowance, stderr }: Comparison): number =>
  Math.abs(gap) <= allowance ? 0 : (Math.abs(gap) - allowance) / stderr;

function fails(comparison: Comparison, chance: number, errors = 3): boolean {
  const excess = excessOf(comparison);
  return !(excess < errors || studentTail(excess, comparison.samples - 1) >= chance);
}

const isBeyondDoubt = (comparison: Comparison): boolean => fails(comparison, beyondDoubt.chance, beyondDoubt.errors);

/** The comparisons that fail at a chance which all rows of all problems share. */
function alarmsIn({ comparisons }: Evidence, chance: number, problems: number): Comparison[] {
  return comparisons.filter((each) => fails(each, chance / (comparisons.length * problems)));
}

/** Whether there is an alarm that may be chance, so that fresh samples should decide. */
export function needsRepeat(evidence: Evidence, problems: number): boolean {
  const alarms = faultIn(evidence) ? [] : alarmsIn(evidence, falseAlarm, problems);
  return alarms.length > 0 && !alarms.some(isBeyondDoubt);
}

/**
 * The rows, with errors that hold what the checks found: the lattice beside a series that understated its truncation,
 * and within three error bars the check of an alarm that fresh samples have `cleared`.
 */
export function correctedRows(evidence: Evidence, problems: number, cleared: boolean): Row[] {
  const rows = evidence.rows.map((row) => {
    const { mean, stderr, reference = stderr === undefined ? mean : NaN, truncation, independent } = row;
    if (evidence.source !== 'the dual' || independent?.method !== 'lattice' || truncation === undefined) return row;
    const missed = Math.abs(reference - independent.mean) - surelyWithin * independent.error;
    return missed > truncation ? { ...row, truncation: missed } : row;
  });
  for (const { cell, gap, allowance } of cleared ? alarmsIn(evidence, falseAlarm, problems) : []) {
    const error = rows[cell].stderr === undefined ? 'truncation' : 'stderr';
    rows[cell] = { ...rows[cell], [error]: Math.max(rows[cell][error] ?? 0, (Math.abs(gap) - allowance) / 3) };
  }
  return rows;
}

/** Says so if paths that nobody sized have stopped short of a useful answer. */
export function roughness({ rows, sizes, source }: Evidence, { samples, targetError }: Settings): string | undefined {
  if (source !== 'direct simulation' || (samples ?? targetError) !== undefined) return undefined;
  const rough = rows.find(({ stderr = 0, bias = 0 }, cell) => stderr + bias > widest * sizes[cell]);
  if (!rough) return undefined;
  const advice = rough.independent
    ? `The ${rough.independent.method} beside it, or solve, may be`
    : 'A --target-error makes it';
  return `The errors of ${describeRow(rough)} are over ${100 * widest}% of its size. ${advice} more precise.`;
}

/** `repeat` is the evidence of fresh samples. They only ever decide an alarm, so the estimate stays unbiased. */
export function judge(evidence: Evidence, problems: number, repeat?: Evidence): Judgement {
  const fault = faultIn(evidence) ?? (repeat && faultIn(repeat));
  if (fault) return unreliable(fault);

  // Without fresh samples, one look must be as sure as two.
  const alarms = alarmsIn(evidence, repeat ? falseAlarm : falseAlarm * falseAlarm, problems);
  const isCleared = ({ cell, against, gap }: Comparison): boolean => {
    const again = repeat?.comparisons.filter((each) => each.cell === cell && each.against === against) ?? [];
    return again.length > 0 && again.every((each) => each.gap * gap < 0 || !fails(each, falseAlarm / alarms.length));
  };
  const failed = alarms.find(isBeyondDoubt) ?? alarms.find((alarm) => !isCleared(alarm));
  if (failed) return unreliable(contradiction(failed, evidence, repeat !== undefined));
  return confirmation(evidence);
}

/** What makes rows unreliable whatever a check says. */
function faultIn({ rows, sizes, fault, unsure, raised, unbounded, check }: Evidence): string | undefined {
  const broken = rows.find(({ mean, stderr = 0 }) => !Number.isFinite(mean + stderr));
  if (broken) {
    return `${describeRow(broken)} is not finite. Check its formula for an overflow or a division by zero, or choose other observables with --observe.`;
  }
  if (fault) return fault;
  const independent = check?.independent;
  const peaks = new Map<string, number>();
  for (const { observable, mean } of unbounded.size > 0 ? rows : []) {
    peaks.set(observable, Math.max(peaks.get(observable) ?? 0, Math.abs(mean)));
  }
  const cell = rows.findIndex(({ observable, stderr = 0 }, cell) => {
    if (!unsure[cell]) return false;
    if (independent?.values) return raised[cell] && stderr > widest * sizes[cell];
    // With nothing to hold it against, a wide bar on a heavy tail is the best sign that most of the mean is missing.
    return independent?.diverges ?? (unbounded.has(observable) && stderr > heavy * (peaks.get(observable) ?? 0));
  });
  if (cell < 0) return undefined;
  const rare = `Direct simulation cannot give ${describeRow(rows[cell])}: ${unsure[cell]}`;
  if (independent?.diverges) return `${rare}. ${independent.skipped}`;
  if (!independent?.values) return `${rare}. Try solve, a shorter time, or the dual with --estimator population.`;
  return `${rare}. The ${independent.method} gives ${digits(independent.values[cell])}. Use solve, which needs no paths.`;
}

const digits = (value: number): string => value.toPrecision(6);

/** Says which two values differ, and blames one only where the evidence does. */
function contradiction(failed: Comparison, { rows, source, check }: Evidence, repeated: boolean): string {
  const { cell, against, value, gap, stderr } = failed;
  const distance = stderr > 0 ? `, ${(Math.abs(gap) / stderr).toPrecision(2)} standard errors apart` : '';
  const again = repeated && stderr > 0 ? ' Fresh samples do not clear it.' : '';
  const own = against === 'RK4' ? 'sampling' : source;
  const facts = `The cross-check fails for ${describeRow(rows[cell])}: ${own} gives ${digits(value + gap)} and ${against} ${digits(value)}${distance}.${again}`;
  if (against === 'RK4') return `${facts} Try more samples or walkers, a shorter time or a smaller --step.`;
  if (source !== 'the dual') {
    const doubted =
      against === 'the dual' ? 'the series has converged to a wrong value' : 'the lattice has missed a narrow feature';
    return `${facts} Either the paths have missed rare ones or need a shorter step, or ${doubted}. To tell which, run with more --samples and a smaller --step.`;
  }
  const doubt = check?.independent?.doubt;
  if (against === 'direct simulation' && !doubt) {
    return `${facts} Either the series has converged to a wrong value, or the mean rests on paths too rare to draw. To tell which, use --estimator direct with more --samples, or for up to three variables solve --basis lattice.`;
  }
  const cause = doubt ?? 'its paths may go where the expansion does not reach';
  return `${facts} The dual's series does not describe this process: ${cause}. Use run --estimator direct${against === 'the lattice' ? ', or solve --basis lattice' : ''}.`;
}

/** No check has failed. The verdict is `agrees` only if one could have. */
function confirmation({ rows, sizes, comparisons, samples, unsure, blind, source, check }: Evidence): Judgement {
  const independent = check?.independent;
  const compared = new Set(comparisons.map(({ cell }) => cell));
  const cell = rows.findIndex((row, cell) => {
    if (!independent) return !compared.has(cell);
    const isHeld = compared.has(cell) || (samples !== 1 && (unsure[cell] ?? blind[cell]));
    return !(isHeld && isConfirmed(row, sizes[cell], blind[cell]));
  });
  if (cell < 0) return { verdict: 'agrees' };

  const row = rows[cell];
  const alone = source === 'RK4' || (source === 'the dual' && samples === undefined && !independent);
  const lack =
    samples === 1
      ? 'One sample has no error bar. Ask for more.'
      : row.independent || (row.reference !== undefined && !independent)
        ? `The cross-check is too coarse to confirm ${describeRow(row)}${blind[cell] ? `: ${blind[cell]}` : ''}.`
        : (independent?.skipped ??
          check?.skipped ??
          (alone ? 'This is RK4 alone; nothing was sampled.' : 'The cross-check had not finished.'));
  if (independent?.doubt) {
    return unreliable(
      `The dual's series may not describe this process, since ${independent.doubt}, and nothing confirms it. ${lack} Use run --estimator direct.`,
    );
  }
  const rare = unsure.findIndex((reason) => reason);
  const warning =
    rare < 0 || independent?.values
      ? ''
      : ` The error bar of ${describeRow(rows[rare])} may be too narrow: ${unsure[rare]}.`;
  return unchecked(lack + warning);
}

/** A check whose error bar is not to be trusted can refute nothing, and confirms only what it comes near. */
function isConfirmed(
  { mean, stderr = 0, truncation = 0, bias = 0, independent }: Row,
  size: number,
  blind?: string,
): boolean {
  if (!independent) return false;
  const own = stderr + truncation + bias;
  const isNear =
    Math.abs(mean - independent.mean) <= Math.max(resolving.times * (own + independent.error), slight * size);
  const isFine = independent.error <= Math.max(blind ? 0 : resolving.times * own, resolving.share * size);
  return Number.isFinite(size + own) && isFine && (isNear || !blind);
}
