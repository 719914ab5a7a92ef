import type { Result } from '../model/result.js';
import { layoutOf } from './layout.js';
import { excerpt, tableNotes, resultTable } from './result-table.js';
import { describeSettings, describeVerdict } from './summary.js';
import { tableLines, type Table } from './table.js';
import { counted, printable, type Paint, type Style } from './text.js';

/** A result of up to this many rows prints whole. A longer one is cut to about a screen. */
const wholeRows = 60;
const excerptRows = 40;

/** A result for a person at a terminal. The numbers of an unreliable one are withheld. */
export function printResult(result: Result, { all, paint }: { all?: boolean; paint: Paint }): string {
  if (result.verdict === 'unreliable') return `${paint('red', 'Verdict: unreliable.')} No values are shown.\n`;
  const rows = all || result.rows.length <= wholeRows ? result.rows : excerpt(result.rows, excerptRows);
  const layout = layoutOf(result);
  const notes = [...tableNotes(rows, layout), ...describeSettings(result, all ? Infinity : 6), ...(result.notes ?? [])];
  if (rows.length < result.rows.length) {
    const total = counted(result.rows.length, 'row');
    notes.unshift(`Showing ${rows.length} of ${total}. For the rest add --all, --format csv or --format json.`);
  }
  if (rows[0]?.histogram) notes.push('For the histograms add --format json or --report FILE.html.');

  const { word, detail } = describeVerdict(result);
  const style: Style = word === 'agrees' ? 'green' : 'yellow';
  return [
    ...(rows.length ? [printTable(resultTable(rows, layout), paint)] : []),
    ...notes.map((note) => paint('dim', printable(note))),
    `${paint(style, `Verdict: ${word}.`)} ${printable(detail)}\n`,
  ].join('\n');
}

export function printTable(table: Table, paint: Paint): string {
  const [headings = '', ...lines] = tableLines(table);
  return [paint('bold', headings), ...lines, ''].join('\n');
}
