import { InputError } from '../../errors.js';
import { mergeTallies, type Tally } from '../../math/statistics/tally.js';
import type { LangevinProblem } from '../../model/problem.js';
import { defaultSeed, type Settings } from '../../model/settings.js';
import { answerOf } from '../lattice/method.js';
import { readLattice, type LatticeResult } from '../lattice/solver.js';
import { direct } from '../sde/method.js';
import { doubtAboutSeries } from '../signed/cheap.js';
import { evaluateSaved } from '../signed/saved/evaluate.js';
import type { Engine, Findings, DirectPlan } from '../solver.js';
import { opinionOf, checkOnLattice } from './independent.js';

/** The most work, in nominal nanoseconds, of simulating a saved request again at new points. */
const mostResimulation = 3e10;

const atOwnPoints = 'The independent check was made at the points that were solved for, and not at these.';

type Reader = ReturnType<Engine<LangevinProblem>['reopen']>;

/** Reads a saved Langevin solution at new points, by the method that gave it or by the lattice that checked it. */
export function reopenLangevin(solved: LangevinProblem, settings: Settings, findings: Findings): Reader {
  const { check } = findings;
  const estimate = findings.samplings.find(({ plan }) => !plan.checks);
  if (check?.lattice) {
    const read = readLattice(solved, check.lattice);
    return (problem) => ({
      samplings: [],
      check: { ...answerOf(read(problem)), independent: { skipped: atOwnPoints } },
    });
  }
  if (check?.axes)
    throw new InputError('this lattice was too large to keep, so it has values at its own points alone.');
  const { lattice, doubt } = check?.independent ?? {};
  const onLattice = lattice && readLattice(solved, lattice);
  if (estimate?.plan.method === 'direct')
    return reopenPaths(solved, settings, estimate.plan, estimate.tally, onLattice);

  const read = evaluateSaved(solved, { samplings: estimate ? [estimate] : [], check });
  if (!check?.independent) return read;
  const doubtAt = doubtAtStarts(solved);
  return (problem, checked) => {
    const found = read(problem);
    const newDoubt = doubtAt(problem);
    const opinion =
      onLattice && (checked || doubt || newDoubt) && !found.check?.fault
        ? opinionOf(onLattice(problem))
        : { skipped: atOwnPoints };
    // Paths that confirmed a doubtful series have vouched for the range in which it can be read.
    return {
      ...found,
      check: { ...found.check, independent: { ...opinion, doubt: newDoubt ?? (onLattice ? doubt : undefined) } },
    };
  };
}

/** A series that is sound at its own starts may not be at others, such as one below 0 under the noise `sqrt(x)`. */
function doubtAtStarts(solved: LangevinProblem): (moved: LangevinProblem) => string | undefined {
  const { names } = solved.at;
  const values = [-Infinity, Infinity].map((end) => new Float64Array(names.length).fill(end));
  const startsMatter = doubtAboutSeries({ ...solved, at: { names, values } }) && !doubtAboutSeries(solved);
  return ({ at }) => (startsMatter ? doubtAboutSeries({ ...solved, at }) : undefined);
}

/** Paths hold no values but their own. The lattice that checked them serves other points, or else new paths do. */
function reopenPaths(
  solved: LangevinProblem,
  settings: Settings,
  plan: DirectPlan,
  { moments: { count } }: Tally,
  onLattice?: (problem: LangevinProblem) => LatticeResult,
): Reader {
  const skipped = atOwnPoints;
  return (problem) => {
    const read = onLattice && !settings.quantiles && !settings.histogram ? answerOf(onLattice(problem)) : undefined;
    if (read && !read.fault) {
      const notes = ['These values come from the lattice that checked the run, so they have no sampling error.'];
      return { samplings: [], check: { ...read, notes, independent: { skipped }, replacesSamples: true } };
    }
    const work =
      count * (plan.sampleCost ?? Infinity) * Math.max(1, problem.at.values.length / solved.at.values.length);
    if (work > mostResimulation) {
      throw new InputError(
        'direct simulation gives values at its own points alone, which eval prints if no point is named. ' +
          'For other points, run again with them, or save a run with --estimator population.',
      );
    }
    const tally = Array.from({ length: Math.ceil(count / plan.batchSize) }, (_, index) => {
      const size = Math.min(plan.batchSize, count - index * plan.batchSize);
      const stream = [settings.seed ?? defaultSeed, 'eval', index] as const;
      return direct.sample(problem, settings, plan, { index, size, stream, keep: false });
    }).reduce((a, b) => mergeTallies(a, b));
    const note = 'These points were simulated afresh, with the step and the number of paths of the saved run.';
    return { samplings: [{ plan: { ...plan, note }, tally }], check: { independent: { skipped } } };
  };
}

/** Release 0.1.0 made no independent check. Its solutions say so, and a series that can be wrong gets one now. */
export function reviewUnchecked(problem: LangevinProblem, settings: Settings, findings: Findings): Findings {
  const { samplings, check } = findings;
  if (!check || check.independent || check.fault || samplings.some(({ plan }) => plan.method === 'direct'))
    return findings;
  const doubt = doubtAboutSeries(problem);
  const note =
    'This was saved by a release that checked the sampling, and not the series. Run it again for an independent check.';
  if (!doubt) return { samplings, check: { ...check, notes: [note] } };
  const opinion = checkOnLattice(problem, settings, true);
  if (opinion.values || opinion.diverges) return { samplings, check: { ...check, independent: { ...opinion, doubt } } };
  return {
    samplings,
    check: { ...check, independent: { skipped: `The dual's series may be wrong here, since ${doubt}. ${note}` } },
  };
}
