import { createStream } from '../../math/random/stream.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Sampler } from '../method.js';
import type { DirectPlan } from '../solver.js';
import { assessPaths } from './assess.js';
import { planDirect } from './plan.js';
import { drawPaths } from './sampler.js';

export const direct: Sampler<'direct', LangevinProblem, DirectPlan> = {
  name: 'direct',
  chosenBy: 'estimator',
  summary: 'Paths of the Langevin equation itself, to weak order 2',
  source: 'Kloeden and Platen (1992)',
  problems: ['langevin'],
  supports: ['walls', 'distributions'],
  exact: false,
  settings: ['step'],
  unit: 'samples',
  plan: (problem, settings, pilot) => planDirect(problem, settings, pilot),
  sample: (problem, { quantiles, histogram }, plan, { size, stream }) =>
    drawPaths(problem, plan, size, createStream(stream), Boolean(quantiles ?? histogram)).tally,
  describe: ({ step, antithetic }, count) => ({
    estimator: 'direct',
    samples: antithetic ? 2 * count : count,
    step,
    sampledShare: 1,
  }),
  assess: assessPaths,
};
