import { createStream } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Sampler } from '../method.js';
import type { DirectPlan } from '../solver.js';
import { pathsOf } from './paths.js';
import { planDirect } from './plan.js';

export const direct: Sampler<'direct', LangevinProblem, DirectPlan> = {
  name: 'direct',
  chosenBy: 'estimator',
  summary: 'Paths of the Langevin equation itself',
  source: 'Kloeden and Platen (1992)',
  problems: ['langevin'],
  supports: ['walls', 'distributions'],
  exact: false,
  settings: ['step'],
  unit: 'samples',
  plan: planDirect,
  sample: (problem, _settings, { step }, { size, stream }) => ({
    events: 0,
    ...pathsOf(problem).draw(size, step, new Uniforms(createStream(stream))),
  }),
  describe: ({ step }, samples) => ({ estimator: 'direct', samples, step }),
};
