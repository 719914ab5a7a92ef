import type { Stream } from '../../math/random/stream.js';
import { kineticsOf, type Kinetics } from '../../model/kinetics/kinetics.js';
import type { Network } from '../../model/network.js';
import type { NetworkProblem } from '../../model/problem.js';
import type { KernelMethod } from './kernel.js';
import { createObserver, createTallyOutput, type TallyOutput } from './outputs.js';
import { createSimulator, type Simulation, type SimulationRequest, type Simulator } from './simulator.js';

interface Compiled {
  readonly kinetics: Kinetics;
  readonly simulators: Map<KernelMethod['kernel'], Simulator>;
}

const compiled = new WeakMap<Network, Compiled>();

function compile(network: Network): Compiled {
  const entry = compiled.get(network) ?? { kinetics: kineticsOf(network), simulators: new Map() };
  compiled.set(network, entry);
  return entry;
}

export const cachedKinetics = (network: Network): Kinetics => compile(network).kinetics;

export interface Sampling extends Pick<SimulationRequest, 'runs' | 'from' | 'maxEvents' | 'stride'> {
  readonly method: KernelMethod;
  readonly stream: Stream;
  readonly histograms?: boolean;
}

/** Begins runs that go into a tally. A network is compiled once, so it has one sampling under way at a time. */
export function beginSampling(problem: NetworkProblem, sampling: Sampling): Simulation & Pick<TallyOutput, 'finish'> {
  const { network, start, times, observables } = problem;
  const { method, histograms, ...request } = sampling;
  const { kinetics, simulators } = compile(network);
  const simulate = simulators.get(method.kernel) ?? createSimulator(kinetics, method);
  simulators.set(method.kernel, simulate);
  const observe = createObserver(observables, kinetics.slots);
  const tally = createTallyOutput(times, observables.length, observe, histograms ? request.runs : 0);
  return { ...simulate({ ...request, start, output: tally }), finish: () => tally.finish() };
}
