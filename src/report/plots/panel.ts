import type { Result, Row } from '../../model/result.js';
import { describePlace, groupRows, layoutOf, type Axis } from '../layout.js';
import { spaced } from '../text.js';
import { palette, type Drawing } from './draw.js';

export interface Series {
  readonly label: string;
  readonly colour: string;
  readonly rows: readonly Row[];
}

/** The rows of one observable, arranged for a plot. */
export interface Panel {
  readonly observable: string;
  readonly title: string;
  readonly x: Axis;
  /** One for each combination of the other axes, with its rows in the order of `x`. */
  readonly series: readonly Series[];
  readonly legend: Drawing['legend'];
  /** For the caption: what was left out, if anything. */
  readonly note: string;
}

/** A plot is no wider than this many points. */
const mostPoints = 600;

/** Plots against the axis with the most values, or with `overTime` against the time wherever that varies. */
export function panelOf(result: Pick<Result, 'rows' | 'choices'>, overTime: boolean): Panel {
  const { axes, shared } = layoutOf(result);
  const only: Axis = { name: 'point', kind: 'point', of: () => 1, values: [1] };
  const merit = ({ kind, values }: Axis): number => (overTime && kind === 'time' ? Infinity : values.length);
  const x = axes.reduce((best, axis) => (merit(axis) > merit(best) ? axis : best), only);
  const others = axes.filter((axis) => axis !== x);
  const { series, legend, note } = seriesOf(result.rows, others);
  const [{ observable }] = result.rows;
  const along = (rows: readonly Row[]): Row[] => rows.toSorted((a, b) => x.of(a) - x.of(b));
  return {
    observable,
    title: shared ? `${observable} at ${shared}` : observable,
    x,
    series: series.map((one) => ({ ...one, rows: spaced(along(one.rows), mostPoints) })),
    legend,
    note: note + (series.some(({ rows }) => rows.length > mostPoints) ? ' Points are thinned evenly.' : ''),
  };
}

/** One series for each combination of the axes' values, as far as the colours go. */
export function seriesOf(rows: readonly Row[], axes: readonly Axis[]): Pick<Panel, 'series' | 'legend' | 'note'> {
  const groups = [...groupRows(rows, (row) => axes.map(({ of }) => of(row)).join()).values()];
  const series = spaced(groups, palette.length).map((group, i) => {
    return { label: describePlace(axes, group[0]), colour: palette[i], rows: group };
  });
  const note = series.length < groups.length ? ` Showing ${series.length} of ${groups.length} series.` : '';
  return { series, legend: axes.length ? series : [], note };
}

/** The horizontal scale: whole numbers for points, and logarithmic for values that are spread over decades. */
export function horizontal({ name, kind, values }: Axis): Drawing['x'] {
  if (kind === 'point') return { label: name, domain: [0.5, values.length + 0.5], ticks: spaced(values, 10) };
  const sorted = values.toSorted((a, b) => a - b);
  const [least, median, most] = [0, sorted.length >> 1, sorted.length - 1].map((i) => sorted[i]);
  const decades = least > 0 && most >= 100 * least && median <= most / 5;
  return { label: name, type: decades ? 'log' : 'linear' };
}
