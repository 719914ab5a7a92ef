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
import type { Configuration } from './configuration.js';
import { costs, usualSizes, trialsFor, type Allowance } from './design.js';
import { predictPlain } from './plain-reach.js';

/** A signed network at one horizon, in one box or none. */
export interface Subject {
  readonly request: Request;
  readonly check: Check;
  readonly flaw?: string;
}

/** Unlike a run, a study goes on in a box that is too small. Its rows are then marked. */
export function subjectOf(problem: SignedProblem, settings: Settings, cutoff?: readonly number[]): Subject {
  if (!cutoff) return { request: prepareRequest(problem, settings), check: {} };
  const { refinement } = findBox(problem, { ...settings, cutoff }, 'run');
  const { best, rescaling } = refinement;
  if (!best) throw new UnreliableError('The box is too large for RK4.');
  const { solution, magnitudes, truncation } = best;
  return {
    request: {
      problem,
      settings,
      rescaling,
      cutoff: best.cutoff,
      solution,
      magnitudes,
      easy: false,
      pilotWork: Infinity,
    },
    check: { reference: solution.values, truncation },
    flaw: refinement.excess(roughest) > 1 ? 'the series does not converge in this box' : undefined,
  };
}

const pilot = { first: 256, least: 1000, most: 100_000, work: 1e8 };

/** In a box the network runs as it is written, so that its standard deviation is the one that the formulas give. */
export function plainConfiguration(
  { request, check, flaw }: Subject,
  allowance: Allowance,
  key: StreamKey,
): Configuration {
  const { problem, settings, cutoff, magnitudes } = request;
  const rescaling = cutoff ? undefined : request.rescaling;
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents: settings.maxEvents });
  const fixedCost = costs.trajectory * problem.observables.length;
  const cost = fixedCost + (costs.event * sampler.trajectories(pilot.first, key).events) / pilot.first;
  const trials = trialsFor(allowance, usualSizes.samples, cost, costs.draw + costs.cell * cellCount(problem));
  const plan: Plan = { method: 'plain', batchSize: 1, count: trials[0].size, cutoff, rescaling };
  const configuration = { horizon: problem.times[0], plan, check, trials, cost, fixedCost };
  if (!cutoff) {
    const count = Math.ceil(Math.max(pilot.least, Math.min(pilot.most, pilot.work / cost)));
    return {
      ...configuration,
      flaw: heavyTail(problem, sampler, count, key) ? 'the weights have a heavy tail' : undefined,
    };
  }
  const { sd, slightSd, visible, flaw: diverges } = predictPlain(problem, sampler.box, magnitudes);
  const judged = trials.map((trial) => ({ ...trial, visible: visible(trial.size) }));
  return { ...configuration, check: { ...check, sd }, trials: judged, slightSd, flaw: diverges ?? flaw };
}

/** Each refinement has so many times the slices, and one estimate. */
const refinements = [2, 4, 8];

/** The least population that keeps its signs under control. With `refine`, the same with more slices follows. */
export function populationConfigurations(
  subject: Subject,
  allowance: Allowance,
  key: StreamKey,
  refine: boolean,
  exactJumps?: number,
): Configuration[] {
  const { request, check, flaw } = subject;
  const { problem, settings, cutoff, rescaling, solution } = request;
  // Asked for a number of samples, the planner aims for no particular error.
  const plan = planPopulation(
    { ...request, settings: { ...settings, exactJumps, samples: 1, targetError: undefined } },
    key,
  );
  const { walkers, slices } = plan;
  const sampler = new SignedSampler(problem, { cutoff, rescaling, maxEvents: settings.maxEvents }, solution?.box);
  const { events } = cutoff ? sampler.boxReplica(plan, key) : sampler.sparseReplica({ walkers, slices }, key);
  const perSlice = solution ? costs.entry * entriesOf(solution.box) : costs.sparseWalker * walkers;
  const overhead = costs.draw + costs.cell * cellCount(problem);

  function configurationWith(factor: number, allowance: Allowance): Configuration {
    const fixedCost = factor * slices * problem.observables.length * perSlice;
    const cost = fixedCost + factor * costs.event * events;
    const trials = trialsFor(allowance, usualSizes.replicas, cost + overhead, 0);
    const finer = { ...plan, slices: factor * slices };
    if (factor > 1) finer.sampledShare = Number(sampler.boxReplica(finer, key).sampledShare.toPrecision(2));
    return { horizon: problem.times[0], plan: finer, check, trials, cost, fixedCost, flaw };
  }

  const inReplicas = (samples: number): number => Math.max(usualReplicas, Math.round(samples / (walkers * slices)));
  const sizes = settings.replicas === undefined ? allowance.sizes?.map(inReplicas) : [settings.replicas];
  const first = configurationWith(1, { ...allowance, sizes });
  if (!refine || !cutoff || settings.slices !== undefined) return [first];
  const affordable = refinements.filter((factor) => factor * usualReplicas * first.cost <= 2 * allowance.budget);
  const once = { budget: allowance.budget, sizes: [usualReplicas], repeats: 1 };
  return [first, ...affordable.map((factor): Configuration => ({ ...configurationWith(factor, once), refined: true }))];
}
