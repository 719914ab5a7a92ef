// Expectations for the paper's double well by Chebyshev collocation, good to 1e-10. They owe nothing to the dual.
import { readFileSync } from 'node:fs';

const table = readFileSync(new URL('../test/fixtures/double-well.csv', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => line.split(',').map(Number));

/** The true value of a row, at the times 0.02, 0.1, 0.5, 1 and 5, both thresholds, and starts that are multiples of 0.05. */
export function trueEscape({ time, at }) {
  return table.find(([t, alpha, x]) => t === time && Math.abs(alpha - at.alpha) + Math.abs(x - at.x) < 1e-9)[3];
}

/**
 * The value from any start once the well is in equilibrium, by the trapezoidal rule on the density exp(-2 V / D²). Escape
 * from the shallow side takes a time of about 20, so at T = 1000 this is exact to rounding.
 */
export function settledEscape({ at }) {
  let [weighted, total] = [0, 0];
  for (let i = -300; i <= 300; i++) {
    const x = i / 100;
    const density = Math.exp(-8 * x * (-1.425 + x * (-2.1 + x * (0.475 + 1.05 * x))));
    weighted += density / (1 + Math.exp(-5 * (x - at.alpha)));
    total += density;
  }
  return weighted / total;
}
