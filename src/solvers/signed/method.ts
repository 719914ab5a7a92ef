import type { Sampler, Solver } from '../method.js';
import type { PlainPlan, PopulationPlan } from '../solver.js';
import type { DualProblem } from './candidate-duals.js';
import { solveDual } from './check.js';
import { planSigned, samplePlainBatch, sampleReplica } from './solver.js';

const dual = { source: 'Ohkubo (2019)', problems: ['langevin', 'signed'], supports: [] } as const;
const expansion = ['basis', 'scale', 'centre', 'cutoff'] as const;

export const population: Sampler<'population', DualProblem, PopulationPlan> = {
  ...dual,
  name: 'population',
  chosenBy: 'estimator',
  summary: 'Gillespie walkers on the dual, whose opposite signs cancel in each slice of time',
  exact: true,
  settings: [...expansion, 'maxEvents', 'replicas', 'walkers', 'slices', 'exactJumps'],
  unit: 'replicas',
  plan: (problem, settings, pilot) =>
    planSigned(problem, { ...settings, estimator: 'population' }, pilot) as PopulationPlan,
  sample: sampleReplica,
  describe: ({ walkers, slices, exactJumps, sampledShare, bases, cutoff, rescaling }, replicas) => ({
    estimator: 'population',
    replicas,
    walkers,
    slices,
    // A plan that release 0.1.0 stored has no measure, and is described as it was.
    ...(sampledShare !== undefined && { exactJumps, sampledShare }),
    bases,
    cutoff,
    rescaling,
  }),
};

export const plain: Sampler<'plain', DualProblem, PlainPlan> = {
  ...dual,
  name: 'plain',
  chosenBy: 'estimator',
  summary: 'Independent Gillespie trajectories of the dual, each with its sign and weight',
  exact: true,
  settings: [...expansion, 'maxEvents'],
  unit: 'samples',
  plan: (problem, settings, pilot) => planSigned(problem, { ...settings, estimator: 'plain' }, pilot) as PlainPlan,
  sample: samplePlainBatch,
  describe: ({ sampledShare, bases, cutoff, rescaling }, samples) => ({
    estimator: 'plain',
    samples,
    sampledShare,
    bases,
    cutoff,
    rescaling,
  }),
};

export const series: Solver<'series', DualProblem> = {
  ...dual,
  name: 'series',
  summary: "RK4 on the dual's master equation, in a box",
  exact: false,
  settings: [...expansion, 'step'],
  solve: solveDual,
};
