import { pow } from '../../math/elementary.js';
import { createEvaluator } from '../../math/expression/evaluator.js';
import { networkSlots } from '../../model/network.js';
import type { SignedProblem } from '../../model/problem.js';
import type { Counts } from './counts.js';
import type { State, StateGraph } from './graph.js';
import { createBasisValues, dot } from './readout.js';

/**
 * The coefficients of g in the basis: one vector over `states` for each output time and observable, in that order.
 * With `power` 2 they are sums of squared weights, and go with the squared basis functions, and so on.
 */
export interface Coefficients {
  readonly states: readonly Counts[];
  readonly vectors: readonly Float64Array[];
  readonly power: number;
}

/** Turns the weights on a graph's states into coefficients, in place: rescaling out, each observable's factor in. */
export function toCoefficients(
  problem: SignedProblem,
  graph: StateGraph,
  { states, vectors, power }: Coefficients,
): Coefficients {
  const { observables, network } = problem;
  const slots = networkSlots(network);
  const values = problem.values.slice();
  observables.forEach(({ factor }, observable) => {
    const factorOf = createEvaluator(factor, slots);
    states.forEach((counts, state) => {
      for (const { species, count } of counts) values[species] = count;
      const multiplier = pow(factorOf(values, 0) / graph.scaleOf(counts), power);
      for (const { species } of counts) values[species] = 0;
      for (let i = observable; i < vectors.length; i += observables.length) {
        if (vectors[i][state] !== 0) vectors[i][state] *= multiplier;
      }
    });
  });
  return { states, vectors, power };
}

/** Sums weights by state, in the order of arrival, which does not depend on what a graph has cached. */
export class WeightTable {
  private readonly rows = new Map<State, number[]>();
  private readonly width: number;

  constructor(
    private readonly problem: SignedProblem,
    private readonly graph: StateGraph,
    private readonly power: 1 | 2,
  ) {
    this.width = problem.times.length * problem.observables.length;
  }

  add(time: number, observable: number, state: State, weight: number): void {
    let row = this.rows.get(state);
    if (!row) this.rows.set(state, (row = new Array<number>(this.width).fill(0)));
    row[time * this.problem.observables.length + observable] += weight;
  }

  finish(): Coefficients {
    const rows = [...this.rows.values()];
    return toCoefficients(this.problem, this.graph, {
      states: Array.from(this.rows.keys(), (state) => state.counts),
      vectors: Array.from({ length: this.width }, (_, column) => Float64Array.from(rows, (row) => row[column])),
      power: this.power,
    });
  }
}

/** Sums the series at some points, giving one value for each vector and point, in that order. */
export type Reader = (points: readonly Float64Array[]) => Float64Array;

export function createReader(problem: SignedProblem, { states, vectors, power }: Coefficients): Reader {
  const basisValues = createBasisValues(problem, states);
  return (points) => {
    const cells = new Float64Array(vectors.length * points.length);
    points.forEach((point, p) => {
      const basis = basisValues(point);
      if (power === 2) for (let state = 0; state < basis.length; state++) basis[state] *= basis[state];
      else if (power !== 1) for (let state = 0; state < basis.length; state++) basis[state] = pow(basis[state], power);
      for (let i = 0; i < vectors.length; i++) cells[i * points.length + p] = dot(vectors[i], basis);
    });
    return cells;
  };
}

/** The series at the problem's own points: one value for each of its cells. */
export const readCells = (problem: SignedProblem, coefficients: Coefficients): Float64Array =>
  createReader(problem, coefficients)(problem.at.values);
