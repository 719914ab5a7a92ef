import { createStream } from '../../math/random/stream.js';
import type { NetworkProblem } from '../../model/problem.js';
import type { MethodName } from '../../model/settings.js';
import type { Method, Sampler } from '../method.js';
import type { NetworkPlan } from '../solver.js';
import type { KernelMethod } from './kernel.js';
import { planNetwork } from './plan.js';
import { beginSampling } from './sampler.js';

export interface NetworkSampler<Name extends string = string>
  extends Sampler<Name, NetworkProblem, NetworkPlan>, KernelMethod {}

type Own<Name extends string> = Pick<Method<Name>, 'name' | 'alias' | 'summary' | 'source' | 'exact'> &
  Partial<Pick<Method, 'supports' | 'settings'>> &
  KernelMethod;

/** Makes a method of a Gillespie kernel. Events, time in the rates, outputs and planning come with it. */
export function networkSampler<const Name extends string>(own: Own<Name>): NetworkSampler<Name> {
  return {
    chosenBy: 'method',
    problems: ['network'],
    supports: ['events', 'timeInRates', 'distributions'],
    unit: 'samples',
    ...own,
    settings: ['method', 'maxEvents', ...(own.settings ?? [])],

    plan: (problem, settings, pilot) => ({
      method: own.name as MethodName,
      ...planNetwork(problem, settings, own, pilot),
    }),

    sample(problem, { maxEvents, histogram, quantiles = [] }, _plan, { size, stream }) {
      const histograms = histogram === true || quantiles.length > 0;
      const request = { method: own, runs: size, stream: createStream(stream), maxEvents, histograms };
      const sampling = beginSampling(problem, request);
      while (sampling.step());
      return { events: sampling.ended.events, ...sampling.finish() };
    },

    describe: ({ method }, samples) => ({ estimator: 'plain', method, samples, sampledShare: 1 }),
  };
}
