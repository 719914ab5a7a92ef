import { InputError } from '../../errors.js';
import { limits } from '../../limits.js';
import { stableStep } from '../../math/sparse/rk4.js';
import type { Settings } from '../../model/settings.js';
import { checkTurnedOff, type Check, type SignedPlan } from '../solver.js';
import { signedFor, type DualProblem } from './candidate-duals.js';
import { plainSd } from './plain/variance.js';
import { SignedSampler } from './sampler.js';
import { saveAs } from './saved/coefficients.js';
import { rk4Work, solveBox } from './truncation/box.js';
import { findBox, mostWorkForGivenBox, roughest, type FoundBox } from './truncation/choose.js';
import { Refinement, type Level } from './truncation/refinement.js';

export function solveDual(problem: DualProblem, settings: Settings, keep: boolean): Check {
  return solveIn(findBox(problem, settings, 'solve'), settings, keep);
}

export function solveIn(found: FoundBox, settings: Settings, keep: boolean): Check {
  if (!found.level) {
    return { fault: found.failure + (found.manyDimensions ? ' The run command samples it without a box.' : '') };
  }
  return { ...checkOn(found.refinement, found.level, settings, keep), bases: found.bases };
}

export function checkDual(problem: DualProblem, settings: Settings, plan: SignedPlan, keep: boolean): Check {
  const { cutoff, rescaling, bases } = plan;
  if (!cutoff) {
    const advice = problem.kind === 'langevin' ? ' For a cross-check, add --check direct.' : '';
    return { skipped: `This network has too many states for a box, so there is no RK4.${advice}` };
  }
  const signed = signedFor(problem, bases);
  const refinement = new Refinement(signed, {
    cutoff,
    mostFirstStates: limits.boxStates,
    mostStates: limits.boxStates,
  });
  while (refinement.refine(mostWorkForGivenBox));
  if (!refinement.best) return { skipped: 'The box is too large for RK4.' };

  const { reference, ...check } = checkOn(refinement, refinement.best, settings, keep);
  if (settings.check === 'none') return { ...check, skipped: checkTurnedOff };
  if (plan.method !== 'plain') return { ...check, reference };
  return { ...check, reference, sd: plainSd(signed, new SignedSampler(signed, { cutoff, rescaling }).box) };
}

/** The search has used automatic steps. One that the user gives is applied to the box that it found. */
function checkOn(refinement: Refinement, found: Level, { step }: Settings, keep: boolean): Check {
  const { problem } = refinement;
  const { box } = found.solution;
  if (step !== undefined && rk4Work(problem, box, step) > mostWorkForGivenBox) {
    const problem = 'RK4 would take over ten minutes at this step. Raise it, or leave it out.';
    throw new InputError(problem, { key: ['settings', 'step'] });
  }
  const level =
    step === undefined ? found : refinement.judge(found.cutoff, solveBox(problem, box, step), found.comparison);
  const { cutoff, solution, comparison, truncation } = level;
  if (step !== undefined && refinement.excess(roughest, { ...level, magnitudes: found.magnitudes }) > 1) {
    const safe = Math.min(stableStep(box.generator), found.solution.step).toPrecision(2);
    return { fault: `RK4 is unstable or too coarse at a step of ${step}. Try ${safe}, or leave the step out.` };
  }
  const expansion = keep
    ? { ...saveAs('reference', solution.coefficients), ...saveAs('comparison', comparison.coefficients) }
    : undefined;
  return {
    reference: solution.values,
    truncation,
    magnitudes: found.magnitudes,
    cutoff,
    step: solution.step,
    expansion,
  };
}
