import type { Result } from '../model/result.js';
import { groupRows, layoutOf } from './layout.js';
import type { Block, Figure, Section } from './page.js';
import { courseFigure } from './plots/course.js';
import { estimatesFigure, residualsFigure } from './plots/estimates.js';
import { histogramFigure } from './plots/histogram.js';
import { panelOf } from './plots/panel.js';
import { excerpt, tableNotes, resultTable } from './result-table.js';
import { counted } from './text.js';

const mostObservables = 24;
const mostRows = 300;

/** The plots and the values of a result. An unreliable one has neither. */
export function resultSections(result: Result, isNetwork: boolean): Section[] {
  if (result.verdict === 'unreliable' || result.rows.length === 0) return [];
  const groups = [...groupRows(result.rows, (row) => row.observable).values()];
  const parts = groups.slice(0, mostObservables).map((rows) => ({ rows, choices: result.choices }));
  const panels = parts.map((part) => panelOf(part, isNetwork));
  const omitted =
    groups.length > parts.length && `Plots show the first ${parts.length} of ${groups.length} observables.`;
  const section = (heading: string, figures: readonly Figure[]): Section => ({
    heading,
    blocks: figures.length ? [{ figures }, ...(omitted ? [{ text: omitted }] : [])] : [],
  });
  const values = { heading: 'Values', blocks: valueBlocks(result) };

  if (!isNetwork) {
    const figures = panels.flatMap((panel) => [estimatesFigure(panel), ...residualsFigure(panel)]);
    return [section('Expectations', figures), values];
  }
  const courses = panels.filter(({ x }) => x.kind !== 'point');
  return [
    section(courses[0]?.x.kind === 'time' ? 'Time courses' : 'Means', courses.map(courseFigure)),
    section('Histograms', parts.flatMap(histogramFigure)),
    section('Cross-check', panels.flatMap(residualsFigure)),
    values,
  ];
}

function valueBlocks(result: Result): Block[] {
  const layout = layoutOf(result);
  const rows = excerpt(result.rows, mostRows);
  const notes = [...tableNotes(rows, layout), ...(result.notes ?? [])];
  if (rows.length < result.rows.length) {
    notes.push(`Showing ${rows.length} of ${counted(result.rows.length, 'row')}. --format csv gives them all.`);
  }
  return [...notes.map((text) => ({ text })), { table: resultTable(rows, layout) }];
}
