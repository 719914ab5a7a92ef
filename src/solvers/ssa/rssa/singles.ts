import { createEnclosure, type Region } from '../../../math/expression/interval.js';
import type { Kinetics } from '../../../model/kinetics/kinetics.js';
import { createRate, hasReactants } from '../../../model/kinetics/propensities.js';
import { propensityOf } from '../../../model/network.js';
import type { Run } from '../kernel.js';
import type { Bundles } from './bundles.js';

/** A bound beyond this is no use, and might overflow where the rate does not. */
const largestBound = 1e100;

/** The reactions that are bundles of their own, counted from 0. Their rates may be any formula. */
export interface Singles {
  /** The latest bound of each. */
  readonly bounds: Float64Array;
  readonly rate: (single: number, run: Run) => number;
  /** Bounds a rate anew over the ranges, which it may narrow. */
  readonly bound: (single: number, run: Run, ranges: Region) => number;
}

export function createSingles(kinetics: Kinetics, { members, inputs }: Bundles): Singles {
  const { network, slots, homogeneous } = kinetics;
  const { species } = network;
  const reactions = Array.from(members.items.subarray(members.starts[species.length]), (index) => homogeneous[index]);
  const isSpecies = (name: string): boolean => (slots.get(name) ?? Infinity) < species.length;
  const rates = reactions.map((reaction) => createRate(reaction, kinetics));
  const enclosures = reactions.map((reaction) => createEnclosure(propensityOf(reaction, species), slots, isSpecies));
  const bounds = new Float64Array(reactions.length);

  const rate: Singles['rate'] = (single, { values, time }) => rates[single](values, time);

  /**
   * If the rate may be invalid somewhere in the ranges, its inputs are pinned to their counts and the rate is its own
   * bound. So it is checked in every state that the run reaches, and in no other.
   */
  function findBound(single: number, run: Run, ranges: Region): number {
    const { lower, upper } = ranges;
    if (!hasReactants(reactions[single].reactants, upper)) return 0;
    const { low, high } = enclosures[single](ranges);
    if (low >= 0 && high < largestBound) return high;
    for (let i = inputs.starts[single]; i < inputs.starts[single + 1]; i++) {
      const input = inputs.items[i];
      const count = run.values[input];
      // Narrowing leaves all other bounds valid. A count outside its range is about to have that range moved.
      if (count >= lower[input] && count <= upper[input]) lower[input] = upper[input] = count;
    }
    return rate(single, run);
  }

  return { bounds, rate, bound: (single, run, ranges) => (bounds[single] = findBound(single, run, ranges)) };
}
