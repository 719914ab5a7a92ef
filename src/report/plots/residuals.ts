import * as Plot from '@observablehq/plot';
import { checkName, gapOf } from '../numbers.js';
import type { Figure } from '../page.js';
import { draw } from './draw.js';
import { horizontal, type Panel } from './panel.js';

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
