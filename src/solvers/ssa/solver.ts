import { createStream } from '../../math/random/stream.js';
import type { NetworkProblem } from '../../model/problem.js';
import { checkNetwork, solveNetwork } from '../fsp/check.js';
import type { Engine } from '../solver.js';
import { planNetwork } from './plan.js';
import { beginSampling } from './sampler.js';

/** Ordinary reaction networks: Gillespie sampling, checked by RK4 on the master equation. */
export const networkEngine: Engine<NetworkProblem> = {
  plan: (problem, settings, pilot) => [planNetwork(problem, settings, pilot)],

  sample(problem, { maxEvents, histogram, quantiles = [] }, { method = 'reference' }, { size, stream }) {
    const histograms = histogram === true || quantiles.length > 0;
    const sampling = beginSampling(problem, {
      method,
      runs: size,
      stream: createStream(stream),
      maxEvents,
      histograms,
    });
    while (sampling.step());
    return { events: sampling.ended.events, ...sampling.finish() };
  },

  check: checkNetwork,
  solve: solveNetwork,
  reopen: (_solved, _settings, findings) => () => findings,
};
