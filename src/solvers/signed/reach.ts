import { createEvaluator, slotsOf } from '../../math/expression/evaluator.js';
import { horizonOf } from '../../model/cells.js';
import type { Readout, SignedProblem } from '../../model/problem.js';
import type { Counts } from './counts.js';
import { StateGraph } from './graph.js';
import { createBasisValues } from './readout.js';

/** Where a coordinate goes from the points asked for: its drift keeps it from `low` to `high`, give or take `sd`. */
export interface Reach {
  readonly low: number;
  readonly high: number;
  readonly sd: number;
  /** Its largest size at the points themselves. */
  readonly start: number;
}

/** So many points are enough to feel the drift and the noise. All of them set the range. */
const mostProbes = 200;

const knownReaches = new WeakMap<SignedProblem, ReadonlyMap<Readout, Reach>>();

/** A rough reach for each read-out in powers, in units of its z. */
export function reachesOf(problem: SignedProblem): ReadonlyMap<Readout, Reach> {
  const reaches = knownReaches.get(problem) ?? findReaches(problem);
  knownReaches.set(problem, reaches);
  return reaches;
}

/**
 * The network itself tells them: the flows out of the states z and z² are the drift and the noise. They are followed
 * until the horizon, or until the drift itself changes.
 */
function findReaches(problem: SignedProblem): Map<Readout, Reach> {
  const graph = new StateGraph(problem, {});
  const slots = slotsOf(problem.at.names);
  const points = problem.at.values;

  /** The generator applied to one basis function: at a point, its value and the size of the terms that hold z. */
  function generatorOn(counts: Counts): (point: Float64Array) => { value: number; feedback: number } {
    const state = graph.stateOf(counts);
    const targets = [counts, ...state.rates.map((_, flow) => graph.follow(state, flow).counts)];
    const rates = [state.diagonal, ...state.rates];
    const holdsZ = targets.map((target) => target.some(({ species }) => species === counts[0].species));
    const basisValues = createBasisValues(problem, targets);
    return (point) => {
      const terms = basisValues(point).map((basis, i) => rates[i] * basis);
      return {
        value: terms.reduce((total, term) => total + term),
        feedback: terms.reduce((total, term, i) => total + (holdsZ[i] ? Math.abs(term) : 0), 0),
      };
    };
  }

  /** How fast z turns through other coordinates that lead back to it, as an oscillator does through its velocity. */
  function frequencyOf(species: number): number {
    const state = graph.stateOf([{ species, count: 1 }]);
    const gains = state.rates.map((rate, flow) => {
      const other = graph.follow(state, flow);
      if (other.counts.some((term) => term.species === species)) return 0;
      return other.rates.reduce((gain, back, i) => gain + (graph.follow(other, i) === state ? rate * back : 0), 0);
    });
    return Math.sqrt(gains.reduce((total, gain) => total + Math.abs(gain), 0));
  }

  function reachOf({ species, argument, centre, scale }: Readout): Reach {
    const argumentAt = createEvaluator(argument, slots);
    const [onZ, onSquare] = [1, 2].map((count) => generatorOn([{ species, count }]));
    const linear = Math.abs(graph.stateOf([{ species, count: 1 }]).diagonal);
    const longest = Math.min(horizonOf(problem), 1 / frequencyOf(species));
    let [low, high, sd, start] = [Infinity, -Infinity, 0, 0];
    points.forEach((point, i) => {
      const z = (argumentAt(point, 0) - centre) / scale;
      let moved = z;
      if (i % Math.ceil(points.length / mostProbes) === 0) {
        const { value: drift, feedback } = onZ(point);
        const duration = Math.min(longest, 1 / (z === 0 ? linear : feedback / Math.abs(z)));
        moved += drift * duration;
        sd = Math.max(sd, Math.sqrt(Math.abs(onSquare(point).value - 2 * z * drift) * duration));
      }
      [low, high, start] = [Math.min(low, z, moved), Math.max(high, z, moved), Math.max(start, Math.abs(z))];
    });
    return { low, high, sd, start };
  }

  return new Map(problem.readouts.filter(({ basis }) => basis === 'power').map((each) => [each, reachOf(each)]));
}

/**
 * Rescales each power series to the size that its z reaches, so that no power outweighs another by much. Too
 * small a ratio makes high powers rare and heavy, and error bars unsure; too large a one only costs a little time.
 * Without a box, though, it makes the total weight grow sooner. A `tight` rescaling just covers the points themselves.
 */
export function chooseRescaling(problem: SignedProblem, tight = false): number[] {
  const rescaling = problem.network.species.map(() => 1);
  for (const [{ species }, { low, high, sd, start }] of reachesOf(problem)) {
    const wide = Math.max(-low, high) + 1.25 * sd;
    const size = tight ? Math.max(start, wide / 2) : wide;
    if (size > 1e-30 && size < 1e30) rescaling[species] = Number(size.toPrecision(2));
  }
  return rescaling.toSpliced(problem.network.weighting.counter, 1);
}
