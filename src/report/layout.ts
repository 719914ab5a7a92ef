import type { Result, Row } from '../model/result.js';
import { short } from './numbers.js';
import { listed } from './text.js';

/** Something in which rows differ, other than the observable. */
export interface Axis {
  readonly name: string;
  readonly kind: 'time' | 'coordinate' | 'point';
  readonly of: (row: Row) => number;
  /** Its distinct values, in the order of the rows. */
  readonly values: readonly number[];
}

/** Where a result's rows stand, arranged for a reader. */
export interface Layout {
  /** What all rows share, such as `time = 0.1`. */
  readonly shared: string;
  readonly axes: readonly Axis[];
  /** If too many coordinates vary to give each an axis, they become numbered points. This says what each one is. */
  readonly points: readonly string[];
}

const mostCoordinates = 4;

export function layoutOf({ rows, choices }: Pick<Result, 'rows' | 'choices'>): Layout {
  const axis = (name: string, kind: Axis['kind'], of: Axis['of']): Axis => {
    return { name, kind, of, values: [...new Set(rows.map(of))] };
  };
  const all = [
    axis('time', 'time', (row) => row.time),
    ...Object.keys(rows[0]?.at ?? {}).map((name) => axis(name, 'coordinate', (row) => row.at[name])),
  ];
  const fixed = all.filter(({ values }) => values.length === 1);
  const shared = rows.length ? describePlace(fixed, rows[0]) : '';
  const axes = all.filter(({ values }) => values.length > 1);
  const starts = axes.filter(({ kind, name }) => kind === 'coordinate' && !Object.hasOwn(choices[0]?.at ?? {}, name));
  if (starts.length <= mostCoordinates) return { shared, axes, points: [] };

  const numbers = new Map<string, number>();
  const points: string[] = [];
  const point = axis('point', 'point', (row) => {
    const key = starts.map(({ of }) => of(row)).join();
    const number = numbers.get(key) ?? points.push(describePlace(starts, row));
    numbers.set(key, number);
    return number;
  });
  return { shared, axes: [...axes.filter((other) => !starts.includes(other)), point], points };
}

/** Such as `x = 0.1, alpha = 0`. */
export function describePlace(axes: readonly Axis[], row: Row): string {
  const equations = axes.map(({ name, of }) => `${name} = ${short(of(row))}`);
  return listed(equations, 6);
}

/** The rows in groups, in the order in which each key first comes. */
export function groupRows(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return groups;
}
