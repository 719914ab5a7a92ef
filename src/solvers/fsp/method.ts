import { InputError, UnreliableError } from '../../errors.js';
import type { NetworkProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { Solver } from '../method.js';
import { checkTurnedOff, type Check, type NetworkPlan } from '../solver.js';
import { cost, createWorkBudget, OutOfReach, type Allowance } from './budget.js';
import { solveProjection } from './solve.js';

/** Nominal nanoseconds of sampling. They hold for every method, so that all get the same check. */
const sampling = { event: 15, run: 300 };

/**
 * An unasked check may take this share of the sampling's work, or else the floor. A sweep pays a floor at each point.
 */
const unasked = { share: 0.1, floor: 1e8, floorInSweep: 2e7, warmUp: 3e5 };

/** A check that was asked for, and `solve`, may take about 100 s. */
const asked: Allowance = {
  work: 1e11,
  warmUp: 1e9,
  refusal: (situation) =>
    `The master equation would take too long: ${situation}. The process may explode, or its rates be far apart. ` +
    'Try a shorter time or a --cutoff, or sample with run.',
};

const tooCostly = 'RK4 would cost too much beside the sampling';
const howToForce = 'To try it all the same, use --check rk4.';

/** The cross-check of an ordinary network. Where there can be none, the sampled answer stands unchecked. */
export function checkNetwork(problem: NetworkProblem, settings: Settings, plan: NetworkPlan): Check {
  const { check = 'auto', cutoff, step } = settings;
  if (check === 'none') return { skipped: checkTurnedOff };
  if (check === 'direct' || check === 'lattice') {
    const place = { key: ['settings', 'check'] };
    throw new InputError(
      `${check === 'direct' ? 'direct simulation' : 'a lattice'} checks a Langevin problem. For a network, use rk4.`,
      place,
    );
  }
  const allowance = check === 'rk4' || cutoff || step ? asked : cheapBeside(problem, plan);
  const { length: reactions } = problem.network.reactions;
  const [leastSteps] = allowance.steps ?? [0];
  if (reactions * (cost.compile + leastSteps * cost.flowStep) > allowance.work) {
    return { skipped: `${tooCostly}. ${howToForce}` };
  }
  try {
    return solveProjection(problem, settings, createWorkBudget(allowance));
  } catch (error) {
    if (error instanceof OutOfReach) return { skipped: error.message };
    // A state that breaks the model may be too rare to be drawn. If one is drawn, the sampler raises this itself.
    const aboutModel = error instanceof InputError && error.place.key?.[0] !== 'settings';
    if (aboutModel || error instanceof UnreliableError) {
      return { skipped: `RK4 reaches a state in which the model breaks down: ${error.message}` };
    }
    throw error;
  }
}

/** RK4 alone, on an ordinary network. */
export function solveNetwork(problem: NetworkProblem, settings: Settings): Check {
  try {
    return solveProjection(problem, settings, createWorkBudget(asked));
  } catch (error) {
    if (error instanceof OutOfReach) return { fault: error.message };
    throw error;
  }
}

/** RK4 must resolve the fastest state, so it needs about a step for each reaction of a typical run, if not more. */
function cheapBeside({ swept }: NetworkProblem, { count, eventsPerSample: events }: NetworkPlan): Allowance {
  const floor = Object.keys(swept).length > 0 ? unasked.floorInSweep : unasked.floor;
  return {
    work: Math.min(asked.work, Math.max(floor, unasked.share * count * (sampling.run + sampling.event * events))),
    warmUp: unasked.warmUp,
    steps: [events, 20 * events + 100],
    refusal: (situation) => `${tooCostly}: ${situation}. ${howToForce}`,
  };
}

export const projection: Solver<'projection', NetworkProblem> = {
  name: 'projection',
  summary: 'RK4 on the master equation, in a finite state projection',
  source: 'Munsky and Khammash (2006)',
  problems: ['network'],
  supports: ['events', 'timeInRates'],
  exact: false,
  settings: ['cutoff', 'step'],
  solve: solveNetwork,
};
