import { InputError, UnreliableError } from '../../errors.js';
import { Budget, OverBudget, limits } from '../../limits.js';
import { square } from '../../math/elementary.js';
import { countingTerms } from '../../math/expression/polynomial.js';
import type { StreamKey } from '../../math/random/stream.js';
import { largest } from '../../math/statistics/max-norm.js';
import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem, Problem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { doubtAbout } from '../dual/soundness.js';
import { polynomialSystem } from '../dual/system.js';
import type { Check, SignedPlan } from '../solver.js';
import { signedFor } from './candidate-duals.js';
import { solveIn } from './check.js';
import { costs } from './cost.js';
import { requestIn, type Request } from './request.js';
import { chooseEstimator } from './solver.js';
import { scatter } from './truncation/box.js';
import { findBox, type FoundBox } from './truncation/choose.js';

/**
 * What each stage of the decision may cost. The paper's figure takes 6e7 to find its box for a run, and 2e8 to solve.
 */
const deciding = { derivation: 1e8, search: { run: 1.2e8, solve: 3e8 }, pilots: 1.5e8 };

/** The derivation may take this much more for each variable, as any method must at least read its formulas. */
const derivationPerVariable = 3e5;

/** Sampling is cheap up to this work, or else up to what direct simulation would take. */
const cheapSampling = 5e9;

/**
 * A rough price of direct simulation: one variable of one path, and its standard deviation as a share of the answer.
 */
const direct = { path: 200, relativeSd: 0.3 };

/** Summing the series at more points than this would outweigh the decision, so a selection of them is tried first. */
const mostProbes = 1000;

/** The cutoff that the search for a box tends to end on. */
const usualCutoff = 20;

/** Why the dual was not taken, as a clause. */
export interface Declined {
  readonly declined: string;
  /** What a longer search might still find: better bases, or where there is no box a larger population. */
  readonly searchable?: 'bases' | 'walkers';
}

const tooLarge = 'its formulas are too large to multiply out';
const diverges = { declined: "the dual's series does not converge quickly", searchable: 'bases' } as const;

/** From the formulas alone, why the dual's moment equations may not describe the process, as a clause. */
export function doubtAboutSeries(problem: LangevinProblem): string | undefined {
  try {
    const system = deriving(problem, () => polynomialSystem({ ...problem, observables: [] }));
    return doubtAbout(problem, system);
  } catch (error) {
    if (error instanceof OverBudget) return tooLarge;
    // An equation without a dual has no series to doubt.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A plan on the dual in the paper's bases, if one is found within a fraction of a second and is cheap to carry out. */
export function planIfCheap(problem: LangevinProblem, settings: Settings, pilot: StreamKey): SignedPlan | Declined {
  const found = findCheapBox(problem, settings, 'run');
  if ('declined' in found) return found;
  const tooSlow: Declined = {
    declined: 'the dual would take long to sample',
    searchable: found.refinement.best ? 'bases' : 'walkers',
  };
  try {
    const request = requestIn(found, settings, deciding.pilots);
    const plan = chooseEstimator(request, pilot);
    const allowed = Math.max(cheapSampling, directWork(problem, request));
    return plan.count * (plan.sampleCost ?? 0) <= allowed ? plan : tooSlow;
  } catch (error) {
    if (error instanceof UnreliableError) return tooSlow;
    throw error;
  }
}

/** RK4 on the dual in the paper's bases, if it meets the target error, or else 1e-7, within a fraction of a second. */
export function solveIfCheap(problem: LangevinProblem, settings: Settings, keep: boolean): Check | Declined {
  const found = findCheapBox(problem, settings, 'solve');
  if ('declined' in found) return found;
  return found.level ? solveIn(found, settings, keep) : diverges;
}

function findCheapBox(problem: LangevinProblem, settings: Settings, purpose: 'run' | 'solve'): FoundBox | Declined {
  if (problem.at.values.length > mostProbes) {
    const at = { ...problem.at, values: scatter(problem.at.values, mostProbes) };
    const probed = findCheapBox({ ...problem, at }, settings, purpose);
    if ('declined' in probed) return probed;
  }
  try {
    const found = deriving(problem, () => findBox(problem, settings, purpose, new Budget(deciding.search[purpose])));
    if (found.level || (found.manyDimensions && purpose === 'run')) return found;
    return found.manyDimensions && !found.refinement.best ? { declined: 'the dual has too many states' } : diverges;
  } catch (error) {
    if (error instanceof OverBudget) return { declined: tooLarge };
    if (error instanceof UnreliableError) return diverges;
    if (!(error instanceof InputError) || error.place.key?.[0] === 'settings') throw error;
    return { declined: whyNoDual(error) };
  }
}

function deriving<T>({ variables }: LangevinProblem, work: () => T): T {
  const budget = new Budget(deciding.derivation + derivationPerVariable * variables.length);
  return countingTerms(() => budget.spend(costs.term), work);
}

function whyNoDual({ place: { key = [] } }: InputError): string {
  if (key[0] === 'observables') return 'the dual cannot express one of its observables';
  if (key.includes('reflect')) return 'the dual has no reflecting walls';
  return key.length > 0 ? 'the dual needs a drift and a noise covariance that are polynomials of low degree' : tooLarge;
}

/** What direct simulation would take for the samples or the error that are asked for. */
function directWork({ variables, at }: LangevinProblem, { settings, magnitudes }: Request): number {
  const { samples, targetError = Infinity } = settings;
  const paths = samples ?? square((direct.relativeSd * largest(magnitudes)) / targetError);
  return paths * at.values.length * variables.length * direct.path;
}

/** A rough price of RK4 on a dual at the step that the settings give, or 0 if they give none or there is no dual. */
export function workOfGivenStep(problem: Problem, { step, cutoff = [usualCutoff], basis }: Settings): number {
  if (step === undefined || problem.kind === 'network' || basis === 'lattice') return 0;
  try {
    const { species, reactions } = signedFor(problem).network;
    const states = species.slice(1).reduce((product, _, i) => product * ((cutoff[i] ?? cutoff[0]) + 1), 1);
    // A larger box is refused at once.
    const entries = states < limits.boxStates ? states * reactions.length : 0;
    return (4 * costs.entry * entries * problem.observables.length * horizonOf(problem)) / step;
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
}
