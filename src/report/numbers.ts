import type { Row } from '../model/result.js';

/** A row's first cross-check: RK4 if it has that, or else the independent value. */
export function checkOf({
  reference,
  direct,
  independent,
  bias,
}: Row): { name: string; mean: number; error: number } | undefined {
  // Direct simulation is held against the dual's RK4 only for want of a lattice.
  if (reference !== undefined && (bias === undefined || !independent))
    return { name: 'RK4', mean: reference, error: 0 };
  if (independent) return { ...independent, name: independentNames[independent.method] };
  return direct && { name: independentNames.direct, mean: direct.mean, error: direct.stderr };
}

export const independentNames = { lattice: 'the lattice', direct: 'direct simulation', series: 'the dual' } as const;

/** How far a sampled estimate lies above its cross-check, in standard errors. Undefined if it lacks either. */
export function gapOf(row: Row): number | undefined {
  const [{ mean, stderr }, check] = [row, checkOf(row)];
  if (!check || stderr === undefined) return undefined;
  const error = Math.hypot(stderr, check.error);
  return isNegligible(error, mean) ? undefined : (mean - check.mean) / error;
}

/** What the rows were checked against. */
export const checkName = (rows: readonly Row[]): string => rows.map(checkOf).find(Boolean)?.name ?? 'RK4';

/** More digits than these would show rounding, not the answer. */
const mostDigits = 12;

const exponentOf = (value: number): number => Number(value.toExponential(1).split('e')[1]);

/** A number in at most `digits` significant digits, without trailing zeros. */
export function short(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential().replace('+', '') : String(rounded);
}

/** The size of an error, such as `4.5e-5`. */
export function magnitude(error: number): string {
  return error === 0 ? '0' : error.toExponential(1).replace('+', '');
}

/** Whether an error bar is only what rounding leaves of none. */
export function isNegligible(error: number, value: number): boolean {
  return error <= Math.abs(value) * 10 ** -mostDigits;
}

/** `value` down to the second significant digit of `error`. */
export function toError(value: number, error: number): string {
  if (!Number.isFinite(value + error) || isNegligible(error, value)) return short(value, mostDigits);
  const decimals = 1 - exponentOf(error);
  if (decimals <= 10 && Math.max(Math.abs(value), error) < 1e9) {
    return value.toFixed(Math.max(0, decimals)).replace(/^-(?=[0.]+$)/, '');
  }
  const digits = Math.max(0, exponentOf(value) + decimals);
  if (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e9) return value.toPrecision(digits + 1);
  return value === 0 ? '0' : value.toExponential(digits).replace('+', '');
}

/** The error bar that goes with `toError(value, error)`. */
export function errorBar(value: number, error: number): string {
  return isNegligible(error, value) ? '0' : toError(error, error);
}

/** Such as `0.42 s`, `3 min 20 s` and `2 h 5 min`. */
export function duration(seconds: number): string {
  if (seconds < 59.5) return `${short(seconds, 2)} s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
