import { sizeOf } from '../../studies/variance/series.js';
import type { Setup, Slope, StudyRow, StudySeries, VarianceStudy } from '../../studies/variance/study.js';
import { errorBar, magnitude, short, toError } from '../numbers.js';
import { column, type Column, type Table } from '../table.js';
import { printBox, printEstimator, printPlace, printSeconds, printSize } from './words.js';

/** A table under a heading, with what a reader must know of it. */
export interface Captioned {
  readonly heading: string;
  readonly table: Table;
  readonly note: string;
}

const given = <T>(value: T | undefined, print: (value: T) => string): string | undefined =>
  value === undefined ? undefined : print(value);

/** The columns that say which series a line belongs to. */
function naming(study: VarianceStudy, items: readonly (Setup & Pick<StudyRow, 'time' | 'at'>)[]): Column[] {
  const swept = Object.keys(study.advice[0]?.at ?? {});
  return [
    ...swept.flatMap((name) => column(name, 'number', items, ({ at }) => short(at[name]))),
    ...column('time', 'number', items, ({ time }) => short(time)),
    ...column('estimator', 'text', items, printEstimator),
    ...column('box', 'text', items, ({ cutoff }) => given(cutoff, printBox)),
    ...column('slices', 'number', items, ({ slices }) => given(slices, String)),
  ];
}

function printSd({ sd, sdStderr }: StudyRow): string {
  if (sd > 0 && sd < 1e-3) return `${magnitude(sd)} ± ${magnitude(sdStderr)}`;
  return sd < 1e3 ? `${toError(sd, sdStderr)} ± ${errorBar(sd, sdStderr)}` : printSize(sd, 2);
}

const printStatus = ({ usable, resolved }: StudyRow): string | undefined =>
  [!usable && 'unusable', resolved === false && 'unresolved'].filter(Boolean).join(', ') || undefined;

const printSlope = ({ value, stderr }: Slope): string => `${value.toFixed(2)} ± ${stderr.toFixed(2)}`;

function printCoverage({ coverage, coverageInterval }: StudyRow): string | undefined {
  const [share, low, high] = [coverage ?? 0, ...(coverageInterval ?? [])].map((each) => Math.round(100 * each));
  return coverageInterval && `${share}% (${low}–${high})`;
}

export function sdTable(study: VarianceStudy): Captioned {
  const rows = study.series.map((series) => series.rows[0]);
  const unresolved = rows.some(({ resolved }) => resolved === false);
  const reasons = new Set(study.series.flatMap(({ reason }) => reason ?? []));
  return {
    heading: 'Standard deviation of one trajectory, path or replica',
    table: [
      ...naming(study, rows),
      ...column('size', 'number', rows, (row) => String(sizeOf(row))),
      ...column('sd', 'number', rows, printSd),
      ...column('predicted', 'number', rows, ({ predictedSd }) => given(predictedSd, (sd) => printSize(sd, 5))),
      ...column('', 'text', rows, printStatus),
    ],
    note: [
      describeCells(study.series),
      reasons.size > 0 ? ` Unusable: ${[...reasons].join('; or ')}.` : '',
      unresolved ? ' Unresolved: a sample of this size cannot show the predicted standard deviation.' : '',
    ].join(''),
  };
}

function describeCells(series: readonly StudySeries[]): string {
  const cells = new Set(series.map(({ observable, at }) => [observable, printPlace(at)].filter(Boolean).join(' at ')));
  return cells.size === 1
    ? `The cell of largest standard deviation is ${[...cells][0]}.`
    : 'Each line is for its cell of largest standard deviation; --format csv has them all.';
}

export function weightTable(study: VarianceStudy): Captioned[] {
  const series = study.series.filter(({ n0 }) => n0?.length);
  const rows = series.map((each) => each.rows[0]);
  const meanOf = (counts: readonly number[]): number =>
    counts.reduce((total, count, k) => total + k * count, 0) / counts.reduce((a, b) => a + b);
  const table = [
    ...naming(study, rows),
    ...column('size', 'number', rows, (row) => String(sizeOf(row))),
    ...column('effective', 'number', rows, (row) => given(row.effectiveSamples, (size) => size.toFixed(0))),
    ...column('average sign', 'number', rows, (row) => row.averageSign?.toFixed(3)),
    ...column('largest weight', 'number', rows, (row) => given(row.largestWeight, magnitude)),
    ...column('mean n0', 'number', series, ({ n0 = [] }) => meanOf(n0).toFixed(3)),
    ...column('most n0', 'number', series, ({ n0 = [] }) => String(n0.length - 1)),
  ];
  const note = 'The largest weight is a share of the total size of the weights.';
  return series.length > 0 ? [{ heading: 'Weights of the plain estimator', table, note }] : [];
}

/** So many repeats tell a coverage of 95% from one of 80%. */
const enoughRepeats = 30;

export function convergenceTable(study: VarianceStudy, timings: boolean): Captioned {
  const { series, advice } = study;
  const covered = series.map(
    ({ rows }) => rows.find(({ repeats }) => repeats >= enoughRepeats) ?? rows[rows.length - 1],
  );
  const targets = new Set(advice.map(({ targetError }) => short(targetError)));
  const target = targets.size === 1 ? `a standard error of ${[...targets][0]}` : 'the target error';
  const sliced = series.flatMap(({ sliceSlope }) => sliceSlope ?? []);
  return {
    heading: 'Convergence and cost',
    table: [
      ...naming(study, series),
      ...column('slope', 'number', series, ({ slope }) => given(slope, printSlope)),
      ...column('coverage', 'text', covered, printCoverage),
      ...column('at size', 'number', covered, (row) => given(row.coverage, () => String(sizeOf(row)))),
      ...column('work', 'number', series, ({ workToTarget }) => given(workToTarget, printWork)),
      ...column('CPU time', 'text', timings ? series : [], (each) => given(each.secondsToTarget, printSeconds)),
      ...column('', 'text', series, ({ usable }) => (usable ? undefined : 'unusable')),
    ],
    note: [
      `The slope is that of the error against the size. Work, in nominal nanoseconds, is what ${target} takes.`,
      sliced.length > 0
        ? ` With more slices, the population's slope against work is ${sliced.map(printSlope).join(', ')}.`
        : '',
    ].join(''),
  };
}

const printWork = (work: number): string => (work === Number.MAX_VALUE ? 'overflow' : magnitude(work));

export function sizeTable(study: VarianceStudy): Captioned {
  const rows = study.series.flatMap((series) => series.rows.toReversed());
  return {
    heading: 'Every sample size',
    table: [
      ...naming(study, rows),
      ...column('size', 'number', rows, (row) => String(sizeOf(row))),
      ...column('sd', 'number', rows, printSd),
      ...column('repeats', 'number', rows, ({ repeats }) => String(repeats)),
      ...column('error', 'number', rows, ({ error }) => given(error, printWork)),
      ...column('coverage', 'text', rows, printCoverage),
      ...column('events', 'number', rows, ({ events }) => (events > 0 ? String(events) : undefined)),
      ...column('', 'text', rows, printStatus),
    ],
    note: 'The error is the root mean square over the repeats. Coverage is that of 95% intervals, with its own in brackets.',
  };
}
