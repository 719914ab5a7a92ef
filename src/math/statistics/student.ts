import { atan, cos, sin } from '../elementary.js';

/** Beyond so many degrees of freedom the distribution is as good as normal. Fewer err on the safe side. */
const mostDegrees = 2000;

/**
 * The chance that Student's t with whole `degrees` ≥ 1 lies outside ±t, good to about 1e-15 absolute. It is the finite
 * series of Abramowitz and Stegun 26.7.3 and 26.7.4; stdlib's version takes longer to load than a small run takes.
 */
export function studentTail(t: number, degrees: number): number {
  const n = Math.min(degrees, mostDegrees);
  const angle = atan(Math.abs(t) / Math.sqrt(n));
  const cosine = cos(angle);
  const odd = n % 2;
  let series = 0;
  for (let power = odd, term = odd ? cosine : 1; power <= n - 2; power += 2) {
    series += term;
    term *= (cosine * cosine * (power + 1)) / (power + 2);
  }
  return 1 - (odd ? (2 / Math.PI) * (angle + sin(angle) * series) : sin(angle) * series);
}

/** The t that is exceeded in absolute value with the given chance, which must be over 1e-13. */
export function studentThreshold(chance: number, degrees: number): number {
  let [low, high] = [0, 1];
  while (studentTail(high, degrees) > chance) high *= 2;
  for (let halving = 0; halving < 50; halving++) {
    const middle = (low + high) / 2;
    if (studentTail(middle, degrees) > chance) low = middle;
    else high = middle;
  }
  return high;
}
