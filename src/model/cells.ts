import type { Points, Problem } from './problem.js';

/** One expectation that a problem asks for. */
export interface Cell {
  readonly time: number;
  readonly observable: string;
  readonly at: Readonly<Record<string, number>>;
}

const nowhere: Points = { names: [], values: [new Float64Array(0)] };

const pointsOf = (problem: Problem): Points => (problem.kind === 'network' ? nowhere : problem.at);

export function cellCount(problem: Problem): number {
  return problem.times.length * problem.observables.length * pointsOf(problem).values.length;
}

/** Every vector of estimates has this order: by time, then by observable, then by point. */
export function cellsOf(problem: Problem): Cell[] {
  const { names, values } = pointsOf(problem);
  const places = values.map((point) => ({
    ...Object.fromEntries(names.map((name, i) => [name, point[i]])),
    ...problem.swept,
  }));
  return problem.times.flatMap((time) =>
    problem.observables.flatMap(({ name }) => places.map((at) => ({ time, observable: name, at }))),
  );
}

/** The time from each output to the one before it, or to 0. */
export const intervalsOf = ({ times }: Problem): number[] => times.map((time, i) => time - (times[i - 1] ?? 0));

export const horizonOf = ({ times }: Problem): number => times[times.length - 1];

/** A cell as messages name it. */
export function describeRow({ observable, time, at }: Cell): string {
  const names = Object.entries({ time, ...at }).map(([name, value]) => `${name} = ${Number(value.toPrecision(6))}`);
  return `${observable} at ${names.slice(0, 5).join(', ')}${names.length > 5 ? ', …' : ''}`;
}

/** The observable that a cell belongs to. */
export const observableOf = (problem: Problem, cell: number): number =>
  Math.floor(cell / pointsOf(problem).values.length) % problem.observables.length;
