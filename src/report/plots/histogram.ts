import * as Plot from '@observablehq/plot';
import type { Result, Row } from '../../model/result.js';
import { layoutOf } from '../layout.js';
import type { Figure } from '../page.js';
import { draw } from './draw.js';
import { seriesOf } from './panel.js';

/** The distribution of one observable at the last time. There is no figure if its rows carry no histogram. */
export function histogramFigure({ rows: all, choices }: Pick<Result, 'rows' | 'choices'>): Figure[] {
  const last = all.reduce((latest, { time }) => Math.max(latest, time), 0);
  const rows = all.filter(({ time, histogram }) => time === last && histogram);
  if (rows.length === 0) return [];
  const [{ observable }] = rows;
  const { axes, shared } = layoutOf({ rows, choices });
  const { series, legend, note } = seriesOf(rows, axes);
  const svg = draw({
    title: `${observable} at ${shared}`,
    x: { label: observable },
    y: { label: 'probability density', zero: true },
    legend,
    marks: series.map(({ rows: [row], colour }) => {
      const shape = { x: 'edge', y: 'density', curve: 'step-after' } as const;
      const outline = outlineOf(row);
      return [
        Plot.areaY(outline, { ...shape, fill: colour, fillOpacity: series.length > 1 ? 0.12 : 0.3 }),
        Plot.line(outline, { ...shape, stroke: colour, strokeWidth: 1.25 }),
      ];
    }),
  });
  const caption = `The distribution over trajectories.${note}`;
  return [{ name: `${observable}-histogram`, caption, svg }];
}

/** More bins than these would show mostly noise. */
const mostBins = 64;

/** Heights are densities, so that histograms with different bins can share an axis. */
function outlineOf({ histogram, mean }: Row): { edge: number; density: number }[] {
  if (!histogram) return [];
  const { from, width, counts } = histogram;
  const total = sum(counts);
  // If the left edges give the mean, every sample lay on one, as counts do, and each bar is centred on its value.
  const meanOfEdges = from + (width * sum(counts.map((count, bin) => count * bin))) / total;
  const left = Math.abs(mean - meanOfEdges) < 1e-6 * width ? from - width / 2 : from;
  const joined = Math.ceil(counts.length / mostBins);
  const steps = Array.from({ length: Math.ceil(counts.length / joined) + 1 }, (_, bin) => ({
    edge: left + bin * joined * width,
    density: sum(counts.slice(bin * joined, (bin + 1) * joined)) / (total * joined * width),
  }));
  return [{ edge: left, density: 0 }, ...steps];
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
