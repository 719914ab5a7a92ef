import { UnreliableError } from '../../errors.js';
import type { StreamKey } from '../../math/random/stream.js';
import { cellCount } from '../../model/cells.js';
import type { SignedProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { heavyTail } from '../../solvers/signed/plain/plan.js';
import { usualReplicas } from '../../solvers/signed/population/cost.js';
import { planPopulation } from '../../solvers/signed/population/plan.js';
import { prepareRequest, type Request } from '../../solvers/signed/request.js';
import { SignedSampler } from '../../solvers/signed/sampler.js';
import { entriesOf } from '../../solvers/signed/truncation/box.js';
import { findBox, roughest } from '../../solvers/signed/truncation/choose.js';
import type { Check, Plan } from '../../solvers/solver.js';
import type { Arm } from './configuration.js';
import { costs, ladders, trialsFor, type Allowance } from './design.js';
import { predictPlain } from './plain-reach.js';

/** A signed network at one horizon, in one box or none. */
export interface Ground {
  readonly request: Request;
  readonly check: Check;
  readonly flaw?: string;
}

/** Unlike a run, a study goes on in a box that is too small. Its rows are then marked. */
export function groundOf(problem: SignedProblem, settings: Settings, cutoff?: readonly number[]): Ground {
  if (!cutoff) return { request: prepareRequest(problem, settings), check: {} };
  const { ladder } = findBox(problem, { ...settings, cutoff }, 'run');
  const { best, rescaling } = ladder;
  if (!best) throw new UnreliableError('The box is too large for RK4.');
  const { solution, magnitudes, truncation } = best;
  return {
    request: { problem, settings, rescaling, cutoff: best.cutoff, solution, magnitudes, easy: false },
    check: { reference: solution.values, truncation },
    flaw: ladder.excess(roughest) > 1 ? 'the series does not converge in this box' : undefined,
  };
}

const pilot = { first: 256, least: 1000, most: 100_000, work: 1e8 };

/** In a box the network runs as it is written, so that its spread is the one that the formulas give. */
export function plainArm({ request, check, flaw }: Ground, allowance: Allowance, key: StreamKey): Arm {
  const { problem, settings, cutoff, magnitudes } = request;
  const rescaling = cutoff ? undefined : request.rescaling;
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents: settings.maxEvents });
  const fixedCost = costs.trajectory * problem.observables.length;
  const cost = fixedCost + (costs.event * sampler.trajectories(pilot.first, key).events) / pilot.first;
  const trials = trialsFor(allowance, ladders.samples, cost, costs.draw + costs.seriesCell * cellCount(problem));
  const plan: Plan = { method: 'plain', batchSize: 1, count: trials[0].size, cutoff, rescaling };
  const arm = { horizon: problem.times[0], plan, check, trials, cost, fixedCost };
  if (!cutoff) {
    const count = Math.ceil(Math.max(pilot.least, Math.min(pilot.most, pilot.work / cost)));
    return { ...arm, flaw: heavyTail(problem, sampler, count, key) ? 'the weights have a heavy tail' : undefined };
  }
  const { sd, slightSd, visible, flaw: diverges } = predictPlain(problem, sampler.box, magnitudes);
  const judged = trials.map((trial) => ({ ...trial, visible: visible(trial.size) }));
  return { ...arm, check: { ...check, sd }, trials: judged, slightSd, flaw: diverges ?? flaw };
}

/** Each refinement has so many times the slices, and one estimate. */
const refinements = [2, 4, 8];

/** The least population that keeps its signs under control. With `refine`, the same with more slices follows. */
export function populationArms(ground: Ground, allowance: Allowance, key: StreamKey, refine: boolean): Arm[] {
  const { request, check, flaw } = ground;
  const { problem, settings, cutoff, rescaling, solution } = request;
  // Asked for a number of samples, the planner aims for no particular error.
  const plan = planPopulation({ ...request, settings: { ...settings, samples: 1, targetError: undefined } }, key);
  const { walkers, slices } = plan;
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents: settings.maxEvents }, solution?.box);
  const { events } = cutoff
    ? sampler.boxReplica({ walkers, slices }, key)
    : sampler.sparseReplica({ walkers, slices }, key);
  const perSlice = solution ? costs.entry * entriesOf(solution.box) : costs.sparseWalker * walkers;
  const overhead = costs.draw + costs.seriesCell * cellCount(problem);

  function armWith(factor: number, allowance: Allowance): Arm {
    const fixedCost = factor * slices * problem.observables.length * perSlice;
    const cost = fixedCost + factor * costs.event * events;
    const trials = trialsFor(allowance, ladders.replicas, cost + overhead, 0);
    const finer = { ...plan, slices: factor * slices };
    return { horizon: problem.times[0], plan: finer, check, trials, cost, fixedCost, flaw };
  }

  const inReplicas = (samples: number): number => Math.max(usualReplicas, Math.round(samples / (walkers * slices)));
  const sizes = settings.replicas === undefined ? allowance.sizes?.map(inReplicas) : [settings.replicas];
  const first = armWith(1, { ...allowance, sizes });
  if (!refine || !cutoff || settings.slices !== undefined) return [first];
  const affordable = refinements.filter((factor) => factor * usualReplicas * first.cost <= 2 * allowance.budget);
  const once = { budget: allowance.budget, sizes: [usualReplicas], repeats: 1 };
  return [first, ...affordable.map((factor): Arm => ({ ...armWith(factor, once), refined: true }))];
}
