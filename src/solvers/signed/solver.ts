import { InputError, UnreliableError } from '../../errors.js';
import { Budget } from '../../limits.js';
import type { StreamKey } from '../../math/random/stream.js';
import type { Tally } from '../../math/statistics/tally.js';
import type { SignedProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { Engine, Batch, SignedPlan, PlainPlan, PopulationPlan } from '../solver.js';
import { signedFor, type DualProblem } from './candidate-duals.js';
import { checkDual, solveDual } from './check.js';
import { readCells } from './coefficients.js';
import { planPlain } from './plain/plan.js';
import { planPopulation } from './population/plan.js';
import { chooseRescaling } from './reach.js';
import { prepareRequest, type Request } from './request.js';
import { SignedSampler } from './sampler.js';
import { saveAs, replicaGroups } from './saved/coefficients.js';
import { evaluateSaved } from './saved/evaluate.js';

/** Signed networks and duals: weighted Gillespie sampling, checked by RK4 in the same box. */
export const signedEngine: Engine<DualProblem> = {
  plan(problem, settings, pilot) {
    if (problem.kind === 'signed' && (settings.estimator === 'direct' || settings.check === 'direct')) {
      throw new InputError('direct simulation needs a Langevin equation, and this scenario is a signed network.');
    }
    return [planSigned(problem, settings, pilot)];
  },
  check: (problem, settings, plan, keep) => checkDual(problem, settings, plan as SignedPlan, keep),
  solve: solveDual,
  reopen: (solved, _, findings) => evaluateSaved(solved, findings),
};

export function planSigned(problem: DualProblem, settings: Settings, pilot: StreamKey): SignedPlan {
  return chooseEstimator(prepareRequest(problem, settings), pilot);
}

/**
 * Takes the first way of sampling whose variance is under control. The population estimator reaches an error sooner, so
 * `auto` tries plain sampling only for a given number of samples.
 */
export function chooseEstimator(request: Request, pilot: StreamKey): SignedPlan {
  const { estimator = 'auto', samples, replicas, walkers, slices, exactJumps } = request.settings;
  const plainFirst =
    estimator === 'auto' && samples !== undefined && (replicas ?? walkers ?? slices ?? exactJumps) === undefined;
  const planners = estimator === 'plain' ? [planPlain] : plainFirst ? [planPlain, planPopulation] : [planPopulation];
  const requests = request.cutoff
    ? [request]
    : [request, { ...request, rescaling: chooseRescaling(request.problem, true) }];

  let refusal: unknown;
  for (const planner of planners) {
    const budget = new Budget(request.pilotWork);
    for (const attempt of requests) {
      try {
        return { ...planner(attempt, pilot, budget), bases: request.bases };
      } catch (error) {
        if (!(error instanceof UnreliableError)) throw error;
        refusal = error;
      }
    }
  }
  throw refusal;
}

/** A thread mostly gets batch after batch of one plan, so it keeps the tables of the last. */
let last: { problem: DualProblem; key: string; signed: SignedProblem; sampler: SignedSampler } | undefined;

function samplerFor(problem: DualProblem, { maxEvents }: Settings, plan: SignedPlan): NonNullable<typeof last> {
  const { bases, cutoff, rescaling } = plan;
  const key = JSON.stringify([bases, cutoff, rescaling, maxEvents]);
  if (last?.problem !== problem || last.key !== key) {
    const signed = signedFor(problem, bases);
    last = { problem, key, signed, sampler: new SignedSampler(signed, { cutoff, rescaling, maxEvents }) };
  }
  return last;
}

export function samplePlainBatch(problem: DualProblem, settings: Settings, plan: PlainPlan, batch: Batch): Tally {
  const { sampler } = samplerFor(problem, settings, plan);
  const { moments, sums, squares, events } = sampler.trajectories(batch.size, batch.stream);
  return {
    events,
    moments,
    expansion: batch.keep ? { ...saveAs('sum', sums), ...saveAs('square', squares) } : undefined,
  };
}

export function sampleReplica(problem: DualProblem, settings: Settings, plan: PopulationPlan, batch: Batch): Tally {
  const { signed, sampler } = samplerFor(problem, settings, plan);
  const { coefficients, events } = plan.cutoff
    ? sampler.boxReplica(plan, batch.stream)
    : sampler.sparseReplica(plan, batch.stream);
  const mean = readCells(signed, coefficients);
  const group = String(batch.index % replicaGroups);
  const expansion = batch.keep
    ? { ...saveAs(`group${group}`, coefficients), groups: { states: [group], values: Float64Array.of(1) } }
    : undefined;
  return { events, moments: { count: 1, mean, squares: new Float64Array(mean.length) }, expansion };
}
