import { spectralBound, type Generator } from './generator.js';
import { createWorkspace } from './simd-product.js';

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
