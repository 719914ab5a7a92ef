import type { Result } from '../model/result.js';
import type { TrajectoryChunk } from '../node/api/trajectories.js';
import { printable } from './text.js';

type Field = string | number | undefined;

/** One record. Numbers keep every digit; text that a spreadsheet would take for a formula gets a leading `'`. */
export function csvLine(fields: readonly Field[]): string {
  return `${fields.map((field) => (typeof field === 'string' ? csvText(field) : (field ?? ''))).join(',')}\n`;
}

function csvText(text: string): string {
  const inert = printable(text).replace(/^(?=\s*[=+\-@])/, "'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** The headings for a user's names: each name itself, or with `prefix` where it would repeat a fixed heading. */
export function csvHeadings(names: readonly string[], fixed: readonly string[], prefix: string): string[] {
  return names.map((name) => (fixed.includes(name) ? `${prefix}.${name}` : name));
}

const figures = ['mean', 'stderr', 'sd', 'reference', 'truncation', 'lostProbability', 'bias'] as const;
const independentFigures = ['method', 'mean', 'error'] as const;
const directFigures = ['mean', 'stderr', 'bias'] as const;

/** The lines of a result as CSV. An unreliable one has headings alone. */
export function* resultCsv({ verdict, partial, shard, rows }: Result): Generator<string> {
  const names = Object.keys(rows[0]?.at ?? {});
  const quantiles = (rows[0]?.quantiles ?? []).map(({ probability }) => `q${probability}`);
  const direct = rows.some((row) => row.direct) ? directFigures : [];
  const independent = rows.some((row) => row.independent) ? independentFigures : [];
  const [before, after] = [
    ['time', 'observable'],
    [
      ...figures,
      'verdict',
      ...direct.map((figure) => `direct.${figure}`),
      ...quantiles,
      ...independent.map((figure) => `independent.${figure}`),
    ],
  ];
  yield csvLine([...before, ...csvHeadings(names, [...before, ...after], 'at'), ...after]);
  if (verdict === 'unreliable') return;
  for (const row of rows) {
    yield csvLine([
      row.time,
      row.observable,
      ...names.map((name) => row.at[name]),
      ...figures.map((figure) => row[figure]),
      partial || shard ? 'partial' : verdict,
      ...direct.map((figure) => row.direct?.[figure]),
      ...quantiles.map((_, i) => row.quantiles?.[i].value),
      ...independent.map((figure) => row.independent?.[figure]),
    ]);
  }
}

export function trajectoryHeadings({ at, observables }: TrajectoryChunk): string {
  const fixed = ['trajectory', 'time'];
  const swept = csvHeadings(Object.keys(at), fixed, 'at');
  return csvLine([...swept, ...fixed, ...csvHeadings(observables, [...swept, ...fixed], 'observable')]);
}

export function* trajectoryCsv({ at, trajectory, observables, times, values }: TrajectoryChunk): Generator<string> {
  const start = [...Object.values(at), trajectory].join();
  for (const [row, time] of times.entries()) {
    yield `${start},${time},${values.subarray(row * observables.length, (row + 1) * observables.length).join()}\n`;
  }
}
