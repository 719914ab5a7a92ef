import { createEvaluator, slotsOf } from '../../math/expression/evaluator.js';
import { namesIn, usesTime } from '../../math/expression/expression.js';
import { zerosOf } from '../../math/expression/polynomial.js';
import { operandsOf, powersOf, simplify } from '../../math/expression/simplify.js';
import type { LangevinProblem, LangevinVariable } from '../../model/problem.js';

// Where the denominators of an equation are 0.

/**
 * The wall before a pole stands where the drift is that of the pole to within `purity`, and where paths pass in under
 * `brevity` of the first output time. It then moves a mean by about 1e-5 of its size or less.
 */
const shield = { purity: 1e-5, brevity: 1e-7, mostHalvings: 40 };

/** A pole c / (x - at) in the drift of x that drives paths away, and a wall just before it on the side of the starts. */
export interface Pole {
  readonly at: number;
  readonly wall: number;
}

/**
 * Paths never pass such a pole, but they may come so close that no step is short enough, as the radius of a planar
 * Brownian motion does. They spend next to no time there, so a wall may turn them back.
 */
export function polesOf({ at: points, times }: LangevinProblem, { name, drift, noise }: LangevinVariable): Pole[] {
  if (noise.length === 0) return [];
  const own = operandsOf('add', simplify(drift.expression)).filter(
    (term) => namesIn(term).size === 1 && !usesTime(term),
  );
  const zeros = own.flatMap(powersOf).flatMap(({ base, exponent }) => (exponent < 0 ? zerosOf(base, name) : []));
  if (zeros.length === 0) return [];

  const place = points.names.indexOf(name);
  const evaluate = createEvaluator(drift.expression, slotsOf(points.names));
  const firstTime = times.find((time) => time > 0) ?? 0;
  return [...new Set(zeros)].flatMap((at) => {
    const gaps = points.values.map((point) => point[place] - at);
    if (!gaps.every((gap) => gap * gaps[0] > 0)) return [];
    const strengthAt = (gap: number): number => evaluate(points.values[0].with(place, at + gap), 0) * (at + gap - at);
    let gap = gaps.reduce((a, b) => (Math.abs(b) < Math.abs(a) ? b : a));
    for (let halving = 0; halving < shield.mostHalvings; halving++) {
      gap /= 2;
      const strength = strengthAt(gap / 1024);
      const isPure = Math.abs(strengthAt(gap) - strength) < shield.purity * strength;
      if (isPure && gap * gap < shield.brevity * strength * firstTime) return [{ at, wall: at + gap }];
    }
    return [];
  });
}
