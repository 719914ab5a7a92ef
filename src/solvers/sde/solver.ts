import { InputError } from '../../errors.js';
import { createStream } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { signedEngine } from '../signed/solver.js';
import { findBox } from '../signed/truncation/choose.js';
import { checkTurnedOff, type Check, type Engine } from '../solver.js';
import { createPathSampler, type PathSampler } from './paths.js';
import { planDirect } from './plan.js';

let last: { problem: LangevinProblem; sampler: PathSampler } | undefined;

function pathsOf(problem: LangevinProblem): PathSampler {
  if (last?.problem !== problem) last = { problem, sampler: createPathSampler(problem) };
  return last.sampler;
}

/** Langevin equations: through the dual, or by direct simulation, or by one checked against the other. */
export const langevinEngine: Engine<LangevinProblem> = {
  ...signedEngine,

  plan(problem, settings, pilot) {
    if (settings.estimator === 'direct') return [planDirect(problem, pathsOf(problem), settings, pilot)];
    const [plan] = signedEngine.plan(problem, settings, pilot);
    if (settings.check !== 'direct') return [plan];
    return [plan, planDirect(problem, pathsOf(problem), settings, pilot, { precision: plan.targetError })];
  },

  sample(problem, settings, plan, batch) {
    if (plan.estimator !== 'direct') return signedEngine.sample(problem, settings, plan, batch);
    const uniforms = new Uniforms(createStream(batch.stream));
    return { events: 0, ...pathsOf(problem).draw(batch.size, plan.step ?? Infinity, uniforms) };
  },

  check: (problem, settings, plan, keep) =>
    plan.estimator === 'direct' ? checkDirect(problem, settings) : signedEngine.check(problem, settings, plan, keep),

  reopen(solved, settings, findings) {
    if (settings.estimator !== 'direct') return signedEngine.reopen(solved, settings, findings);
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
    const { rung, failure } = findBox(problem, settings, settings.check === 'rk4' ? 'solve' : 'glance');
    return rung
      ? { reference: rung.solution.values, truncation: rung.truncation, magnitudes: rung.magnitudes }
      : { skipped: `RK4 on the dual gives no check. ${failure}` };
  } catch (error) {
    if (!(error instanceof InputError) || error.place.key?.[0] === 'settings') throw error;
    return { skipped: 'This problem has no dual, so there is no RK4.' };
  }
}
