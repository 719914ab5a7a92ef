import { largest } from '../../../math/statistics/max-norm.js';
import type { SignedProblem } from '../../../model/problem.js';
import type { Ladder, Rung, Tolerance } from './refinement.js';

/** How small the truncation should be, and the most work that one box may take on the way. */
export interface Accuracy {
  /** Pursued while it is cheap. */
  readonly goal: Tolerance;
  readonly cheapWork: number;
  /** Pursued at any affordable cost. Short of this there is no answer. */
  readonly required: Tolerance;
  readonly mostWork: number;
  /** The work of using a box, where that is what should decide between accurate ones. */
  readonly costOf?: (problem: SignedProblem, rung: Rung) => number;
}

/** The work of a box in the first heat of a race, its growth from heat to heat, and where only the best goes on. */
const firstHeat = 1e7;
const heatGrowth = 4;
const dearHeat = 2e9;

/** What the favourite may spend on one box before its rivals start, and the rungs that may fail to improve on it. */
const headStart = { work: 4e8, setbacks: 2 };

/** The cost past which an accurate favourite gives way to a rival, and how many times cheaper that must be. */
const dear = { cost: 1e9, saving: 10 };

/**
 * Finds a box. `favourite` is kept wherever it is accurate enough. Otherwise it races its rivals, which are the same
 * problem in Hermite bases of rising scale.
 */
export function searchBox(favourite: Ladder, makeRivals: () => Ladder[], accuracy: Accuracy): Ladder {
  pursue(favourite, accuracy, Math.max(headStart.work, accuracy.cheapWork), headStart.setbacks);
  const enough: Tolerance = (magnitude) => Math.sqrt(accuracy.goal(magnitude) * accuracy.required(magnitude));
  if (favourite.ended && !favourite.best) return favourite;
  if (favourite.excess(enough) <= 1) return unlessDear(favourite, makeRivals, accuracy);
  const rivals = makeRivals();
  const winner = race(favourite, rivals, accuracy);
  if (winner === favourite) return unlessDear(favourite, () => rivals, accuracy);
  return cheapest(rivals.slice(rivals.indexOf(winner)), accuracy);
}

/** Climbs, by boxes of at most so much work, until the accuracy is met. Says whether the search is over. */
function pursue(ladder: Ladder, accuracy: Accuracy, work: number, patience = Infinity): boolean {
  const answered = (): boolean => ladder.excess(accuracy.required) <= 1;
  while (ladder.excess(accuracy.goal) > 1 && ladder.setbacks < patience) {
    if (!ladder.climb(answered() ? Math.min(work, accuracy.cheapWork) : work)) {
      return answered() && (ladder.ended || work >= accuracy.cheapWork);
    }
  }
  return answered();
}

/**
 * The ladders climb by boxes of equal work, which grows from heat to heat. A small scale is wild at first and then
 * converges fastest, so the leader is the smallest scale that is near the best. Soon only its neighbours run with it.
 */
function race(favourite: Ladder, rivals: readonly Ladder[], accuracy: Accuracy): Ladder {
  const error = ({ best }: Ladder): number => (best ? largest(best.truncation) : Infinity);
  const all = [...rivals, favourite];
  let field = all;
  for (let work = firstHeat; ; work = Math.min(work * heatGrowth, accuracy.mostWork)) {
    const finisher = field.find((ladder) => pursue(ladder, accuracy, work));
    if (finisher) return finisher;
    const least = Math.min(...all.map(error));
    const best = all.find((ladder) => error(ladder) === least) ?? favourite;
    const hopeless = work >= dearHeat && best.best && best.excess(accuracy.required) > 100;
    if (hopeless || work === accuracy.mostWork) return best;
    const leader = all.findIndex((ladder) => error(ladder) <= 5 * least);
    if (work >= dearHeat) field = [best];
    else if (work > firstHeat && best.best)
      field = [leader, leader + 1, leader - 1].flatMap((place) => all[place] ?? []);
  }
}

/** A small scale converges first, but its series cancels heavily and is noisy to sample. Go up while that pays. */
function cheapest([winner, ...wider]: readonly Ladder[], accuracy: Accuracy): Ladder {
  const cost = (ladder: Ladder): number => costOf(ladder, accuracy);
  let best = winner;
  for (const next of wider) {
    if (cost(best) === Infinity) break;
    pursue(next, accuracy, Math.min(accuracy.mostWork, 3 * cost(best)));
    if (cost(next) >= cost(best)) break;
    best = next;
  }
  return best;
}

/** Powers can converge by a cancellation so heavy that only RK4 bears it. A rival that converges soon may be far calmer. */
function unlessDear(favourite: Ladder, makeRivals: () => Ladder[], accuracy: Accuracy): Ladder {
  const own = costOf(favourite, accuracy);
  if (own <= dear.cost || own === Infinity) return favourite;
  const rivals = makeRivals();
  for (const rival of rivals) pursue(rival, accuracy, accuracy.cheapWork);
  const costs = rivals.map((rival) => costOf(rival, accuracy));
  const least = Math.min(...costs);
  return least * dear.saving < own ? rivals[costs.indexOf(least)] : favourite;
}

/** Infinite for a box that is not accurate enough, and where costs do not count. */
function costOf(ladder: Ladder, accuracy: Accuracy): number {
  const accurate = ladder.excess(accuracy.required) <= 1;
  return (accurate && ladder.best ? accuracy.costOf?.(ladder.problem, ladder.best) : undefined) ?? Infinity;
}
