import * as Plot from '@observablehq/plot';
import type { Row } from '../../model/result.js';
import { short } from '../numbers.js';
import type { Figure } from '../page.js';
import { draw } from './draw.js';
import { horizontal, type Panel } from './panel.js';

interface Band {
  readonly caption: string;
  readonly y1: (row: Row) => number | undefined;
  readonly y2: (row: Row) => number | undefined;
}

/** An ordinary network's mean, in a band that shows how single trajectories spread. */
export function courseFigure({ observable, title, x, series, legend, note }: Panel): Figure {
  const all = series.flatMap(({ rows }) => rows);
  const { caption: spread, y1, y2 } = bandOf(all[0]);
  const edge = (sign: number) => (row: Row) => row.mean + sign * 2 * (row.stderr ?? NaN);
  const marks = [
    series.map(({ rows, colour }) => [
      Plot.areaY(rows, { x: x.of, y1, y2, fill: colour, fillOpacity: 0.14 }),
      Plot.areaY(rows, { x: x.of, y1: edge(-1), y2: edge(1), fill: colour, fillOpacity: 0.35 }),
    ]),
    series.map(({ rows, colour }) => [
      Plot.line(rows, { x: x.of, y: 'mean', stroke: colour, marker: rows.length <= 15 ? 'dot' : 'none' }),
      Plot.line(rows, { x: x.of, y: 'reference', stroke: 'black', strokeWidth: 1, strokeDasharray: '4 4' }),
    ]),
  ];
  const caption = [
    'Line: the mean.',
    all[0].stderr === undefined ? '' : ` Dark band: ±2 standard errors. Light band: ${spread}.`,
    all.some((row) => row.reference !== undefined) ? ' Dashes: RK4.' : '',
    note,
  ].join('');
  return {
    name: observable,
    caption,
    svg: draw({ title, x: horizontal(x), y: { label: observable, nice: false, inset: 8 }, marks, legend }),
  };
}

/** The outermost quantiles if there are any, else one standard deviation either way. */
function bandOf({ quantiles = [] }: Row): Band {
  const ranked = quantiles
    .map(({ probability }, i) => ({ probability, i }))
    .sort((a, b) => a.probability - b.probability);
  if (ranked.length < 2) {
    const edge = (sign: number) => (row: Row) => row.mean + sign * (row.sd ?? NaN);
    return { caption: '±1 standard deviation', y1: edge(-1), y2: edge(1) };
  }
  const [low, high] = [ranked[0], ranked[ranked.length - 1]];
  return {
    caption: `from the ${short(100 * low.probability)}% to the ${short(100 * high.probability)}% quantile`,
    y1: (row) => row.quantiles?.[low.i].value,
    y2: (row) => row.quantiles?.[high.i].value,
  };
}
