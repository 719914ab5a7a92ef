/** Numbers by state of a signed network. A state's key reads `species:count` for each count above 0, as in `1:4 2:1`. */
export interface StateVector {
  readonly states: readonly string[];
  readonly values: Float64Array;
}

/** Named vectors of coefficients, from which a solution is read out at points that were not asked for at first. */
export type Expansion = Readonly<Record<string, StateVector>>;

/** Adds the vectors that have the same name. */
export function mergeExpansions(a: Expansion, b: Expansion): Expansion {
  const merged = { ...a };
  for (const [name, vector] of Object.entries(b)) merged[name] = name in a ? addVectors(a[name], vector) : vector;
  return merged;
}

function addVectors(a: StateVector, b: StateVector): StateVector {
  const sums = new Map(a.states.map((state, i) => [state, a.values[i]]));
  b.states.forEach((state, i) => sums.set(state, (sums.get(state) ?? 0) + b.values[i]));
  return { states: [...sums.keys()], values: Float64Array.from(sums.values()) };
}
