import { InputError } from '../errors.js';
import type { NetworkProblem } from '../model/problem.js';
import type { Settings } from '../model/settings.js';
import { checkNetwork, projection } from './fsp/method.js';
import { openSamplers } from './methods.js';
import type { Engine, NetworkPlan } from './solver.js';
import type { NetworkSampler } from './ssa/method.js';
import { cachedKinetics } from './ssa/sampler.js';

/** The cheapest method that the settings leave open. */
export function chooseMethod(problem: NetworkProblem, settings: Settings): NetworkSampler {
  const named = (settings.method ?? 'auto') !== 'auto';
  const open = (openSamplers(problem, settings) as NetworkSampler[]).filter(({ onRequest }) => named || !onRequest);
  const costs = open.map((method) => method.eventCost(cachedKinetics(problem.network), problem.start));
  return open[costs.indexOf(Math.min(...costs))];
}

/** Ordinary reaction networks: Gillespie sampling, checked by RK4 on the master equation. */
export const networkEngine: Engine<NetworkProblem> = {
  plan(problem, settings, pilot) {
    const { estimator = 'auto' } = settings;
    if (estimator === 'auto' || estimator === 'plain')
      return [chooseMethod(problem, settings).plan(problem, settings, pilot)];
    const advice = estimator === 'direct' ? " Gillespie's direct method is --method direct." : '';
    throw new InputError(
      `the ${estimator} estimator does not apply to an ordinary reaction network. Use plain, or leave it out.${advice}`,
    );
  },
  check: (problem, settings, plan) => checkNetwork(problem, settings, plan as NetworkPlan),
  solve: (problem, settings, keep) => projection.solve(problem, settings, keep),
  reopen: (_solved, _settings, findings) => () => findings,
};
