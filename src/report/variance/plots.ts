import * as Plot from '@observablehq/plot';
import { sizeOf } from '../../studies/variance/series.js';
import type { StudyRow, StudySeries } from '../../studies/variance/study.js';
import { short } from '../numbers.js';
import type { Figure } from '../page.js';
import { draw, palette, type Drawing } from '../plots/draw.js';
import { spaced } from '../text.js';
import { printBox, printSetup, printSize } from './words.js';

interface Curve {
  readonly label: string;
  readonly colour: string;
  readonly series: readonly StudySeries[];
}

/** One curve for each estimator and box, in the same colours in every plot. */
export function curvesOf(all: readonly StudySeries[]): Curve[] {
  return [...new Set(all.map(printSetup))].slice(0, palette.length).map((label, i) => {
    return { label, colour: palette[i], series: all.filter((series) => printSetup(series) === label) };
  });
}

const drawable = (size: number | undefined): size is number =>
  size !== undefined && size > 0 && size < Number.MAX_VALUE;

/** A logarithmic scale over whole decades, with a tick on at most eight of them. */
function decades(label: string, values: readonly number[]): Drawing['y'] {
  const [low, high] = [
    Math.floor(Math.log10(Math.min(...values)) - 0.05),
    Math.ceil(Math.log10(Math.max(...values)) + 0.05),
  ];
  const stride = Math.ceil((high - low) / 7);
  const ticks = Array.from({ length: Math.floor((high - low) / stride) + 1 }, (_, i) => 10 ** (low + i * stride));
  const tickFormat = (value: number): string => printSize(value, 1);
  return { label, type: 'log', domain: [10 ** low, 10 ** high], nice: false, ticks, tickFormat };
}

/** Filled where the estimate is usable, and hollow where it is not. */
function dots<T extends { usable: boolean }>(points: readonly T[], colour: string, x: string, y: string): Plot.Markish {
  return Plot.dot(points, {
    x,
    y,
    r: 3.5,
    clip: true,
    stroke: colour,
    fill: (point: T) => (point.usable ? colour : 'white'),
  });
}

/**
 * A diverging standard deviation soon leaves any scale on which the others can be told apart. A plot ends this far
 * above them.
 */
const headroom = 1e6;

function ceilingOf(points: readonly { size: number; usable: boolean }[]): number {
  const usable = points.filter((point) => point.usable);
  return Math.min(1e300, headroom * Math.max(...(usable.length > 0 ? usable : points).map(({ size }) => size)));
}

const offScale = ' What is far larger runs off the top.';

export function sdFigure(curves: readonly Curve[]): Figure[] {
  // Of the series at one horizon, the first has the slices that the study chose.
  const lines = curves.map(({ colour, series }) => ({
    colour,
    rows: series.filter(({ time }, i) => time !== series[i - 1]?.time).map(({ rows }) => rows[0]),
  }));
  const all = lines.flatMap(({ rows }) => rows);
  const measured = all.map(({ sd }) => sd).filter(drawable);
  if (measured.length === 0) return [];
  const ceiling = ceilingOf(all.map(({ sd, usable }) => ({ size: sd, usable })));
  const predicted = all.map(({ predictedSd }) => predictedSd).filter((sd) => sd !== undefined && sd > 0) as number[];
  const marks = lines.map(({ colour, rows }) => {
    const seen = rows.filter(({ sd }) => drawable(sd));
    const exact = rows.filter(({ predictedSd = 0 }) => predictedSd > 0);
    return [
      Plot.line(exact, { x: 'time', y: 'predictedSd', stroke: colour, strokeWidth: 2, clip: true }),
      Plot.tickY(exact.length === 1 ? exact : [], { y: 'predictedSd', stroke: colour, clip: true }),
      Plot.line(seen, { x: 'time', y: 'sd', stroke: colour, strokeWidth: 1, strokeDasharray: '2 3', clip: true }),
      dots(seen, colour, 'time', 'sd'),
    ];
  });
  const sizes = [...measured, ...predicted];
  const y = decades(
    'standard deviation of one sample',
    sizes.map((sd) => Math.min(sd, ceiling)),
  );
  const svg = draw({
    title: 'Standard deviation against horizon',
    x: { label: 'horizon', zero: true },
    y,
    marks,
    legend: curves,
  });
  const caption = `Dots: measured, and hollow where unusable.${predicted.length ? ' Solid lines: the exact standard deviation.' : ''}`;
  return [{ name: 'spread', caption: caption + (sizes.some((sd) => sd > ceiling) ? offScale : ''), svg }];
}

/** The error of one estimate, measured over repeats where there are enough, and else its standard error. */
function errorOf(row: StudyRow): { work: number; error: number; usable: boolean } {
  const { work, usable, repeats, error, sd } = row;
  return { work, usable, error: repeats >= 4 && error !== undefined ? error : sd / Math.sqrt(sizeOf(row)) };
}

export function errorFigure(curves: readonly Curve[], time: number): Figure[] {
  const lines = curves.flatMap(({ label, colour, series }) => {
    const [first, ...finer] = series.filter((each) => each.time === time);
    if (!first) return [];
    const points = first.rows.map(errorOf).filter(({ error }) => drawable(error));
    const size = finer.length > 0 ? sizeOf(finer[0].rows[0]) : 0;
    const sliced = (finer.length > 0 ? [first, ...finer] : []).map(({ rows: [row] }) => {
      return { work: (row.work * size) / sizeOf(row), error: row.sd / Math.sqrt(size), usable: row.usable };
    });
    return [{ label, colour, points, sliced: sliced.filter(({ error }) => drawable(error)) }];
  });
  const all = lines.flatMap(({ points, sliced }) => [...points, ...sliced]);
  if (all.length === 0) return [];
  const marks = lines.map(({ colour, points, sliced }) => [
    Plot.line(points, { x: 'work', y: 'error', stroke: colour, clip: true }),
    Plot.line(sliced, { x: 'work', y: 'error', stroke: colour, strokeDasharray: '5 3', clip: true }),
    dots([...points, ...sliced.slice(1)], colour, 'work', 'error'),
  ]);
  const ceiling = ceilingOf(all.map(({ error, usable }) => ({ size: error, usable })));
  const shown = all.filter(({ error }) => error <= ceiling);
  const [works, errors] = [all.map(({ work }) => work), shown.map(({ error }) => error)];
  const [x, y] = [decades('work (nominal nanoseconds)', works), decades('error of one estimate', errors)];
  const svg = draw({ title: `Error against work at time ${short(time)}`, x, y, marks, legend: lines });
  const dashes = lines.some(({ sliced }) => sliced.length > 0) ? ' Dashes: more slices in each replica.' : '';
  return [
    {
      name: `error-${short(time)}`,
      caption: `Lines: more samples or replicas.${dashes} Hollow: unusable.${shown.length < all.length ? offScale : ''}`,
      svg,
    },
  ];
}

export function counterFigure({ series: all }: Curve): Figure[] {
  const series = spaced(
    all.filter(({ n0 }) => n0?.length),
    palette.length,
  );
  if (series.length === 0) return [];
  const lines = series.map(({ time, n0 = [], rows }, i) => ({
    label: `time ${short(time)}`,
    colour: palette[i],
    points: n0.map((count, k) => ({ k, share: count / sizeOf(rows[0]) })).filter(({ share }) => share > 0),
  }));
  const most = Math.max(1, ...series.map(({ n0 = [] }) => n0.length - 1));
  const { cutoff } = series[0];
  const svg = draw({
    title: `The sign counter${cutoff ? ` in the box ${printBox(cutoff)}` : ''}`,
    x: { label: 'n0', domain: [0, most], ticks: Math.min(most, 10) },
    y: decades(
      'share of trajectories',
      lines.flatMap(({ points }) => points.map(({ share }) => Math.min(share, 0.8))),
    ),
    marks: lines.map(({ colour, points }) => Plot.line(points, { x: 'k', y: 'share', stroke: colour, marker: 'dot' })),
    legend: lines,
  });
  return [{ name: 'n0', caption: 'The distribution of n0 at the horizon. An odd count makes a weight negative.', svg }];
}
