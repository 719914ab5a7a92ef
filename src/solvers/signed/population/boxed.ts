import { exp, expm1 } from '../../../math/elementary.js';
import type { Generator } from '../../../math/sparse/generator.js';
import { createWorkspace, type Workspace } from '../../../math/sparse/simd-product.js';
import type { Box } from '../truncation/box.js';
import type { Walker } from '../walker.js';
import { massUnder, type ImportanceFunction, type JumpTables } from './importance.js';

/**
 * Updating the importance function costs about as much as so many slices. An interval does it at most so many times.
 */
const updates = { slices: 16, times: 32 };

/** A stratum gets at least this share of its proportional number of walkers, however seldom they jump again. */
const leastAllocation = 0.05;

/** Some slices of one length, with so many walkers in each. */
interface Interval {
  readonly length: number;
  readonly slices: number;
  readonly walkers: number;
  readonly importance: ImportanceFunction;
}

/** The total size of the weight that has jumped, by how it was moved. */
export interface JumpedWeight {
  sampled: number;
  summed: number;
}

/** Moves signed weights on in place, and adds to `jumped`. */
export type BoxPopulation = (weights: Float64Array, interval: Interval, walker: Walker, jumped: JumpedWeight) => void;

/** Takes the weights `now` through one slice, into `next`. */
type Slice = (now: Float64Array, next: Float64Array, tables: JumpTables) => void;

/** Prepares the slices of one interval, and gives the two vectors that they work on. */
type Scheme = (
  interval: Interval,
  walker: Walker,
  jumped: JumpedWeight,
) => { readonly vectors: readonly Float64Array[]; readonly slice: Slice };

/**
 * The population estimator where the states fit in a box. In each slice the paths of up to `exactJumps` jumps are
 * summed exactly, and walkers stand for the rest. Weights that end on one state add up, and that is where signs cancel.
 * Every step is linear in expectation, so slices of any length leave no bias.
 */
export function createBoxPopulation(box: Box, exactJumps: number): BoxPopulation {
  const prepare = exactJumps === 0 ? sampleEveryJump(box) : sumOneJump(box);
  return (weights, interval, walker, jumped) => {
    const { vectors, slice } = prepare(interval, walker, jumped);
    let [now, next] = vectors;
    now.set(weights);
    const between = Math.max(updates.slices, Math.ceil(interval.slices / updates.times));
    let tables = interval.importance(now);
    for (let done = 0; done < interval.slices; done++) {
      if (done > 0 && done % between === 0) tables = interval.importance(now);
      slice(now, next, tables);
      [now, next] = [next, now];
    }
    weights.set(now);
  };
}

/**
 * Only the weight that stays where it is needs no walker. The rest is stratified by state and first reaction. A light
 * stratum gets one walker or none, by systematic sampling. A heavy one shares its weight evenly among its walkers,
 * which differ only if they jump again, so it gets fewer in proportion to the root of that chance (Neyman's
 * allocation).
 */
function sampleEveryJump({ graph: { states }, generator }: Box): Scheme {
  const { diagonal, first, target, rate } = generator;
  const vectors = [0, 1].map(() => new Float64Array(states.length));

  return ({ length, walkers }, walker, jumped) => {
    const staying = diagonal.map((d) => exp(d * length));
    const allocation = Float64Array.from(states, ({ exitRate }) =>
      Math.max(leastAllocation, Math.min(1, Math.sqrt(exitRate * length) / 2)),
    );
    // What the heavy strata saved in one slice is spent in the next.
    let density = walkers;

    const slice: Slice = (now, next, { importance, oneJump }) => {
      for (let state = 0; state < now.length; state++) next[state] = now[state] * staying[state];
      const mass = massUnder(oneJump, now);
      if (!(mass > 0 && mass < Infinity)) return;
      const perMass = density / mass;
      let position = walker.uniforms.next();
      let launched = 0;
      let sampled = 0;
      for (let state = 0; state < now.length; state++) {
        const size = Math.abs(now[state]) * perMass;
        if (size * oneJump.total[state] <= position) {
          position -= size * oneJump.total[state];
          continue;
        }
        for (let flow = first[state]; flow < first[state + 1]; flow++) {
          const expected = size * Math.abs(rate[flow]) * importance[target[flow]];
          let count = 1;
          let parts = expected;
          if (expected >= 1) parts = count = Math.ceil(expected * allocation[target[flow]]);
          else if ((position -= expected) < 0) position += 1;
          else continue;
          const share = (now[state] * Math.abs(rate[flow]) * length) / parts;
          for (let i = 0; i < count; i++) {
            const end = walker.jump(states[state], flow - first[state], length);
            next[end.index] += share * walker.weight();
          }
          launched += count;
          sampled += count * Math.abs(share);
        }
      }
      jumped.sampled += sampled;
      density = Math.min((density * walkers) / Math.max(1, launched), walkers / leastAllocation);
    };
    return { vectors, slice };
  };
}

/**
 * The paths with no jump or one are summed. Walkers are distributed over (state, first jump, second jump) by systematic
 * sampling, take those jumps at random times, and run on by Gillespie's method.
 */
function sumOneJump({ graph: { states }, generator }: Box): Scheme {
  const { diagonal, first, target, rate } = generator;
  let exact: { length: number; workspace: Workspace; leaving: Float64Array } | undefined;

  return ({ walkers, ...interval }, walker, jumped) => {
    // The intervals of an even time grid differ by rounding alone, and share one table.
    const length = Number(interval.length.toPrecision(13));
    if (exact?.length !== length) {
      const flows = exactFlows(generator, length);
      const leaving = diagonal.map((_, state) =>
        flows.rate.subarray(first[state], first[state + 1]).reduce((total, moved) => total + Math.abs(moved), 0),
      );
      exact = { length, workspace: createWorkspace(flows, 2), leaving };
    }
    const { workspace, leaving } = exact;
    const { uniforms } = walker;

    const slice: Slice = (now, next, { importance, oneJump, twoJumps }) => {
      workspace.product(next, now, 1, now);
      const mass = massUnder(twoJumps, now);
      const spacing = mass > 0 && mass < Infinity ? mass / walkers : NaN;
      // Two ordered jump times fill a triangle of area length² / 2.
      const share = (spacing * length * length) / 2;

      let position = uniforms.next() * spacing;
      let sampled = 0;
      let summed = 0;
      for (let state = 0; state < now.length; state++) {
        const size = Math.abs(now[state]);
        const own = size * twoJumps.total[state];
        summed += size * leaving[state];
        for (let flow = first[state]; position < own; position += spacing) {
          const place = position / size;
          while (flow < first[state + 1] - 1 && twoJumps.sums[flow] <= place) flow++;
          const middle = target[flow];
          const rest = (place - (flow > first[state] ? twoJumps.sums[flow - 1] : 0)) / Math.abs(rate[flow]);
          let second = first[middle];
          while (second < first[middle + 1] - 1 && oneJump.sums[second] <= rest) second++;

          const u = uniforms.next() * length;
          const v = uniforms.next() * length;
          const early = Math.min(u, v);
          const late = Math.max(u, v);
          const end = walker.walk(states[target[second]], length - late);
          const carried = Math.sign(now[state] * rate[flow] * rate[second]) / importance[target[second]];
          const weight = carried * share * walker.weight(diagonal[state] * early + diagonal[middle] * (late - early));
          next[end.index] += weight;
          sampled += Math.abs(weight);
          walker.events += 2;
        }
        position -= own;
      }
      jumped.sampled += sampled;
      jumped.summed += summed;
    };
    return { vectors: workspace.vectors, slice };
  };
}

/** What the paths with no jump and with one jump change in a slice. */
function exactFlows({ diagonal, first, target, rate }: Generator, slice: number): Generator {
  const moved = new Float64Array(rate.length);
  for (let state = 0; state < diagonal.length; state++) {
    for (let flow = first[state]; flow < first[state + 1]; flow++) {
      // The integral over the jump time τ of exp(d τ + d' (slice - τ)), in a form that neither overflows nor cancels.
      const high = Math.max(diagonal[state], diagonal[target[flow]]);
      const gap = Math.abs(diagonal[state] - diagonal[target[flow]]) * slice;
      moved[flow] = rate[flow] * slice * exp(high * slice) * (gap > 0 ? -expm1(-gap) / gap : 1);
    }
  }
  return { diagonal: diagonal.map((d) => expm1(d * slice)), first, target, rate: moved };
}
