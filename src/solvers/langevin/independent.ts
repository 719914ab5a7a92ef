import { UnreliableError, InputError } from '../../errors.js';
import type { StreamKey } from '../../math/random/stream.js';
import { observableOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { conclude } from '../conclude.js';
import { mostLatticeVariables, solveLattice, type LatticeResult } from '../lattice/solver.js';
import { askedSampler, unsupportedBy, asksForLattice } from '../methods.js';
import { planDirect } from '../sde/plan.js';
import { doubtAboutSeries, solveIfCheap } from '../signed/cheap.js';
import { series } from '../signed/method.js';
import { checkTurnedOff, type Independent, type Plan, type DirectPlan, type Check } from '../solver.js';

/** A check on a lattice stops at this share of each observable's size, or well inside the answer's own error. */
const latticeAim = { relativeError: 1e-4, ofTarget: 0.1, besideSolve: 1e-6 };

/**
 * Nominal nanoseconds for a check. An unasked one gets a share of the sampling's work, within bounds, and a point of a
 * sweep gets less. One that is asked for by name gets some seconds.
 */
const work = {
  share: 0.25,
  least: { lattice: 1e9, paths: 2e8 },
  besideSolve: 1e9,
  most: 1e10,
  inSweep: 0.25,
  asked: 5e9,
};

/** Unasked paths stop at so many times the target error, which is about as fine as a verdict needs them to be. */
const pathsOfTarget = 2;

const turnedOff: Independent = { skipped: checkTurnedOff };

function workFor(method: 'lattice' | 'paths', { swept }: LangevinProblem, settings: Settings, plan?: Plan): number {
  const share = Math.min(work.most, work.share * (plan?.count ?? 0) * (plan?.sampleCost ?? 0));
  const asked =
    method === 'paths' ? settings.check === 'direct' : settings.check === 'lattice' || asksForLattice(settings);
  if (asked) return Math.max(work.asked, share);
  const least = plan ? work.least[method] : work.besideSolve;
  return Math.max(share, least * (Object.keys(swept).length > 0 ? work.inSweep : 1));
}

export function opinionOf(result: LatticeResult): Independent {
  if ('failure' in result)
    return { skipped: `The lattice gives no check. ${result.failure}`, diverges: result.diverges };
  const { values, truncation, magnitudes, kept } = result;
  return { method: 'lattice', values, errors: truncation, magnitudes: [...magnitudes], lattice: kept };
}

export function checkOnLattice(problem: LangevinProblem, settings: Settings, keep: boolean, plan?: Plan): Independent {
  if (problem.variables.length > mostLatticeVariables) {
    return { skipped: `A lattice, which would check this, takes at most ${mostLatticeVariables} variables.` };
  }
  const relativeError = plan ? latticeAim.relativeError : latticeAim.besideSolve;
  // Beside `solve`, a target may lie far below what a check needs.
  const targetError = plan && settings.targetError && latticeAim.ofTarget * settings.targetError;
  return opinionOf(
    solveLattice(problem, { relativeError, targetError, work: workFor('lattice', problem, settings, plan), keep }),
  );
}

/** Paths that aim for the answer's own error, as far as their work allows. */
export function planPathsAsCheck(
  problem: LangevinProblem,
  settings: Settings,
  pilot: StreamKey,
  plan?: Plan,
): DirectPlan {
  // Unless paths were asked for, a step that is given is RK4's.
  const asked = settings.check === 'direct';
  const step = asked ? settings.step : undefined;
  const precision = plan?.targetError && plan.targetError * (asked ? 1 : pathsOfTarget);
  const aim = { precision, work: workFor('paths', problem, settings, plan) };
  return { ...planDirect(problem, { step }, pilot, aim), checks: true };
}

export function checkByPaths(problem: LangevinProblem, settings: Settings, pilot: StreamKey, plan?: Plan): Independent {
  if (settings.check === 'none') return turnedOff;
  try {
    return { paths: planPathsAsCheck(problem, settings, pilot, plan) };
  } catch (error) {
    if (error instanceof UnreliableError) return { skipped: `Direct simulation gives no check. ${error.message}` };
    throw error;
  }
}

/** Checks an answer from the dual: on a lattice if one fits, or else by paths. `plan` is absent beside `solve`. */
export function checkSeries(
  problem: LangevinProblem,
  settings: Settings,
  keep: boolean,
  pilot: StreamKey,
  plan?: Plan,
): Independent {
  const doubt = doubtAboutSeries(problem);
  if (settings.check === 'none') {
    return { skipped: checkTurnedOff + (doubt ? ` The dual's series may be wrong here, since ${doubt}.` : '') };
  }
  // Beside sampling, those paths have been planned already.
  if (settings.check === 'direct') return { ...(!plan && checkByPaths(problem, settings, pilot)), doubt };
  const opinion = checkOnLattice(problem, settings, keep, plan);
  if (isFine(problem, opinion)) return { ...opinion, doubt };
  const escapes = opinion.diverges && 'the lattice finds that its paths may reach infinity';
  return { ...checkByPaths(problem, settings, pilot, plan), doubt: doubt ?? escapes };
}

/** Paths check better than a lattice whose errors pass this share of an observable's size. */
const coarse = 0.01;

function isFine(problem: LangevinProblem, { errors, magnitudes = [] }: Independent): boolean {
  return errors?.every((error, cell) => error <= coarse * magnitudes[observableOf(problem, cell)]) ?? false;
}

/** Checks direct simulation: on a lattice, or else by RK4 on a sound dual, which is also given where it is asked for. */
export function checkPaths(problem: LangevinProblem, settings: Settings, keep: boolean, plan: Plan): Check {
  if (settings.check === 'none') return { skipped: checkTurnedOff, independent: turnedOff };
  const opinion = checkOnLattice(problem, settings, keep, plan);
  const wanted =
    settings.check === 'rk4' || askedSampler('langevin', settings) === 'direct' || !isFine(problem, opinion);
  const solved = wanted ? soundSeries(problem, settings) : undefined;
  if (!solved?.reference || !solved.truncation) return { independent: opinion };

  const { reference, truncation, magnitudes } = solved;
  if (!opinion.values) {
    return {
      reference,
      truncation,
      independent: { method: 'series', values: reference, errors: truncation, magnitudes },
    };
  }
  // A series that the lattice contradicts would only cast blame on sound paths.
  const { verdict } = conclude(problem, {}, { samplings: [], check: { ...solved, independent: opinion } });
  return { ...(verdict !== 'unreliable' && { reference, truncation }), independent: opinion };
}

function soundSeries(problem: LangevinProblem, settings: Settings): Check | undefined {
  if (unsupportedBy(series, problem, {}) ?? doubtAboutSeries(problem)) return undefined;
  const ofSeries = { ...settings, step: undefined };
  if (settings.check === 'rk4' || settings.cutoff) return seriesAtAnyCost(problem, ofSeries, false);
  const tried = solveIfCheap(problem, ofSeries, false);
  return 'declined' in tried ? undefined : tried;
}

/** RK4 on the dual, in any basis that converges. There is nothing if none does, or if there is no dual. */
export function seriesAtAnyCost(problem: LangevinProblem, settings: Settings, keep: boolean): Check | undefined {
  try {
    const check = series.solve(problem, settings, keep);
    return check.fault ? undefined : check;
  } catch (error) {
    if (error instanceof InputError && error.place.key?.[0] !== 'settings') return undefined;
    throw error;
  }
}
