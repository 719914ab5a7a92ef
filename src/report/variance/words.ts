import type { Settings } from '../../model/settings.js';
import type { PlainReach, Setup, StudyAdvice, VarianceStudy } from '../../studies/variance/study.js';
import { duration, short } from '../numbers.js';
import { counted, listed } from '../text.js';

export const printBox = (cutoff: readonly number[]): string => listed(cutoff.map(String), 5, '×');

/** An estimator's name, with its form if that is not the one that `run` takes by default. */
export function printEstimator({ estimator, cutoff, exactJumps, scheme }: Setup): string {
  if (scheme === 'euler') return `${estimator} (Euler)`;
  return cutoff && exactJumps === 0 ? `${estimator} (every jump)` : estimator;
}

/** Such as `plain 16×12`. */
export const printSetup = (setup: Setup): string =>
  setup.cutoff ? `${printEstimator(setup)} ${printBox(setup.cutoff)}` : printEstimator(setup);

export function printPlace(at: Readonly<Record<string, number>>): string {
  return listed(
    Object.entries(at).map(([name, value]) => `${name} = ${short(value, 4)}`),
    4,
  );
}

/** A size of any order, in so many digits. */
export function printSize(size: number, digits: number): string {
  if (size === Number.MAX_VALUE) return 'overflow';
  return size !== 0 && (size >= 1e5 || size < 1e-4)
    ? size.toExponential(Math.min(digits - 1, 2)).replace('+', '')
    : short(size, digits);
}

const secondsInYear = 31_557_600;

export function printSeconds(seconds: number): string {
  if (seconds === Number.MAX_VALUE) return 'overflow';
  return seconds < secondsInYear ? duration(seconds) : `${printSize(seconds / secondsInYear, 2)} years`;
}

export function studyVerdict({ verdict, reason, partial, series }: VarianceStudy): { word: string; detail: string } {
  if (partial)
    return { word: 'partial', detail: 'The study was interrupted, and these are the series that it had finished.' };
  if (verdict !== 'agrees') return { word: verdict, detail: reason ?? '' };
  const checked = series.filter(({ usable, rows }) => usable && rows[0].reference !== undefined).length;
  const unusable = series.filter(({ usable }) => !usable).length;
  const rest = unusable > 0 ? ` ${unusable} more ${unusable > 1 ? 'are' : 'is'} unusable, and no answer.` : '';
  return {
    word: verdict,
    detail: `${counted(checked, 'usable series agrees', 'usable series agree')} with the reference.${rest}`,
  };
}

/** The advice in sentences. */
export function adviceLines({ advice }: VarianceStudy): string[] {
  return advice.flatMap((each) => {
    const place = printPlace(each.at);
    return [...each.plain.map(describeReach), describeChoice(each)].map((line) =>
      place ? `With ${place}: ${line}` : line,
    );
  });
}

function describeReach({ cutoff, horizon, rescaledHorizon = 0, exact, atLeast }: PlainReach): string {
  const subject = `Plain sampling ${cutoff ? `in the box ${printBox(cutoff)}` : 'without a box'}`;
  const limit =
    horizon > 0 ? `up to time ${short(horizon)}${atLeast ? ' at least' : ''}` : 'at none of the horizons tried';
  const rescaled = rescaledHorizon > horizon ? `, or ${short(rescaledHorizon)} once run has rescaled it` : '';
  return `${subject} is usable ${limit}${rescaled}, by ${exact ? 'its exact standard deviation' : 'the tail of its weights'}.`;
}

function describeChoice({ targetError, time, settings }: StudyAdvice): string {
  const goal = `a standard error of ${short(targetError)}`;
  if (!settings || time === undefined) {
    return `Nothing that was studied reaches ${goal}. Try a shorter time, another estimator or another box.`;
  }
  return `For ${goal} at time ${short(time)}, the least work is to run with\n  ${asFlags(settings)}`;
}

function asFlags(settings: Settings): string {
  const flags = Object.entries(settings).map(([key, value]: [string, unknown]) => {
    const pairs =
      typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.entries(value) : undefined;
    const text = pairs ? pairs.map((pair) => pair.join('=')).join() : String(value);
    return `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()} ${text}`;
  });
  return flags.join(' ');
}
