import { log } from '../elementary.js';

/**
 * Hill's estimate of how heavy the tail of some weights is: k, where the chance of a size above w falls like w^(-1/k).
 * The variance is finite for k under 1/2. It looks at the largest √n of n weights.
 */
export function weightTail(weights: readonly number[]): number {
  const sizes = Float64Array.from(weights, Math.abs).sort();
  const tail = Math.floor(Math.sqrt(sizes.length));
  if (tail === 0 || sizes[sizes.length - 1] === 0) return 0;
  const threshold = sizes[sizes.length - 1 - tail];
  return sizes.subarray(-tail).reduce((total, size) => total + log(size / threshold), 0) / tail;
}
