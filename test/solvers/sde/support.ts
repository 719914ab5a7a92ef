import { expect } from '@jest/globals';
import { standardError } from '../../../src/math/statistics/moments.js';
import { mergeTallies } from '../../../src/math/statistics/tally.js';
import { cellsOf } from '../../../src/model/cells.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { assessPaths } from '../../../src/solvers/sde/assess.js';
import { direct } from '../../../src/solvers/sde/method.js';
import { planDirect } from '../../../src/solvers/sde/plan.js';

export const problemOf = (document) => buildModel({ document }).problems[0];

/** An equation in x alone. */
export const single = (drift, noise, x, time, observables, reflect?) =>
  problemOf({
    sde: { x: { drift, noise, reflect } },
    at: { x },
    time,
    observables: Object.fromEntries(observables.map((formula, i) => [`f${i}`, formula])),
  });

/** Carries a plan out. */
export function follow(problem, plan, settings = {}) {
  const tallies = [];
  for (let done = 0; done < plan.count; done += plan.batchSize) {
    const size = Math.min(plan.batchSize, plan.count - done);
    tallies.push(direct.sample(problem, settings, plan, { size, stream: [1, done] }));
  }
  const tally = tallies.reduce(mergeTallies);
  const { bias, unsure, fault } = assessPaths(problem, plan, tally);
  const rows = cellsOf(problem).map((cell, i) => ({
    ...cell,
    mean: tally.moments.mean[i],
    stderr: standardError(tally.moments, i),
    bias: bias[i],
    unsure: unsure[i],
  }));
  return { plan, tally, rows, fault };
}

export const inSteps = (problem, step, count, scheme = 'heun') =>
  follow(problem, { method: 'direct', scheme, step, count, batchSize: 2 ** 16 });

/** Plans for so many nominal nanoseconds, as a cross-check does, to keep the tests short. */
export const within = (problem, work) => follow(problem, planDirect(problem, {}, [1], { work }));

export const planned = (problem, settings = {}) => follow(problem, planDirect(problem, settings, [1]), settings);

/** The stated errors cover the truth, and add up to at most `most`. */
export function expectRight({ mean, stderr, bias }, truth, most, slack = 0) {
  expect(Math.abs(mean - truth)).toBeLessThanOrEqual(4 * stderr + 2 * bias + slack);
  expect(stderr + bias).toBeLessThan(most);
}
