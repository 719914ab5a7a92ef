import type { VarianceStudy } from '../../studies/variance/study.js';
import { printTable } from '../terminal.js';
import { counted, printable, printableLines, type Paint } from '../text.js';
import { convergenceTable, sizeTable, sdTable, weightTable } from './tables.js';
import { adviceLines, studyVerdict } from './words.js';

/** A study for a person at a terminal. It ends with the advice. */
export function printStudy(study: VarianceStudy, { all, paint }: { all?: boolean; paint: Paint }): string {
  const tables = [
    sdTable(study),
    ...weightTable(study),
    convergenceTable(study, true),
    ...(all ? [sizeTable(study)] : []),
  ];
  const blocks = (study.series.length > 0 ? tables : []).map(
    ({ heading, table, note }) => `${heading}\n\n${printTable(table, paint)}\n${paint('dim', printable(note))}\n`,
  );
  const notes = [...study.notes, `seed ${study.seed}; ${counted(study.events, 'event')}`];
  const { word, detail } = studyVerdict(study);
  const style = word === 'agrees' ? 'green' : word === 'unreliable' ? 'red' : 'yellow';
  const advice = adviceLines(study).map(printableLines);
  return [
    ...blocks,
    ...notes.map((note) => paint('dim', printable(note))),
    `${paint(style, `Verdict: ${word}.`)} ${printable(detail)}`,
    ...(advice.length > 0 ? ['', paint('bold', 'Advice'), ...advice] : []),
    '',
  ].join('\n');
}
