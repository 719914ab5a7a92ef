import { networkSampler, type NetworkSampler } from '../method.js';
import { createRejectionKernel } from './kernel.js';

/** Nanoseconds, fitted to measurements on rings of 32 to 400 reactions and on Hill functions. */
const cost = { event: 90, formula: 60 };

export const rejection: NetworkSampler<'rejection'> = networkSampler({
  name: 'rejection',
  summary: 'Rejection with bounds on the propensities; its cost hardly grows with the network',
  source: 'Thanh, Zunino and Priami (2017)',
  exact: true,
  kernel: createRejectionKernel,
  eventCost: ({ steady, constants }) =>
    cost.event + (cost.formula * steady.filter((_, i) => !constants[i]).length) / (steady.length || 1),
});
