import type { StudyRow, VarianceStudy } from '../../studies/variance/study.js';
import { csvHeadings, csvLine } from '../csv.js';

type Reader = (row: StudyRow) => string | number | undefined;

const plain = (...keys: Exclude<keyof StudyRow, 'at' | 'cutoff' | 'coverageInterval'>[]): Record<string, Reader> =>
  Object.fromEntries(
    keys.map((key): [string, Reader] => [
      key,
      ({ [key]: value }) => (typeof value === 'boolean' ? String(value) : value),
    ]),
  );

const before = plain('time', 'observable');
const after: Record<string, Reader> = {
  ...plain('estimator'),
  cutoff: (row) => row.cutoff?.join('x'),
  ...plain('samples', 'replicas', 'walkers', 'slices', 'step', 'usable', 'mean', 'stderr'),
  ...plain('sd', 'sdStderr', 'predictedSd', 'resolved', 'reference', 'truncation', 'bias', 'repeats'),
  ...plain('error', 'errorStderr', 'coverage'),
  coverageLow: (row) => row.coverageInterval?.[0],
  coverageHigh: (row) => row.coverageInterval?.[1],
  ...plain('averageSign', 'effectiveSamples', 'largestWeight', 'events', 'work'),
  ...plain('exactJumps', 'sampledShare', 'scheme'),
};

/** The rows of a study as CSV. Every study has the same columns, but for the names under `at`. */
export function* studyCsv({ rows }: VarianceStudy): Generator<string> {
  const names = Object.keys(rows[0]?.at ?? {});
  const [first, last] = [Object.keys(before), Object.keys(after)];
  yield csvLine([...first, ...csvHeadings(names, [...first, ...last], 'at'), ...last]);
  const readers = [
    ...Object.values(before),
    ...names.map(
      (name): Reader =>
        (row) =>
          row.at[name],
    ),
    ...Object.values(after),
  ];
  for (const row of rows) yield csvLine(readers.map((read) => read(row)));
}
