import { InputError } from '../../../errors.js';
import { limits } from '../../../limits.js';
import { largest } from '../../../math/statistics/max-norm.js';
import { cellsOf, describeRow } from '../../../model/cells.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Settings } from '../../../model/settings.js';
import { candidateDuals, type Dual, type DualProblem } from '../candidate-duals.js';
import { replicaWork } from '../population/cost.js';
import { searchBox, type Accuracy } from './basis-search.js';
import { leastCutoff } from './box.js';
import { Refinement, type RefinementOptions, type Level, type Tolerance } from './refinement.js';

/** A dual with its box, or the reason that it has none. */
export type FoundBox = Dual & { readonly refinement: Refinement } & (
    | { readonly level: Level; readonly failure?: undefined }
    | { readonly level?: undefined; readonly failure: string; readonly manyDimensions: boolean }
  );

/** A box that the user fixed may be rough. Past this its values are not an answer. */
export const roughest: Tolerance = (magnitude) => magnitude / 20;

/** About ten minutes. */
export const mostWorkForGivenBox = 5e11;

/** What the box is for: RK4 as the answer, sampling in it, or a cheap look to check direct simulation by. */
type Purpose = 'solve' | 'run' | 'glance';

function accuracyFor({ targetError, exactJumps }: Settings, purpose: Purpose, dimensions: number): Accuracy {
  const required: Tolerance = (magnitude) => targetError ?? 1e-3 * magnitude;
  if (purpose === 'solve') {
    return { goal: (size) => Math.min(required(size), 1e-8 * size), cheapWork: 5e8, required, mostWork: 1e10 };
  }
  // Sampling a box takes some hundred times the work of solving it. With three counts or more, no box may do better.
  const mostWork = purpose === 'run' && dimensions < 3 ? 5e9 : 3e8;
  const accuracy: Accuracy = {
    goal: (size) => Math.min(required(size) / 8, (exactJumps === 0 ? 2.5e-5 : 1e-5) * size),
    cheapWork: 5e7,
    required,
    mostWork,
  };
  return purpose === 'glance'
    ? accuracy
    : { ...accuracy, costOf: (problem, level) => replicaWork(problem, level, required) };
}

export function findBox(problem: DualProblem, settings: Settings, purpose: Purpose): FoundBox {
  const { preferred, alternatives } = candidateDuals(problem, settings);
  const cutoff = settings.cutoff && checkedCutoff(preferred.signed, settings.cutoff);
  const insisted = purpose === 'solve' || settings.check === 'rk4';
  const options: RefinementOptions = cutoff
    ? { cutoff, mostFirstStates: limits.boxStates, mostStates: limits.boxStates }
    : { mostFirstStates: insisted ? 50_000 : 3000, mostStates: insisted ? 200_000 : 50_000 };

  const duals = new Map<Refinement, Dual>();
  const refinementFor = (dual: Dual): Refinement => {
    const refinement = new Refinement(dual.signed, options);
    duals.set(refinement, dual);
    return refinement;
  };
  const dimensions = preferred.signed.network.species.length - 1;
  const usual = accuracyFor(settings, purpose, insisted ? 0 : dimensions);
  const accuracy = cutoff ? { ...usual, required: roughest, mostWork: mostWorkForGivenBox } : usual;
  // A cutoff means something else in another basis, so one that is given keeps the powers.
  const open = !cutoff || preferred.bases?.some(({ basis }) => basis === 'hermite');
  const refinement = searchBox(
    refinementFor(preferred),
    () => (open ? alternatives().map(refinementFor) : []),
    accuracy,
  );

  if (refinement.best && refinement.excess(accuracy.required) <= 1) {
    return { ...(duals.get(refinement) ?? preferred), refinement, level: refinement.best };
  }
  if (cutoff && !refinement.best) {
    throw new InputError(
      `this box, with the larger one that measures its truncation, passes the limit of ${limits.boxStates} states, ` +
        `${limits.boxFlows} flows or about ten minutes of RK4. Lower the cutoff, or leave it out.`,
      { key: ['settings', 'cutoff'] },
    );
  }
  const [first] = duals.keys();
  const otherwise =
    problem.kind === 'langevin' && purpose !== 'glance' ? ' A run with --estimator direct needs no series.' : '';
  const failure = refinement.best
    ? divergence(refinement.problem, refinement.best, settings) + otherwise
    : noBox(dimensions, first);
  return { ...preferred, refinement: first, failure, manyDimensions: !cutoff && (dimensions >= 3 || first.ended) };
}

function checkedCutoff(problem: SignedProblem, given: readonly number[]): number[] {
  const least = leastCutoff(problem);
  const names = problem.network.species.toSpliced(problem.network.weighting.counter, 1);
  const key = ['settings', 'cutoff'];
  if (given.length !== 1 && given.length !== least.length) {
    throw new InputError(`give one cutoff, or one for each of ${names.join(', ')}, not ${given.length}.`, { key });
  }
  return least.map((start, i) => {
    const cutoff = given[i] ?? given[0];
    if (cutoff < start) throw new InputError(`${names[i]} starts at ${start}, above its cutoff of ${cutoff}.`, { key });
    return cutoff;
  });
}

function noBox(dimensions: number, refinement: Refinement): string {
  return refinement.ended
    ? `No box over the ${dimensions} counts of this network fits in memory, so there is no RK4.`
    : 'Even the smallest box would take RK4 too many steps. Try a shorter time.';
}

function divergence(problem: SignedProblem, { cutoff, truncation }: Level, settings: Settings): string {
  const worst = largest(truncation);
  const cell = cellsOf(problem)[Math.max(0, truncation.indexOf(worst))];
  const size = Number.isFinite(worst) ? `about ${worst.toPrecision(2)}` : 'any amount';
  const fixed = (['cutoff', 'basis', 'scale', 'centre'] as const).filter((name) => settings[name] !== undefined);
  const advice = [
    ...(fixed.length > 0 ? [`leaving ${fixed.join(' and ')} to be chosen`] : []),
    'a shorter time',
    ...(problem.at.values.length > 1 ? ['a narrower range of starts'] : []),
    ...(settings.cutoff ? [] : ['a larger --target-error']),
  ];
  return (
    `The series does not converge at the points asked for: in the ${settings.cutoff ? '' : 'best '}box, ` +
    `${cutoff.join(' × ')}, ${describeRow(cell)} may be off by ${size}. Try ${advice.join(', or ')}.`
  );
}
