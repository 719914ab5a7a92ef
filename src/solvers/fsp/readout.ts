import { square } from '../../math/elementary.js';
import { createEvaluator } from '../../math/expression/evaluator.js';
import { cellCount } from '../../model/cells.js';
import { networkSlots } from '../../model/network.js';
import type { NetworkProblem } from '../../model/problem.js';
import { cost, OutOfReach } from './budget.js';
import type { Recorder } from './integrate.js';
import type { Context } from './projection.js';
import { negligible } from './tracker.js';

/** One entry a cell. */
export type Estimates = Readonly<Record<'reference' | 'sd' | 'truncation' | 'lostProbability', Float64Array>>;

/** An observable such as 1/X may have no value in states that together are no more probable than this. */
const undefinedProbability = 1e-9;

/**
 * Takes the mean and standard deviation of each observable over the paths that stayed in the projection. What the
 * others cost is reckoned as if they lay twice as far from the mean as any value that the observable has had.
 */
export function createReadout(problem: NetworkProblem, { chain, budget }: Context): [Estimates, Recorder] {
  const slots = networkSlots(problem.network);
  const [reference, sd, truncation, lostProbability] = [0, 1, 2, 3].map(() => new Float64Array(cellCount(problem)));
  const state = chain.start.slice();
  const observables = problem.observables.map(({ name, formula }) => ({
    name,
    evaluate: createEvaluator(formula, slots),
    least: Infinity,
    most: -Infinity,
  }));

  const record: Recorder = (output, { projection: { states, probability }, stepper }, lost) => {
    const time = problem.times[output];
    budget.spend(states.size * observables.length * (cost.rate + chain.varying.length));
    const values = new Float64Array(states.size);
    observables.forEach((observable, place) => {
      let [mass, sum, missing] = [0, 0, 0];
      for (let index = 0; index < states.size; index++) {
        const weight = probability[index];
        const value = (values[index] = observable.evaluate(states.read(index, state), time));
        if (!Number.isFinite(value)) {
          missing += Math.abs(weight);
          continue;
        }
        mass += weight;
        sum += weight * value;
        // The last trial step shows which states of the boundary are being reached.
        if (Math.abs(weight) + Math.abs(stepper.next[index]) < negligible) continue;
        observable.least = Math.min(observable.least, value);
        observable.most = Math.max(observable.most, value);
      }
      if (missing > undefinedProbability) {
        throw new OutOfReach(
          `${observable.name} is not finite at t = ${Number(time.toPrecision(6))}, with probability ` +
            `${missing.toPrecision(2)}. Check its formula for an overflow or a division by zero, ` +
            'or choose other observables with --observe.',
        );
      }
      // Rounding would give a constant a standard deviation.
      const isConstant = observable.least === observable.most;
      const mean = isConstant ? observable.least : sum / mass;
      let squares = 0;
      for (let index = 0; index < states.size; index++) {
        if (Number.isFinite(values[index])) squares += probability[index] * square(values[index] - mean);
      }
      const cell = output * observables.length + place;
      reference[cell] = mean;
      sd[cell] = isConstant ? 0 : Math.sqrt(Math.max(0, squares / mass));
      lostProbability[cell] = lost;
      truncation[cell] = 2 * (lost + missing) * Math.max(observable.most - mean, mean - observable.least);
    });
  };
  return [{ reference, sd, truncation, lostProbability }, record];
}
