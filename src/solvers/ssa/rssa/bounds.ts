import type { Region } from '../../../math/expression/interval.js';
import type { Kinetics } from '../../../model/kinetics/kinetics.js';
import type { Run } from '../kernel.js';
import type { Bins } from './bins.js';
import type { Bundles } from './bundles.js';
import type { Singles } from './singles.js';

/** A range starts as this share of its count on either side. */
const firstWidth = 0.1;

/** About how many dependents can be brought up to date in the time of one rejected candidate. */
const dependentsPerRejection = 2;

/** What moving a range costs besides its dependents, in the same unit. */
const costOfMove = 16;

/** A range may reach this far past twice its count, so that small counts get room too. */
const spareWidth = 4;

/** Upper bounds on the rates of one run, which hold while each count stays in a range. They are the bins' weights. */
export interface Bounds {
  /** For each place in a species' bundle, the factor of the counts in its rate. */
  readonly factors: Float64Array;
  /** For each place in a species' bundle, the sum of the bounds up to it, for one molecule of the owner. */
  readonly cumulative: Float64Array;
  /** Forgets all that earlier runs have taught it, and bounds every rate. */
  readonly reset: (run: Run, start: Float64Array) => void;
  /** Catches up with values that may have changed in any way. */
  readonly follow: (run: Run) => void;
  /** To be called for each species whose count has changed, once all of them have. */
  readonly counted: (species: number, run: Run) => void;
  /** To be called when a candidate was rejected for the slack in this species' range. */
  readonly rejected: (species: number, run: Run) => void;
}

/**
 * The ranges tune themselves: one that is left gets wider, and one whose rejections have cost as much as moving it gets
 * narrower, down to a single count. So a bound above a rate of 0 cannot go on proposing for ever.
 */
export function createBounds(kinetics: Kinetics, bundles: Bundles, singles: Singles, bins: Bins): Bounds {
  const { members, partners, dependents, inputs } = bundles;
  const { set } = bins;
  const owners = kinetics.network.species.length;
  const factors = new Float64Array(partners.length);
  const cumulative = new Float64Array(partners.length);
  /** For each species' bundle, the last of its `cumulative`; or -1 while that is out of date. */
  const sums = new Float64Array(owners);
  const lower = new Float64Array(kinetics.slots.size);
  const upper = new Float64Array(kinetics.slots.size);
  const ranges: Region = { lower, upper, from: 0, to: 0 };
  const widths = new Float64Array(owners);
  const rejections = new Int32Array(owners);
  /** 1 for a species that some formula reads. Mass action needs no lower bounds. */
  const twoSided = new Uint8Array(owners);
  for (const input of inputs.items) twoSided[input] = 1;

  const dependentsOf = (species: number): number => dependents.starts[species + 1] - dependents.starts[species];

  function centre(species: number, count: number, width: number): void {
    widths[species] = width;
    lower[species] = twoSided[species] ? Math.max(0, count - width) : 0;
    upper[species] = dependentsOf(species) > 0 ? count + width : Infinity;
    rejections[species] = 0;
  }

  function sumBundle(owner: number): void {
    let sum = 0;
    for (let place = members.starts[owner], end = members.starts[owner + 1]; place < end; place++) {
      const partner = partners[place];
      sum += factors[place] * (partner < 0 ? 1 : partner === owner ? Math.max(0, upper[partner] - 1) : upper[partner]);
      cumulative[place] = sum;
    }
    sums[owner] = sum;
  }

  /** Most species of a large network are absent at any one time, and their sums can wait. */
  const weigh = (owner: number, count: number): void => {
    if (sums[owner] < 0 && count > 0) sumBundle(owner);
    set(owner, count * sums[owner]);
  };

  function renew(bundle: number, run: Run): void {
    if (bundle >= owners) return set(bundle, singles.bound(bundle - owners, run, ranges));
    sums[bundle] = -1;
    weigh(bundle, run.values[bundle]);
  }

  function moveRange(species: number, width: number, run: Run): void {
    centre(species, run.values[species], width);
    for (let i = dependents.starts[species]; i < dependents.starts[species + 1]; i++) renew(dependents.items[i], run);
  }

  const counted: Bounds['counted'] = (species, run) => {
    const count = run.values[species];
    if (count > upper[species] || count < lower[species]) {
      moveRange(species, Math.min(2 * widths[species] + 1, count + spareWidth), run);
    }
    weigh(species, count);
  };

  const rejected: Bounds['rejected'] = (species, run) => {
    if (++rejections[species] * dependentsPerRejection < costOfMove + dependentsOf(species)) return;
    moveRange(species, Math.floor(Math.min(widths[species], run.values[species] + spareWidth) / 2), run);
  };

  function follow(run: Run): void {
    let parametersChanged = false;
    for (let slot = owners; slot < lower.length; slot++) {
      parametersChanged ||= lower[slot] !== run.values[slot];
      lower[slot] = run.values[slot];
    }
    for (let species = 0; species < owners; species++) counted(species, run);
    if (parametersChanged) singles.bounds.forEach((_, single) => renew(owners + single, run));
  }

  function reset(run: Run, start: Float64Array): void {
    const constants = kinetics.constantsAt(start);
    bins.clear();
    lower.set(run.values);
    for (let species = 0; species < owners; species++) {
      centre(species, run.values[species], Math.floor(firstWidth * run.values[species]));
      for (let place = members.starts[species]; place < members.starts[species + 1]; place++) {
        factors[place] = constants[members.items[place]] / (partners[place] === species ? 2 : 1);
      }
    }
    for (let bundle = 0; bundle < owners + singles.bounds.length; bundle++) renew(bundle, run);
  }

  return { factors, cumulative, reset, follow, counted, rejected };
}
