import { UnreliableError } from '../../errors.js';
import { limits } from '../../limits.js';
import { createStream, type StreamKey } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Moments } from '../../math/statistics/moments.js';
import { horizonOf, intervalsOf } from '../../model/cells.js';
import type { SignedProblem } from '../../model/problem.js';
import { readCells, WeightTable, type Coefficients } from './coefficients.js';
import { StateGraph, type GraphOptions } from './graph.js';
import { plainMoments, restingPart, runTrajectories, samplePlain, type Visit } from './plain/estimator.js';
import { createBoxPopulation, type BoxPopulation } from './population/boxed.js';
import { createImportanceFunction, adjointOf, type ImportanceFunction } from './population/importance.js';
import { advanceSparse, massOf, type Population } from './population/sparse.js';
import { evolve, exploreBox, startingWeights, type Box } from './truncation/box.js';
import { Walker, type WalkLimits } from './walker.js';

export interface PopulationSize {
  readonly walkers: number;
  /** From time 0 to the horizon. Each interval between outputs has its share, rounded up. */
  readonly slices: number;
}

export interface BoxPopulationSize extends PopulationSize {
  /** Paths of up to so many jumps in a slice are summed exactly. */
  readonly exactJumps: number;
}

export interface Replica {
  readonly coefficients: Coefficients;
  readonly events: number;
}

export interface BoxReplica extends Replica {
  /** Of the weight that jumped, the share that walkers carried. */
  readonly sampledShare: number;
}

export interface SparseReplica extends Replica {
  /** The total size of the weights at the horizon, and their mean exit rate. */
  readonly mass: number;
  readonly exitRate: number;
}

export interface Trajectories {
  readonly moments: Moments;
  readonly sums: Coefficients;
  readonly squares: Coefficients;
  readonly events: number;
}

/** The states that a sampler keeps tabulated from one batch to the next. */
const cachedStates = 50_000;

/** A pilot that finds more new states than this has exploded, and should say so soon. */
export const pilotStates = 50_000;

/** Draws from one signed network, with one box and rescaling. It keeps its tables, which changes no result. */
export class SignedSampler {
  private sparseGraph?: StateGraph;
  private inBox?: { exactJumps: number; advance: BoxPopulation; importances: ImportanceFunction[] };

  constructor(
    private readonly problem: SignedProblem,
    private readonly options: GraphOptions & WalkLimits,
    private explored?: Box,
  ) {}

  get box(): Box {
    this.explored ??= exploreBox(this.problem, this.options, limits.boxStates);
    if (!this.explored) throw new UnreliableError('The box does not fit in memory. Try a smaller --cutoff.');
    return this.explored;
  }

  trajectories(count: number, key: StreamKey): Trajectories {
    const { problem } = this;
    const graph = this.graph();
    const walker = this.walker(graph, key);
    const { sums, squares } = samplePlain(problem, graph, walker, count);
    const [resting, ...series] = [restingPart(problem, graph), sums, squares].map((each) => readCells(problem, each));
    return { moments: plainMoments(count, resting, series[0], series[1]), sums, squares, events: walker.events };
  }

  /** The trajectories that `trajectories` would draw, one by one. */
  visitTrajectories(count: number, key: StreamKey, visit: Visit): void {
    const graph = this.graph();
    runTrajectories(this.problem, graph, this.walker(graph, key), count, visit);
  }

  boxReplica(size: BoxPopulationSize, key: StreamKey): BoxReplica {
    const { problem, box } = this;
    const { walkers, exactJumps } = size;
    if (this.inBox?.exactJumps !== exactJumps) {
      const importances = adjointOf(problem, box).map((adjoint, i) => {
        const startingWeight = largest(startingWeights(box, problem.observables[i]));
        return createImportanceFunction(box.generator, adjoint, startingWeight, exactJumps);
      });
      this.inBox = { exactJumps, advance: createBoxPopulation(box, exactJumps), importances };
    }
    const { advance, importances } = this.inBox;
    const walker = this.walker(box.graph, key);
    const jumped = { sampled: 0, summed: 0 };
    const coefficients = evolve(problem, box, (weights, duration, observable) => {
      const slices = this.slicesIn(duration, size);
      advance(
        weights,
        { length: duration / slices, slices, walkers, importance: importances[observable] },
        walker,
        jumped,
      );
    });
    const sampledShare = jumped.summed > 0 ? jumped.sampled / (jumped.sampled + jumped.summed) : 1;
    return { coefficients, events: walker.events, sampledShare };
  }

  sparseReplica(size: PopulationSize, key: StreamKey): SparseReplica {
    const { problem } = this;
    const graph = this.graph();
    const walker = this.walker(graph, key);
    const table = new WeightTable(problem, graph, 1);
    let [mass, flux] = [0, 0];
    problem.observables.forEach(({ starts }, observable) => {
      let population: Population = new Map();
      for (const { counts, weight } of starts) {
        const state = graph.stateOf(counts);
        population.set(state, (population.get(state) ?? 0) + weight * graph.scaleOf(counts));
      }
      intervalsOf(problem).forEach((duration, time) => {
        const slices = duration > 0 ? this.slicesIn(duration, size) : 0;
        for (let done = 0; done < slices; done++) {
          population = advanceSparse(population, duration / slices, size.walkers, walker);
        }
        for (const [state, weight] of population) table.add(time, observable, state, weight);
      });
      mass += massOf(population);
      for (const [state, weight] of population) flux += Math.abs(weight) * state.exitRate;
    });
    return { coefficients: table.finish(), events: walker.events, mass, exitRate: mass > 0 ? flux / mass : 0 };
  }

  private slicesIn(duration: number, { slices }: PopulationSize): number {
    return Math.max(1, Math.ceil((slices * duration) / horizonOf(this.problem) - 1e-9));
  }

  private walker(graph: StateGraph, key: StreamKey): Walker {
    return new Walker(graph, new Uniforms(createStream(key)), this.options);
  }

  /**
   * A graph that grows as it is walked. It starts afresh once it is large, so memory does not grow with the samples.
   */
  private graph(): StateGraph {
    if (!this.sparseGraph || this.sparseGraph.states.length > cachedStates) {
      this.sparseGraph = new StateGraph(this.problem, this.options);
    }
    return this.sparseGraph;
  }
}
