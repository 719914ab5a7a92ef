/**
 * The matrix L of a master equation `p' = L p`, stored by source state. The flows out of state s are the entries from
 * `first[s]` up to `first[s + 1]`. Rates may be negative, and columns need not sum to zero.
 */
export interface Generator {
  readonly diagonal: Float64Array;
  readonly first: Int32Array;
  readonly target: Int32Array;
  readonly rate: Float64Array;
}

/** Gershgorin's bound on the size of every eigenvalue. */
export function spectralBound({ diagonal, first, rate }: Generator): number {
  let bound = 0;
  for (let state = 0; state < diagonal.length; state++) {
    let column = Math.abs(diagonal[state]);
    for (let flow = first[state]; flow < first[state + 1]; flow++) column += Math.abs(rate[flow]);
    bound = Math.max(bound, column);
  }
  return bound;
}

/** The same flows stored by target state, which is also the generator of the adjoint equation. */
export function transpose({ diagonal, first, target, rate }: Generator): Generator {
  const starts = new Int32Array(first.length);
  for (const state of target) starts[state + 1]++;
  for (let state = 1; state < starts.length; state++) starts[state] += starts[state - 1];
  const turned = {
    diagonal,
    first: starts,
    target: new Int32Array(target.length),
    rate: new Float64Array(rate.length),
  };
  const free = starts.slice();
  for (let state = 0; state < diagonal.length; state++) {
    for (let flow = first[state]; flow < first[state + 1]; flow++) {
      const slot = free[target[flow]]++;
      turned.target[slot] = state;
      turned.rate[slot] = rate[flow];
    }
  }
  return turned;
}
