import type { StreamKey } from '../../math/random/stream.js';
import { cellCount } from '../../model/cells.js';
import type { LangevinProblem, NetworkProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { chooseMethod, networkEngine } from '../../solvers/network.js';
import { direct } from '../../solvers/sde/method.js';
import type { Configuration } from './configuration.js';
import { costs, usualSizes, trialsFor, type Allowance } from './design.js';

/** The paper's own number of paths. */
const usualPaths = 10_000;

/** The step is the one that `run` would take for the largest size. Its reference comes from one of the boxes. */
export function directConfiguration(
  problem: LangevinProblem,
  settings: Settings,
  allowance: Allowance,
  key: StreamKey,
): Configuration {
  const [horizon] = problem.times;
  const samples = Math.max(...(allowance.sizes ?? [usualPaths]));
  const plan = direct.plan(problem, { ...settings, samples, targetError: undefined }, key);
  const cost = plan.sampleCost ?? 0;
  const trials = trialsFor(allowance, usualSizes.samples, cost, costs.draw);
  return { horizon, plan, check: {}, trials, cost, fixedCost: cost };
}

export function networkConfiguration(
  problem: NetworkProblem,
  settings: Settings,
  allowance: Allowance,
  key: StreamKey,
): Configuration {
  const plan = chooseMethod(problem, settings).plan(problem, { ...settings, targetError: undefined }, key);
  const fixedCost = costs.trajectory + costs.networkCell * (cellCount(problem) + problem.start.length);
  const cost = fixedCost + costs.networkEvent * plan.eventsPerSample;
  const trials = trialsFor(allowance, usualSizes.samples, cost, costs.draw);
  // The master equation is solved if that is cheap beside all of the sampling.
  const count = trials.reduce((total, { size, repeats }) => total + size * repeats, 0);
  const check = networkEngine.check(problem, settings, { ...plan, count }, false, key);
  return {
    horizon: problem.times[0],
    plan,
    check: { ...check, fault: undefined },
    trials,
    cost,
    fixedCost,
    flaw: check.fault,
  };
}
