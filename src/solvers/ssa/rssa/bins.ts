import { pow } from '../../../math/elementary.js';

/** A double's exponent field has this many values. */
const exponents = 2048;

/** The running total is summed afresh once it has fallen this far below its peak, which rounding may have marked. */
const deepestFall = 2 ** -10;

export interface Bins {
  readonly state: {
    /** The sum of the items' powers of two. */
    total: number;
    /** After `pick`: a uniform draw from 0 to the item's power of two. The pick stands if it is below the weight. */
    remainder: number;
  };
  readonly clear: () => void;
  /** The weight must not be negative. One that is too large makes the total infinite. */
  readonly set: (item: number, weight: number) => void;
  /** The item that lies at a share of the total, from 0 to 1; or -1 if rounding has carried the draw past them all. */
  readonly pick: (share: number) => number;
}

/**
 * Composition-rejection (Slepoy, Thompson and Plimpton, J. Chem. Phys. 128, 205101, 2008). Each item lies in the bin of
 * the power of two above its weight, and counts as that power. So changing a weight and picking an item both take a
 * time that does not depend on the number of items.
 */
export function createBins(items: number): Bins {
  const ceilings = new Float64Array(exponents).map((_, exponent) => pow(2, exponent - 1022));
  const scratch = new Float64Array(1);
  const scratchWords = new Uint32Array(scratch.buffer);
  /** An item of weight 0 is in no bin, which is written -1. */
  const binOf = new Int16Array(items);
  const placeOf = new Int32Array(items);
  const members = new Array<Int32Array>(exponents).fill(new Int32Array(0));
  const sizes = new Int32Array(exponents);
  /** No bin above `highest` or below `lowest` has a member. */
  const state = { total: 0.5, remainder: 0.5, peak: 0.5, highest: 0, lowest: 0 };

  function clear(): void {
    binOf.fill(-1);
    sizes.fill(0);
    state.total = state.peak = state.highest = 0;
    state.lowest = exponents;
  }

  const set: Bins['set'] = (item, weight) => {
    scratch[0] = weight;
    const bin = weight > 0 ? scratchWords[1] >>> 20 : -1;
    if (bin !== binOf[item]) move(item, bin);
  };

  const move = (item: number, to: number): void => {
    const from = binOf[item];
    binOf[item] = to;
    if (from >= 0) {
      const last = members[from][--sizes[from]];
      members[from][placeOf[item]] = last;
      placeOf[last] = placeOf[item];
      state.total -= ceilings[from];
    }
    if (to >= 0) {
      if (sizes[to] === members[to].length) enlarge(to);
      members[to][(placeOf[item] = sizes[to]++)] = item;
      state.total += ceilings[to];
      if (to > state.highest) state.highest = to;
      if (to < state.lowest) state.lowest = to;
    }
    if (state.total > state.peak) state.peak = state.total;
    else if (!(state.total > state.peak * deepestFall)) resum();
  };

  function enlarge(bin: number): void {
    const larger = new Int32Array(2 * members[bin].length + 16);
    larger.set(members[bin]);
    members[bin] = larger;
  }

  function resum(): void {
    let total = 0;
    for (let bin = state.lowest; bin <= state.highest; bin++) if (sizes[bin] > 0) total += sizes[bin] * ceilings[bin];
    state.total = state.peak = total;
  }

  const pick: Bins['pick'] = (share) => {
    while (sizes[state.highest] === 0) state.highest--;
    let draw = share * state.total;
    for (let bin = state.highest; bin >= state.lowest; bin--) {
      const ceiling = ceilings[bin];
      const weight = sizes[bin] * ceiling;
      if (draw < weight) {
        const place = (draw / ceiling) | 0;
        state.remainder = draw - place * ceiling;
        return members[bin][place];
      }
      draw -= weight;
    }
    return -1;
  };

  return { state, clear, set, pick };
}
