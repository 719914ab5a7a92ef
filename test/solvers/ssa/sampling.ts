import { expect } from '@jest/globals';
import { standardDeviation, standardError } from '../../../src/math/statistics/moments.js';
import { cellsOf } from '../../../src/model/cells.js';
import type { NetworkProblem } from '../../../src/model/problem.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { networkSamplers, samplerOf } from '../../../src/solvers/methods.js';

export const everyMethod = networkSamplers.filter(({ exact }) => exact).map(({ name }) => name);

/** Reactions as `[equation, rate]`, with the whole propensity. */
export const rated = (...reactions) => reactions.map(([equation, rate]) => ({ equation, rate }));

export const problemsOf = (document) => buildModel({ document }).problems as NetworkProblem[];

export function tallyOf(problem, method, size, settings = {}, stream = [1]) {
  const plan = { method, batchSize: size, count: size } as const;
  return samplerOf(plan).sample(problem, settings, plan, { index: 0, size, stream: [1, ...stream], keep: false });
}

/** One batch of a scenario, with its cells to look up by name and time. The default time is the last. */
export function sampleOf(document, method, size, settings = {}) {
  const [problem] = problemsOf(document);
  const { events, moments } = tallyOf(problem, method, size, settings);
  const cells = cellsOf(problem);
  const cell = (name, time = problem.times.at(-1)) => {
    const index = cells.findIndex((cell) => cell.observable === name && cell.time === time);
    return { mean: moments.mean[index], stderr: standardError(moments, index), sd: standardDeviation(moments, index) };
  };
  return { events, count: moments.count, cell, means: [...moments.mean] };
}

/** Within four standard errors, which must be small enough to show a fault of a tenth. */
export function expectMean({ mean, stderr }, exact) {
  expect(Math.abs(mean - exact)).toBeLessThan(4 * stderr);
  expect(4 * stderr).toBeLessThan(0.1 * Math.abs(exact));
}

/** For counts whose kurtosis is at most 4. */
export function expectVariance({ sd, stderr }, exact) {
  const samples = (sd / stderr) ** 2;
  expect(Math.abs((sd * sd) / exact - 1)).toBeLessThan(4 * Math.sqrt(3 / samples));
}

export function expectPoisson(cell, mean) {
  expectMean(cell, mean);
  expectVariance(cell, mean);
}

export function errorOf(act) {
  try {
    act();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
  return 'no error';
}
