import { InputError } from '../../errors.js';
import type { NetworkProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import { OutOfReach, type WorkBudget } from './budget.js';
import { createChain } from './chain.js';
import { integrate } from './integrate.js';
import { createReadout, type Estimates } from './readout.js';

export type Solution = Estimates & Pick<Settings, 'cutoff' | 'step'>;

/** An error larger than this share of a value, and of 1, makes the value no answer. */
const largestError = 1e-3;

/** A box that loses less than this is not tried against a wider one. */
const harmlessLoss = 1e-8;

/** Solves the master equation of an ordinary network. A box or a step that the user has fixed is put to a test. */
export function solveProjection(problem: NetworkProblem, settings: Settings, budget: WorkBudget): Solution {
  const cutoff = boxOf(problem, settings);
  const chain = createChain(problem);
  function solve(box: readonly number[] | undefined, fixedStep: number | undefined): Solution {
    const allows = (state: Float64Array): boolean => !box || box.every((most, species) => state[species] <= most);
    const context = { chain, budget, allows };
    const [estimates, record] = createReadout(problem, context);
    return { ...estimates, cutoff: box, step: integrate(context, problem.times, fixedStep, record) };
  }

  const solution = solve(cutoff, settings.step);
  const { reference, truncation, lostProbability } = solution;
  const lost = lostProbability[lostProbability.length - 1];
  const gapsTo = (other: Solution): Float64Array => reference.map((mean, i) => Math.abs(mean - other.reference[i]));
  const widen = (gaps: Float64Array): void =>
    gaps.forEach((gap, cell) => (truncation[cell] = Math.max(truncation[cell], 2 * gap)));
  function refuseLarge(errors: Float64Array, cause: string, advice: string): void {
    const scale = (cell: number): number => Math.max(1, Math.abs(reference[cell]));
    const cell = errors.findIndex((error, cell) => !(error <= largestError * scale(cell)));
    if (cell < 0) return;
    const { observables, times } = problem;
    const [{ name }, time] = [observables[cell % observables.length], times[Math.floor(cell / observables.length)]];
    const size = `${errors[cell].toPrecision(2)} in ${reference[cell].toPrecision(4)}`;
    throw new OutOfReach(
      `${cause} may cost ${name} at t = ${Number(time.toPrecision(6))} as much as ${size}. ${advice}`,
    );
  }

  if (cutoff && lost > harmlessLoss) {
    // What has left may go on to anything. Only a tail that falls off as the box grows can be bounded.
    const wider = solve(
      cutoff.map((most) => Math.ceil(1.5 * most) + 2),
      undefined,
    );
    if (!(lost < 0.5 && wider.lostProbability[lostProbability.length - 1] < lost / 2)) {
      throw new OutOfReach(
        `The box loses a probability of ${lost.toPrecision(2)}, and what that costs cannot be bounded. ` +
          'Raise --cutoff or leave it out.',
      );
    }
    widen(gapsTo(wider));
  } else {
    refuseLarge(truncation, 'States too rare to follow', 'Its mean may not exist: try an observable that grows less.');
  }
  if (settings.step !== undefined) {
    refuseLarge(gapsTo(solve(cutoff, undefined)), `A step of ${settings.step}`, 'Lower --step or leave it out.');
  }
  return solution;
}

function boxOf({ network: { species }, start }: NetworkProblem, { cutoff }: Settings): number[] | undefined {
  if (!cutoff) return undefined;
  const place = { key: ['settings', 'cutoff'] };
  if (cutoff.length !== 1 && cutoff.length !== species.length) {
    throw new InputError(`give one cutoff for all species, or one for each of the ${species.length}.`, place);
  }
  const box = species.map((_, index) => cutoff[index] ?? cutoff[0]);
  const outside = box.findIndex((most, index) => start[index] > most);
  if (outside < 0) return box;
  throw new InputError(`${species[outside]} starts at ${start[outside]}, above its cutoff of ${box[outside]}.`, place);
}
