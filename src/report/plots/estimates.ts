import * as Plot from '@observablehq/plot';
import type { Row } from '../../model/result.js';
import { checkName, checkOf, gapOf } from '../numbers.js';
import type { Figure } from '../page.js';
import { draw, longestLabel } from './draw.js';
import { horizontal, type Panel } from './panel.js';

/** Sampled points with error bars over the curves of their cross-check. Without samples, the curves alone. */
export function estimatesFigure({ observable, title, x, series, legend, note }: Panel): Figure {
  const all = series.flatMap(({ rows }) => rows);
  const sampled = all.some((row) => row.stderr !== undefined);
  const exact = (row: Row): number | undefined => (sampled ? checkOf(row)?.mean : row.mean);
  const marks = series.map(({ rows, colour }) => {
    const crowded = rows.length > 60;
    const joined = x.kind !== 'point' && rows.length > 1;
    const edge = (sign: number) => (row: Row) => row.mean + sign * 2 * (row.stderr ?? NaN);
    const bars = { x: x.of, y1: edge(-1), y2: edge(1), stroke: colour, marker: crowded ? 'none' : 'tick' } as const;
    return [
      joined
        ? Plot.line(rows, { x: x.of, y: exact, stroke: colour, strokeWidth: 1.25, curve: 'monotone-x' })
        : Plot.dot(rows, { x: x.of, y: exact, stroke: colour, r: 6, strokeWidth: 1 }),
      sampled ? Plot.ruleX(rows, bars) : null,
      sampled ? Plot.dot(rows, { x: x.of, y: 'mean', fill: colour, r: crowded ? 1.2 : 2.75 }) : null,
    ];
  });
  const shape = x.kind === 'point' ? 'Rings' : 'Curves';
  const check = all.some((row) => exact(row) !== undefined) ? ` ${shape}: ${checkName(all)}.` : '';
  const caption = sampled
    ? `Points: sampled means, with bars of ±2 standard errors, which may be smaller than the points.${check}`
    : 'Solved without sampling.';
  const key = sampled && check ? ` (points: sampled; ${shape.toLowerCase()}: ${checkName(all)})` : '';
  const svg = draw({
    title: title.length + key.length <= longestLabel ? title + key : title,
    x: horizontal(x),
    y: { label: `E[${observable}]`, inset: 6 },
    marks,
    legend,
  });
  return { name: observable, caption: caption + note, svg };
}

/** The gaps between the estimates and their cross-check. There is no figure if there are none. */
export function residualsFigure({ observable, x, series, legend, note }: Panel): Figure[] {
  const all = series.flatMap(({ rows }) => rows);
  const gaps = all.flatMap((row) => gapOf(row) ?? []);
  if (gaps.length === 0) return [];
  const reach = Math.max(3, ...gaps.map((gap) => Math.ceil(Math.abs(gap))));
  const svg = draw({
    title: `${observable}: sampled − ${checkName(all)}`,
    x: horizontal(x),
    y: { label: 'standard errors', domain: [-reach, reach], inset: 6 },
    legend,
    marks: [
      Plot.rect([0], { y1: -2, y2: 2, fill: '#8c959f', fillOpacity: 0.14 }),
      Plot.ruleY([0], { stroke: '#57606a' }),
      series.map(({ rows, colour }) =>
        Plot.dot(rows, { x: x.of, y: gapOf, fill: colour, r: rows.length > 60 ? 1.5 : 3 }),
      ),
    ],
  });
  const caption =
    'Residuals. One falls in the grey band about 95% of the time. Rows share their samples, so they stray together.';
  return [{ name: `${observable}-residuals`, caption: caption + note, svg }];
}
