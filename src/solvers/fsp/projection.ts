import { InputError, UnreliableError } from '../../errors.js';
import { limits } from '../../limits.js';
import type { Evaluator } from '../../math/expression/evaluator.js';
import type { Generator } from '../../math/sparse/generator.js';
import { cost, OutOfReach, type WorkBudget } from './budget.js';
import type { Chain, JumpVisitor } from './chain.js';
import { createStateTable, type StateTable } from './table.js';

/** The numbers that a projection may store for its states and flows, which keeps it to a few hundred megabytes. */
const mostNumbers = 2e7;

/** A new projection has this many times the states, and a few more; and none beyond `speed` times its fastest seed. */
const margin = { growth: 1.25, extra: 16, speed: 2 };

/** Some states, and the probability of each. */
export interface Distribution {
  readonly states: StateTable;
  readonly probability: Float64Array;
}

/**
 * The states that are followed for the time being (Munsky and Khammash's finite state projection). The first `inner`
 * are interior. The rest are the boundary: one reaction away, they catch what leaks out, and pass nothing on.
 */
export interface Projection extends Distribution {
  readonly inner: number;
  /** The flows whose rates are constant until the next jump of the clock. */
  readonly generator: Generator;
  readonly timeDependent: readonly { readonly source: number; readonly target: number; readonly rate: Evaluator }[];
  /** Interior states at which a sampler would stop, and its error. They matter only if probability gets there. */
  readonly invalid: ReadonlyMap<number, Error>;
}

export interface Context {
  readonly chain: Chain;
  readonly budget: WorkBudget;
  /** Whether a state lies in the user's box. */
  readonly allows: (state: Float64Array) => boolean;
}

export const isModelError = (error: unknown): error is Error =>
  error instanceof InputError || error instanceof UnreliableError;

/** A projection onto the `kept` states of a distribution, on its `seeds`, and on a margin beyond those. */
export function project(
  context: Context,
  time: number,
  from: Distribution,
  kept: readonly number[],
  seeds: readonly number[],
): Projection {
  const { chain, budget } = context;
  const state = chain.start.slice();
  const states = createStateTable(chain.varying);
  budget.spend(cost.projection);
  for (const index of kept) states.add(from.states.read(index, state));
  addMargin(context, time, states, from.states, seeds);

  const inner = states.size;
  const [first, target, rate, diagonal]: number[][] = [[0], [], [], []];
  const timeDependent: Projection['timeDependent'][number][] = [];
  const invalid = new Map<number, Error>();
  let source = 0;
  const addFlow: JumpVisitor = (next, flow) => {
    const index = states.add(next);
    if (typeof flow !== 'number') timeDependent.push({ source, target: index, rate: flow });
    else if (index !== source) {
      target.push(index);
      rate.push(flow);
      diagonal[source] -= flow;
    }
  };
  for (; source < inner; source++) {
    diagonal.push(0);
    const error = explore(context, states.read(source, state), time, addFlow);
    if (error) invalid.set(source, error);
    first.push(target.length);
    const numbers = states.size * chain.varying.length + 2 * target.length + 4 * timeDependent.length;
    if (states.size > limits.boxStates || numbers > mostNumbers) {
      throw new OutOfReach(
        `The master equation does not fit in memory: by t = ${Number(time.toPrecision(3))} it needs over ` +
          `${(states.size - 1).toLocaleString('en-US')} states. Try a shorter time or a --cutoff, or sample with run.`,
      );
    }
  }

  const generator = {
    diagonal: new Float64Array(states.size),
    first: new Int32Array(states.size + 1).fill(target.length),
    target: Int32Array.from(target),
    rate: Float64Array.from(rate),
  };
  generator.diagonal.set(diagonal);
  generator.first.set(first);
  const probability = new Float64Array(states.size);
  kept.forEach((index, place) => (probability[place] = from.probability[index]));
  return { states, probability, inner, generator, timeDependent, invalid };
}

/**
 * Adds the seeds and, breadth first, what lies beyond them, so that the projection grows by a fixed share and is seldom
 * rebuilt. States much faster than the seeds wait until they are needed, since the fastest state sets the step.
 */
function addMargin(
  context: Context,
  time: number,
  states: StateTable,
  from: StateTable,
  seeds: readonly number[],
): void {
  const { chain, allows } = context;
  const state = chain.start.slice();
  const queue = createStateTable(chain.varying);
  for (const index of seeds) queue.add(from.read(index, state));
  const quota = margin.growth * (states.size + seeds.length) + margin.extra;
  let [total, fastestSeed] = [0, 0];
  const measure: JumpVisitor = (_, rate) => (total += typeof rate === 'number' ? rate : 0);
  const enqueue: JumpVisitor = (next) => allows(next) && queue.add(next);
  for (let index = 0; index < queue.size && states.size < quota; index++) {
    total = 0;
    explore(context, queue.read(index, state), time, measure);
    if (index < seeds.length) fastestSeed = Math.max(fastestSeed, total);
    if (total > margin.speed * fastestSeed || states.add(state) < states.size - 1) continue;
    explore(context, state, time, enqueue);
  }
}

function explore({ chain, budget }: Context, state: Float64Array, time: number, visit: JumpVisitor): Error | undefined {
  budget.spend((1 + chain.reactions) * (cost.rate + cost.slot * chain.varying.length));
  try {
    chain.forEachJump(state, time, visit);
    return undefined;
  } catch (error) {
    if (isModelError(error)) return error;
    throw error;
  }
}
