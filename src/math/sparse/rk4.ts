import { spectralBound, type Generator } from './generator.js';
import { createWorkspace, createWorkspaceFactory } from './simd-product.js';

/** The share of the midpoint rule's error that stands for that of Simpson's rule, on rates that depend on the time. */
const quadratureShare = 1e-2;

/** The longest step that keeps every decaying mode within the half disc of radius 2.6 where RK4 is stable. */
export function stableStep(generator: Generator): number {
  return 2.5 / spectralBound(generator);
}

/** Moves a vector on in place, in the fewest equal steps that are no longer than `step`. */
export type Advance = (vector: Float64Array, duration: number, step: number) => void;

export function stepsFor(duration: number, step: number): number {
  // 0.1 / 1e-5 is a hair over 10,000.
  return duration > 0 ? Math.max(1, Math.ceil((duration / step) * (1 - 1e-12))) : 0;
}

/** The classical Runge-Kutta method. On a constant linear system its four stages nest like Horner's rule. */
export function createRk4(generator: Generator): Advance {
  const { product, vectors } = createWorkspace(generator, 3);
  const [p, a, b] = vectors;
  return (vector, duration, step) => {
    const steps = stepsFor(duration, step);
    const h = duration / steps;
    p.set(vector);
    for (let done = 0; done < steps; done++) {
      product(a, p, h / 4, p);
      product(b, p, h / 3, a);
      product(a, p, h / 2, b);
      product(p, p, h, a);
    }
    vector.set(p);
  };
}

/** Adds to `slope` what the flows that depend on the time do to a vector. */
export type TimeDependentFlows = (slope: Float64Array, time: number, vector: Float64Array) => void;

/** The same method a step at a time, with an estimate of each step's error, for a caller that chooses the steps. */
export interface EmbeddedRk4 {
  /** Where the last trial step ended. */
  readonly next: Float64Array;
  /** Tries a step, and returns an estimate of its error, summed over the states. It leaves `vector` as it is. */
  readonly attempt: (vector: Float64Array, from: number, to: number) => number;
  /** How fast the vector changed at the start of the last trial, summed over the states. */
  readonly speed: () => number;
}

export function createEmbeddedRk4(
  generator: Generator,
  timeDependent?: TimeDependentFlows,
  allocate = createWorkspaceFactory(),
): EmbeddedRk4 {
  const { product, vectors } = allocate(generator, 7);
  const [zero, stage, next, k1, k2, k3, k4] = vectors;

  function slope(out: Float64Array, time: number, vector: Float64Array): void {
    product(out, zero, 1, vector);
    timeDependent?.(out, time, vector);
  }

  function attempt(vector: Float64Array, from: number, to: number): number {
    const h = to - from;
    // A rate may jump at the very end of a step, so it is taken just before.
    const end = Math.max(from, to * (1 - Number.EPSILON));
    const middle = Math.min(from + h / 2, end);
    stage.set(vector);
    slope(k1, from, stage);
    slope(k2, middle, ahead(stage, vector, h / 2, k1));
    slope(k3, middle, ahead(stage, vector, h / 2, k2));
    slope(k4, end, ahead(stage, vector, h, k3));
    combine(next, vector, h, k1, k2, k3, k4);

    // With the slope at the end in place of k4, the method would be of third order. The gap between the two is the
    // estimate. It cannot see the error of Simpson's rule on a changing rate, so the midpoint rule's is added in part.
    slope(stage, end, next);
    return (h / 6) * (distance(stage, k4) + (timeDependent ? quadratureShare * bend(k1, k2, k3, k4) : 0));
  }

  return { next, attempt, speed: () => absoluteSum(k1) };
}

// The loops stand apart from the stepper, which is made anew too often for V8 to specialise it.

type Vector = Float64Array;

function ahead(out: Vector, start: Vector, h: number, slope: Vector): Vector {
  for (let i = 0; i < out.length; i++) out[i] = start[i] + h * slope[i];
  return out;
}

function combine(out: Vector, start: Vector, h: number, k1: Vector, k2: Vector, k3: Vector, k4: Vector): void {
  for (let i = 0; i < out.length; i++) out[i] = start[i] + (h / 6) * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]);
}

function distance(a: Vector, b: Vector): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += Math.abs(a[i] - b[i]);
  return sum;
}

function bend(k1: Vector, k2: Vector, k3: Vector, k4: Vector): number {
  let sum = 0;
  for (let i = 0; i < k1.length; i++) sum += Math.abs(k1[i] - k2[i] - k3[i] + k4[i]);
  return sum;
}

export function absoluteSum(vector: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += Math.abs(vector[i]);
  return sum;
}
