import { largest } from '../../../math/statistics/max-norm.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Refinement, Level, Tolerance } from './refinement.js';

/** How small the truncation should be, and the most work that one box may take on the way. */
export interface Accuracy {
  /** Pursued while it is cheap. */
  readonly goal: Tolerance;
  readonly cheapWork: number;
  /** Pursued at any affordable cost. Short of this there is no answer. */
  readonly required: Tolerance;
  readonly mostWork: number;
  /** The work of using a box, where that is what should decide between accurate ones. */
  readonly costOf?: (problem: SignedProblem, level: Level) => number;
}

/** The work of a box in the first round of a race, its growth from round to round, and where only the best goes on. */
const firstRound = 5e6;
const roundGrowth = 4;
const lastRound = 1e9;

/**
 * What the preferred may spend on one box before its alternatives start, and the levels that may fail to improve on it.
 */
const headStart = { work: 2e8, levelsWithoutGain: 2 };

/** The cost past which an accurate preferred gives way to a alternative, and how many times cheaper that must be. */
const costly = { cost: 5e8, saving: 10 };

/**
 * Finds a box. `preferred` stays wherever it is accurate enough. Otherwise it races its alternatives, which are the
 * same problem in Hermite bases of rising scale.
 */
export function searchBox(preferred: Refinement, makeAlternatives: () => Refinement[], accuracy: Accuracy): Refinement {
  pursue(preferred, accuracy, Math.max(headStart.work, accuracy.cheapWork), headStart.levelsWithoutGain);
  const enough: Tolerance = (magnitude) => Math.sqrt(accuracy.goal(magnitude) * accuracy.required(magnitude));
  if (preferred.ended && !preferred.best) return preferred;
  if (preferred.excess(enough) <= 1) return preferCheaper(preferred, makeAlternatives, accuracy);
  const alternatives = makeAlternatives();
  const winner = race(preferred, alternatives, accuracy);
  if (winner === preferred) return preferCheaper(preferred, () => alternatives, accuracy);
  return cheapest(alternatives.slice(alternatives.indexOf(winner)), accuracy);
}

/** Refines, by boxes of at most so much work, until the accuracy is met. Says whether the search is over. */
function pursue(refinement: Refinement, accuracy: Accuracy, work: number, patience = Infinity): boolean {
  const answered = (): boolean => refinement.excess(accuracy.required) <= 1;
  while (refinement.excess(accuracy.goal) > 1 && refinement.levelsWithoutGain < patience) {
    if (!refinement.refine(answered() ? Math.min(work, accuracy.cheapWork) : work)) {
      return answered() && (refinement.ended || work >= accuracy.cheapWork);
    }
  }
  return answered();
}

/**
 * The usualSizes refine by boxes of equal work, which grows from round to round. A small scale is wild at first and
 * then converges fastest, so the leader is the smallest scale that is near the best. Soon only its neighbours run with
 * it.
 */
function race(preferred: Refinement, alternatives: readonly Refinement[], accuracy: Accuracy): Refinement {
  const error = ({ best }: Refinement): number => (best ? largest(best.truncation) : Infinity);
  const all = [...alternatives, preferred];
  let field = all;
  for (let work = firstRound; ; work = Math.min(work * roundGrowth, accuracy.mostWork)) {
    const finisher = field.find((refinement) => pursue(refinement, accuracy, work));
    if (finisher) return finisher;
    const least = Math.min(...all.map(error));
    const best = all.find((refinement) => error(refinement) === least) ?? preferred;
    const hopeless = work >= lastRound && best.best && best.excess(accuracy.required) > 100;
    if (hopeless || work === accuracy.mostWork) return best;
    const leader = all.findIndex((refinement) => error(refinement) <= 5 * least);
    if (work >= lastRound) field = [best];
    else if (work > firstRound && best.best)
      field = [leader, leader + 1, leader - 1].flatMap((place) => all[place] ?? []);
  }
}

/** A small scale converges first, but its series cancels heavily and is noisy to sample. Go up while that pays. */
function cheapest([winner, ...wider]: readonly Refinement[], accuracy: Accuracy): Refinement {
  const cost = (refinement: Refinement): number => costOf(refinement, accuracy);
  let best = winner;
  for (const next of wider) {
    if (cost(best) === Infinity) break;
    pursue(next, accuracy, Math.min(accuracy.mostWork, 3 * cost(best)));
    if (cost(next) >= cost(best)) break;
    best = next;
  }
  return best;
}

/**
 * Powers can converge by a cancellation so heavy that only RK4 bears it. A alternative that converges soon may be far
 * less noisy.
 */
function preferCheaper(preferred: Refinement, makeAlternatives: () => Refinement[], accuracy: Accuracy): Refinement {
  const own = costOf(preferred, accuracy);
  if (own <= costly.cost || own === Infinity) return preferred;
  const alternatives = makeAlternatives();
  for (const alternative of alternatives) pursue(alternative, accuracy, accuracy.cheapWork);
  const costs = alternatives.map((alternative) => costOf(alternative, accuracy));
  const least = Math.min(...costs);
  return least * costly.saving < own ? alternatives[costs.indexOf(least)] : preferred;
}

/** Infinite for a box that is not accurate enough, and where costs do not count. */
function costOf(refinement: Refinement, accuracy: Accuracy): number {
  const accurate = refinement.excess(accuracy.required) <= 1;
  return (accurate && refinement.best ? accuracy.costOf?.(refinement.problem, refinement.best) : undefined) ?? Infinity;
}
