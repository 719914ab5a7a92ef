import type { Expansion, StateVector } from '../../../math/statistics/tally.js';
import type { Coefficients } from '../coefficients.js';
import { parseCounts, printCounts, type Counts } from '../counts.js';

/**
 * A saved solution keeps replicas in at most so many groups, each the sum of every 64th replica. The groups are
 * independent, so their standard deviation gives an error bar at any point, and the file does not grow with the
 * replicas.
 */
export const replicaGroups = 64;

/** Names each vector `label/index`, and leaves out its zeros. */
export function saveAs(label: string, { states, vectors }: Coefficients): Expansion {
  const keys = states.map(printCounts);
  return Object.fromEntries(
    vectors.map((vector, index): [string, StateVector] => [
      `${label}/${index}`,
      { states: keys.filter((_, state) => vector[state] !== 0), values: vector.filter((value) => value !== 0) },
    ]),
  );
}

/** The `width` vectors of each label, one label after another, over all the states that any of them has. */
export function restore(
  expansion: Expansion,
  labels: readonly string[],
  width: number,
  power: 1 | 2 = 1,
): Coefficients {
  const saved = labels.flatMap((label) => Array.from({ length: width }, (_, index) => expansion[`${label}/${index}`]));
  const places = new Map<string, number>();
  const states: Counts[] = [];
  for (const key of saved.flatMap((vector) => vector.states)) {
    if (!places.has(key)) places.set(key, states.push(parseCounts(key)) - 1);
  }
  const vectors = saved.map(({ states: keys, values }) => {
    const vector = new Float64Array(states.length);
    keys.forEach((key, i) => (vector[places.get(key) ?? 0] = values[i]));
    return vector;
  });
  return { states, vectors, power };
}
