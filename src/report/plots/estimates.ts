import * as Plot from '@observablehq/plot';
import type { Row } from '../../model/result.js';
import { checkName, checkOf } from '../numbers.js';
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
