import { InputError } from '../errors.js';
import type { LangevinProblem } from '../model/problem.js';
import type { Settings } from '../model/settings.js';
import { askedSampler, openSamplers } from './methods.js';
import { planDirect } from './sde/plan.js';
import { Budget } from './signed/cost.js';
import { signedEngine, planSigned } from './signed/solver.js';
import { findBox } from './signed/truncation/choose.js';
import { checkTurnedOff, type Engine, type Check } from './solver.js';

/** Langevin equations: through the dual, or by direct simulation, or by one checked against the other. */
export const langevinEngine: Engine<LangevinProblem> = {
  ...signedEngine,

  plan(problem, settings, pilot) {
    const plan =
      askedSampler('langevin', settings) === 'auto'
        ? planSigned(problem, settings, pilot)
        : openSamplers(problem, settings)[0].plan(problem, settings, pilot);
    if (plan.method === 'direct' || settings.check !== 'direct') return [plan];
    return [plan, planDirect(problem, settings, pilot, { precision: plan.targetError, work: 2e9 })];
  },

  check: (problem, settings, plan, keep) =>
    plan.method === 'direct' ? checkDirect(problem, settings) : signedEngine.check(problem, settings, plan, keep),

  reopen(solved, settings, findings) {
    if (askedSampler('langevin', settings) !== 'direct') return signedEngine.reopen(solved, settings, findings);
    throw new InputError(
      'direct simulation gives values at its own points alone, which eval prints if no point is named. ' +
        'For other points, run again with them, or save a run without --estimator direct.',
    );
  },
};

/** Direct simulation takes equations that have no dual. Where there is one, and a box for it, RK4 is the cross-check. */
function checkDirect(problem: LangevinProblem, settings: Settings): Check {
  if (settings.check === 'none') return { skipped: checkTurnedOff };
  try {
    const { level, failure } =
      settings.check === 'rk4'
        ? findBox(problem, settings, 'solve')
        : findBox(problem, settings, 'run', new Budget(3e8));
    return level
      ? { reference: level.solution.values, truncation: level.truncation, magnitudes: level.magnitudes }
      : { skipped: `RK4 on the dual gives no check. ${failure}` };
  } catch (error) {
    if (!(error instanceof InputError) || error.place.key?.[0] === 'settings') throw error;
    return { skipped: 'This problem has no dual, so there is no RK4.' };
  }
}
