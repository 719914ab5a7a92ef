import type { Generator } from '../../../math/sparse/generator.js';
import { createWorkspace, type Workspace } from '../../../math/sparse/simd-product.js';
import type { Box } from '../truncation/box.js';
import type { Walker } from '../walker.js';
import { massUnder, type ImportanceFunction, type JumpTables } from './importance.js';

/** Some slices of one length, with so many walkers in each. */
interface Stretch {
  readonly length: number;
  readonly slices: number;
  readonly walkers: number;
  readonly importance: ImportanceFunction;
}

/** Moves signed weights on in place. */
export type BoxPopulation = (weights: Float64Array, stretch: Stretch, walker: Walker) => void;

/** Updating the importance function costs about as much as so many slices. A stretch asks at most so many times. */
const asking = { slices: 16, times: 32 };

/**
 * The population estimator where the states fit in a box. In each slice the paths with no jump or one are summed
 * exactly. Walkers stand for the rest: they are distributed over (state, first jump, second jump) by systematic
 * sampling, take those jumps at random times, and run on by Gillespie's method. Weights that end on one state add up,
 * and that is where signs cancel. Every step is linear in expectation, so slices of any length leave no bias.
 */
export function createBoxPopulation({ graph, generator }: Box): BoxPopulation {
  const { diagonal, first, target, rate } = generator;
  let exact: { slice: number; workspace: Workspace } | undefined;

  function launch(
    weights: Float64Array,
    next: Float64Array,
    tables: JumpTables,
    slice: number,
    walkers: number,
    walker: Walker,
  ): void {
    const { uniforms } = walker;
    const { importance, oneJump, twoJumps } = tables;
    const mass = massUnder(tables, weights);
    if (!(mass > 0 && mass < Infinity)) return;
    const spacing = mass / walkers;
    // Two ordered jump times fill a triangle of area slice² / 2.
    const share = (spacing * slice * slice) / 2;

    let position = uniforms.next() * spacing;
    for (let state = 0; state < weights.length; state++) {
      const size = Math.abs(weights[state]);
      const own = size * twoJumps.total[state];
      for (let flow = first[state]; position < own; position += spacing) {
        const place = position / size;
        while (flow < first[state + 1] - 1 && twoJumps.sums[flow] <= place) flow++;
        const middle = target[flow];
        const rest = (place - (flow > first[state] ? twoJumps.sums[flow - 1] : 0)) / Math.abs(rate[flow]);
        let second = first[middle];
        while (second < first[middle + 1] - 1 && oneJump.sums[second] <= rest) second++;

        const u = uniforms.next() * slice;
        const v = uniforms.next() * slice;
        const early = Math.min(u, v);
        const late = Math.max(u, v);
        const end = walker.walk(graph.states[target[second]], slice - late);
        const carried = Math.sign(weights[state] * rate[flow] * rate[second]) / importance[target[second]];
        next[end.index] += carried * share * walker.weight(diagonal[state] * early + diagonal[middle] * (late - early));
        walker.events += 2;
      }
      position -= own;
    }
  }

  return (weights, stretch, walker) => {
    // The intervals of an even time grid differ by rounding alone, and share one table.
    const slice = Number(stretch.length.toPrecision(13));
    if (exact?.slice !== slice) exact = { slice, workspace: createWorkspace(exactFlows(generator, slice), 2) };
    const { product, vectors } = exact.workspace;
    let [now, next] = vectors;
    now.set(weights);
    const between = Math.max(asking.slices, Math.ceil(stretch.slices / asking.times));
    let tables = stretch.importance(now);
    for (let done = 0; done < stretch.slices; done++) {
      if (done > 0 && done % between === 0) tables = stretch.importance(now);
      product(next, now, 1, now);
      launch(now, next, tables, slice, stretch.walkers, walker);
      [now, next] = [next, now];
    }
    weights.set(now);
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
      moved[flow] = rate[flow] * slice * Math.exp(high * slice) * (gap > 0 ? -Math.expm1(-gap) / gap : 1);
    }
  }
  return { diagonal: diagonal.map((d) => Math.expm1(d * slice)), first, target, rate: moved };
}
