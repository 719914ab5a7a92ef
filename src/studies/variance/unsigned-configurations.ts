import type { StreamKey } from '../../math/random/stream.js';
import { largest } from '../../math/statistics/max-norm.js';
import { cellCount } from '../../model/cells.js';
import type { LangevinProblem, NetworkProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { solveLattice } from '../../solvers/lattice/solver.js';
import { chooseMethod, networkEngine } from '../../solvers/network.js';
import { convergenceOf } from '../../solvers/sde/assess.js';
import { planDirect } from '../../solvers/sde/plan.js';
import { doubtAboutSeries } from '../../solvers/signed/cheap.js';
import type { Check, DirectPlan } from '../../solvers/solver.js';
import type { Configuration } from './configuration.js';
import { costs, usualSizes, trialsFor, type Allowance } from './design.js';

/** The paper's own number of paths. */
const usualPaths = 10_000;

/** What the lattice aims for and may cost, and the relative truncation of a box below which it is not asked. */
const lattice = { relativeError: 1e-5, work: 5e8, needlessBelow: 1e-4 };

/** The step is the one that `run` would take for the largest size. */
export function directConfiguration(
  problem: LangevinProblem,
  settings: Settings,
  allowance: Allowance,
  key: StreamKey,
  scheme?: DirectPlan['scheme'],
): Configuration {
  const [horizon] = problem.times;
  const samples = Math.max(...(allowance.sizes ?? [usualPaths]));
  const plan = planDirect(problem, { ...settings, samples, targetError: undefined }, key, undefined, scheme);
  const cost = plan.sampleCost ?? 0;
  const trials = trialsFor(allowance, usualSizes.samples, cost, costs.draw);
  const order = Math.min(...convergenceOf(problem, plan.scheme).map(({ order }) => order));
  return { horizon, plan, check: {}, trials, cost, fixedCost: cost, order };
}

/**
 * A reference for direct simulation from the lattice, if that is cheap and does better than a box of this truncation.
 */
export function latticeReference(problem: LangevinProblem, truncation = Infinity, size = 0): Check {
  const toBeat = doubtAboutSeries(problem) ? Infinity : truncation;
  if (toBeat <= lattice.needlessBelow * size) return {};
  const answer = solveLattice(problem, lattice);
  if ('failure' in answer || !(largest(answer.truncation) < toBeat)) return {};
  return {
    reference: answer.values,
    truncation: answer.truncation,
    magnitudes: [...answer.magnitudes],
    axes: answer.axes,
  };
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
