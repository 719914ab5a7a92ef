import { UnreliableError } from '../../errors.js';
import type { StreamKey } from '../../math/random/stream.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { conclude } from '../conclude.js';
import { lattice, solveOnLattice } from '../lattice/method.js';
import { mostLatticeVariables } from '../lattice/solver.js';
import type { Method } from '../method.js';
import { unsupportedBy, askedSampler, openSamplers, asksForLattice } from '../methods.js';
import { direct } from '../sde/method.js';
import { doubtAboutSeries, solveIfCheap, planIfCheap, type Declined } from '../signed/cheap.js';
import { checkDual } from '../signed/check.js';
import { series, population } from '../signed/method.js';
import { planSigned } from '../signed/solver.js';
import type { Engine, SignedPlan, Check, Plan } from '../solver.js';
import { planPathsAsCheck, checkPaths, checkSeries, checkByPaths, seriesAtAnyCost } from './independent.js';
import { reopenLangevin, reviewUnchecked } from './reopen.js';

/** Langevin equations: the dual where it is sound and cheap, or else paths or a lattice, each checked by another. */
export const langevinEngine: Engine<LangevinProblem> = {
  plan(problem, settings, pilot) {
    const plan = chooseSampler(problem, settings, pilot);
    if (plan.method === 'direct' || settings.check !== 'direct') return [plan];
    return [plan, planPathsAsCheck(problem, settings, pilot, plan)];
  },

  check(problem, settings, plan, keep, pilot) {
    if (plan.method === 'direct') return checkPaths(problem, settings, keep, plan);
    const check = checkDual(problem, settings, plan as SignedPlan, keep);
    return check.fault ? check : { ...check, independent: checkSeries(problem, settings, keep, pilot, plan) };
  },

  solve(problem, settings, keep, pilot) {
    const withPaths = (check: Check): Check =>
      check.fault ? check : { ...check, independent: checkByPaths(problem, settings, pilot) };
    const checked = (check: Check): Check =>
      check.fault ? check : { ...check, independent: checkSeries(problem, settings, keep, pilot) };
    if (asksForLattice(settings)) return withPaths(lattice.solve(problem, settings, keep));
    if (givesAny(settings, series)) return checked(series.solve(problem, settings, keep));

    const ruledOut = unsupportedBy(series, problem, {});
    const doubt = ruledOut ? `the dual has no ${ruledOut}` : doubtAboutSeries(problem);
    const tried = doubt ? { declined: doubt } : solveIfCheap(problem, settings, keep);
    const answer = 'declined' in tried ? tried : checked(tried);
    if (!('declined' in answer) && !isContradicted(problem, answer)) {
      return noting(answer, 'Solved by RK4 on the dual, whose series is sound here and converges quickly.');
    }
    const why = 'declined' in answer ? answer.declined : "the dual's series converges to another value";
    const note = `Solved on a lattice, since ${why}.`;
    const solved = withPaths(solveOnLattice(problem, settings, keep, false));
    if (!solved.fault) return noting(solved, note);
    // Where no lattice serves soon, a dear series may still answer, and so may a doubtful one that paths confirm.
    const searched = ruledOut || !('declined' in answer) ? undefined : seriesAtAnyCost(problem, settings, keep);
    if (searched) return checked(searched);
    const last = settings.targetError === undefined ? solved : withPaths(lattice.solve(problem, settings, keep));
    return last.fault ? { fault: `${last.fault} Nor does the dual serve, since ${why}.` } : noting(last, note);
  },

  reopen: reopenLangevin,
  review: reviewUnchecked,
};

function chooseSampler(problem: LangevinProblem, settings: Settings, pilot: StreamKey): Plan {
  if (askedSampler('langevin', settings) !== 'auto')
    return openSamplers(problem, settings)[0].plan(problem, settings, pilot);
  if (asksForLattice(settings)) {
    const note =
      'Simulated directly, with the lattice beside it. A lattice is not sampled: solve gives its values alone.';
    return explained(direct.plan(problem, settings, pilot), note);
  }
  if (givesAny(settings, population, ['maxEvents'])) {
    openSamplers(problem, { ...settings, estimator: 'population' });
    return planSigned(problem, settings, pilot);
  }
  const ruledOut = unsupportedBy(population, problem, settings);
  const doubt = ruledOut ? `the dual has no ${ruledOut}` : doubtAboutSeries(problem);
  const tried = doubt ? ({ declined: doubt } as Declined) : planIfCheap(problem, settings, pilot);
  if (!('declined' in tried))
    return { ...tried, note: 'Sampled through the dual, whose series is sound here and cheap to sample.' };

  const simulate = (): Plan =>
    explained(direct.plan(problem, settings, pilot), `Simulated directly, since ${tried.declined}.`);
  if (!tried.searchable) return simulate();
  // A longer search is worth it beside dear paths, and where no lattice could check them or serve their `eval`.
  const paths = unlessRefused(simulate);
  const isDear = !paths || workOf(paths) > dearPaths;
  const isAlone = problem.variables.length > mostLatticeVariables && tried.searchable === 'bases';
  const dual = isDear || isAlone ? unlessRefused(() => planSigned(problem, settings, pilot)) : undefined;
  if (!dual || (paths && workOf(dual) > Math.max(workOf(paths), dearPaths))) return paths ?? simulate();
  return {
    ...dual,
    note: 'Sampled through the dual after a longer search, since direct simulation would be slow or unchecked.',
  };
}

/** Nominal nanoseconds of direct simulation past which some seconds of searching for a dual may pay. */
const dearPaths = 1e10;

const explained = (plan: Plan, why: string): Plan => ({ ...plan, note: plan.note ? `${why} ${plan.note}` : why });

const workOf = ({ count, sampleCost = 0 }: Plan): number => count * sampleCost;

function unlessRefused(plan: () => Plan): Plan | undefined {
  try {
    return plan();
  } catch (error) {
    if (error instanceof UnreliableError) return undefined;
    throw error;
  }
}

/** A setting that only one kind of method reads asks for that kind. */
function givesAny(settings: Settings, method: Method, but: readonly string[] = []): boolean {
  return method.settings.some((key) => settings[key] !== undefined && !but.includes(key));
}

const noting = (check: Check, note: string): Check => ({ ...check, notes: [note, ...(check.notes ?? [])] });

const isContradicted = (problem: LangevinProblem, check: Check): boolean =>
  !!check.fault ||
  (!!check.independent?.values && conclude(problem, {}, { samplings: [], check }).verdict === 'unreliable');
