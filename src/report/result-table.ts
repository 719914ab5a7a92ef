import type { Row } from '../model/result.js';
import { groupRows, type Axis, type Layout } from './layout.js';
import { gapOf, errorBar, isNegligible, magnitude, short, toError, checkOf } from './numbers.js';
import { column, type Column, type Table } from './table.js';
import { listed, spaced } from './text.js';

/** A table of the rows, with only those columns that some row fills. */
export function resultTable(rows: readonly Row[], { axes }: Layout): Table {
  const numbers = (heading: string, cell: (row: Row) => string | undefined): Column[] =>
    column(heading, 'number', rows, cell);
  const optional = (
    heading: string,
    read: (row: Row) => number | undefined,
    print: (value: number, row: Row) => string,
  ): Column[] =>
    numbers(heading, (row) => {
      const value = read(row);
      return value === undefined ? undefined : print(value, row);
    });
  const likeMean = (value: number, row: Row): string =>
    hasNoSpread(row) ? short(value) : toError(value, resolution(row));
  const placeColumn = (axis: Axis): Column[] => numbers(axis.name, axisPrinter(axis));

  return [
    ...axes.filter(({ kind }) => kind === 'time').flatMap(placeColumn),
    ...column('observable', 'text', rows, (row) => row.observable),
    ...axes.filter(({ kind }) => kind !== 'time').flatMap(placeColumn),
    ...numbers(rows[0]?.stderr === undefined ? 'mean' : 'mean ± stderr', (row) =>
      row.stderr === undefined ? likeMean(row.mean, row) : withError(row.mean, row.stderr),
    ),
    ...numbers('sd', ({ sd }) => (sd === undefined ? undefined : spread(sd))),
    ...(rows[0]?.quantiles ?? []).flatMap(({ probability }, i) =>
      numbers(`${short(100 * probability)}%`, ({ quantiles }) => quantiles && short(quantiles[i].value)),
    ),
    ...optional('RK4', (row) => row.reference, likeMean),
    ...(['lattice', 'series'] as const).flatMap((method) =>
      numbers(method, (row) => {
        const { independent } = row;
        if (independent?.method !== method) return undefined;
        // Its error shows only where the digits that the row deserves would hide it.
        return independent.error > resolution(row) / 10
          ? withError(independent.mean, independent.error)
          : likeMean(independent.mean, row);
      }),
    ),
    ...numbers('direct', ({ direct, independent }) => {
      if (direct) return withError(direct.mean, direct.stderr);
      return independent?.method === 'direct' ? withError(independent.mean, independent.error) : undefined;
    }),
    ...optional('gap', gapOf, (gap) => `${gap <= -0.05 ? '-' : '+'}${Math.abs(gap).toFixed(1)}σ`),
    ...optional('truncation', (row) => row.truncation, magnitude),
    ...optional('lost', (row) => row.lostProbability, magnitude),
    ...optional('step bias', (row) => row.bias ?? row.direct?.bias, magnitude),
  ];
}

/** At most `most` of the rows. It drops times first, as the last one usually matters most. */
export function excerpt(rows: readonly Row[], most: number): readonly Row[] {
  if (rows.length <= most) return rows;
  const times = [...new Set(rows.map(({ time }) => time))].sort((a, b) => a - b);
  const kept = new Set(spaced(times, Math.max(1, Math.floor((most * times.length) / rows.length))));
  const left = rows.filter(({ time }) => kept.has(time));
  const observables = [...groupRows(left, (row) => row.observable).values()].slice(0, most);
  const shown = new Set(observables.flatMap((group) => spaced(group, Math.floor(most / observables.length))));
  return left.filter((row) => shown.has(row));
}

/** What a table of these rows leaves unsaid: where they all stand, what its numbered points are, and what ± 0 means. */
export function tableNotes(rows: readonly Row[], { shared, axes, points }: Layout): string[] {
  const point = axes.find(({ kind }) => kind === 'point');
  const numbers = point ? [...new Set(rows.map(point.of))] : [];
  const legend = numbers.map((number) => `Point ${number}: ${points[number - 1]}`);
  const warning = rows.some(mayBeMistakenForExact)
    ? '± 0 means that all samples were equal. Rare outcomes may have been missed.'
    : '';
  return [shared && `At ${shared}`, ...listed(legend, 6, '\n').split('\n'), warning].filter((note) => note !== '');
}

const hasNoSpread = ({ mean, stderr }: Row): boolean => stderr !== undefined && isNegligible(stderr, mean);

function mayBeMistakenForExact(row: Row): boolean {
  const [{ time, mean }, reference] = [row, checkOf(row)?.mean];
  return time > 0 && hasNoSpread(row) && (reference === undefined || short(reference) !== short(mean));
}

const withError = (value: number, error: number): string => `${toError(value, error)} ± ${errorBar(value, error)}`;

/** Three digits, trailing zeros included. */
const spread = (sd: number): string => (sd === 0 ? '0' : toError(sd, sd / 10));

/** The error that decides how many digits a row deserves. Without one, seven or eight leave room for RK4's own step. */
function resolution({ mean, stderr, truncation = 0 }: Row): number {
  return stderr ?? Math.max(truncation, 1e-6 * Math.abs(mean));
}

/** Prints an axis in the fewest digits that keep its values apart. */
function axisPrinter({ of, values }: Axis): (row: Row) => string {
  const size = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const digits = [6, 9, 12].find((n) => new Set(values.map((value) => short(value, n))).size === values.length);
  // A grid that passes through zero may miss it by a rounding error, unlike one that is meant to span many decades.
  const crossesZero = values.some((value) => value < 0);
  return (row) => (crossesZero && Math.abs(of(row)) < 1e-15 * size ? '0' : short(of(row), digits ?? 17));
}
