import { transpose, type Generator } from '../../../math/sparse/generator.js';
import { createRk4, stableStep } from '../../../math/sparse/rk4.js';
import { horizonOf } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import { toCoefficients } from '../coefficients.js';
import { createBasisValues } from '../readout.js';
import type { Box } from '../truncation/box.js';

/** For each state, the running sums and the total over its flows of `|rate| · importance[target]`. */
export interface RunningSums {
  readonly sums: Float64Array;
  readonly total: Float64Array;
}

/** For drawing two jumps by the sizes of their rates, times the `importance` of the state that they lead to. */
export interface JumpTables {
  readonly importance: Float64Array;
  readonly oneJump: RunningSums;
  readonly twoJumps: RunningSums;
}

/** Says where one observable's walkers should go, given its weights so far. It moves the variance, never the mean. */
export type ImportanceFunction = (weights: Float64Array) => JumpTables;

/** Weights that have grown so many times over would starve the states that did not. */
const lopsided = 1e4;

/**
 * Half the walkers go where the weight is, which keeps noise from feeding on itself; once the weights are lopsided, by
 * how much a path adds in proportion to the weight where it lands. The other half go by `adjoint` on the answer, or a
 * mean that rests on states of tiny weight would lack their paths, and so would its error bar.
 */
export function createImportanceFunction(
  generator: Generator,
  adjoint: Float64Array,
  startingWeight: number,
  exactJumps: number,
): ImportanceFunction {
  const sampled = exactJumps === 0 ? 'oneJump' : 'twoJumps';
  const even = jumpTables(
    generator,
    adjoint.map(() => 1),
  );
  const telling = jumpTables(generator, adjoint);
  return (weights) => {
    const grown = weights.some((weight) => Math.abs(weight) > lopsided * startingWeight);
    const heavy = grown
      ? jumpTables(
          generator,
          weights.map((weight) => 1 / (Math.abs(weight) + startingWeight)),
        )
      : even;
    const ratio = massUnder(heavy[sampled], weights) / massUnder(telling[sampled], weights);
    if (!(ratio > 0 && ratio < Infinity)) return heavy;
    return jumpTables(
      generator,
      heavy.importance.map((importance, state) => importance + ratio * adjoint[state]),
    );
  };
}

/** The total that walkers are distributed over. */
export function massUnder({ total }: RunningSums, weights: Float64Array): number {
  let mass = 0;
  for (let state = 0; state < weights.length; state++) mass += Math.abs(weights[state]) * total[state];
  return mass;
}

function jumpTables(generator: Generator, importance: Float64Array): JumpTables {
  const oneJump = runningSums(generator, importance);
  return { importance, oneJump, twoJumps: runningSums(generator, oneJump.total) };
}

function runningSums({ first, target, rate }: Generator, importance: Float64Array): RunningSums {
  const sums = new Float64Array(rate.length);
  const total = new Float64Array(importance.length);
  for (let state = 0; state < total.length; state++) {
    let sum = 0;
    for (let flow = first[state]; flow < first[state + 1]; flow++)
      sums[flow] = sum += Math.abs(rate[flow]) * importance[target[flow]];
    total[state] = sum;
  }
  return { sums, total };
}

const knots = 16;

/**
 * For each observable, how far a unit of weight on each state can move its value, at any time up to the horizon. That
 * is the read-out, carried back by the adjoint equation. It directs the walkers, and any importance function leaves the
 * mean as it is, so three points and a coarse step will do.
 */
export function adjointOf(problem: SignedProblem, { graph, generator }: Box): Float64Array[] {
  const states = graph.states.map(({ counts }) => counts);
  const basisValues = createBasisValues(problem, states);
  const advance = createRk4(transpose(generator));
  const step = stableStep(generator);
  const points = problem.at.values;
  const adjoints = problem.observables.map(() => new Float64Array(states.length));

  for (const point of new Set([points[0], points[points.length >> 1], points[points.length - 1]])) {
    const copies = adjoints.map(() => basisValues(point).slice());
    toCoefficients(problem, graph, { states, vectors: copies, power: 1 }).vectors.forEach((effect, observable) => {
      const adjoint = adjoints[observable];
      for (let knot = 0; knot <= knots; knot++) {
        if (knot > 0) advance(effect, horizonOf(problem) / knots, step);
        effect.forEach((value, state) => (adjoint[state] = Math.max(adjoint[state], Math.abs(value))));
      }
    });
  }
  return adjoints;
}
