import type { Model } from '../model/problem.js';
import { describePlan } from '../solvers/methods.js';
import type { Check, Findings, Plan } from '../solvers/solver.js';
import { totalOf, type ReductionTree } from './reduction-tree.js';

/** How far the sampling of one plan has come. */
export interface Draws {
  readonly plan: Plan;
  /** The samples to have at the end of the present round. */
  goal: number;
  tree: ReductionTree;
  /** The release that made the plan and drew the first batches, if that was not this one. */
  plannedBy?: string;
}

/** What has been done on one problem. It is plain data, and a run can go on from it at any moment. */
export interface Work {
  /** Empty until the problem is planned. */
  draws: Draws[];
  check?: Check;
}

export function noWork({ problems }: Model): Work[] {
  return problems.map(() => ({ draws: [] }));
}

export function noDraws(plan: Plan): Draws {
  return { plan, goal: plan.count, tree: [] };
}

/** The work in so many samples of a plan, in a unit that serves to compare plans for one problem. */
export function effortOf(plan: Plan, samples: number): number {
  const { walkers = 1, slices = 1 } = describePlan(plan);
  return samples * walkers * slices;
}

export function findingsOf({ draws, check }: Work): Findings {
  // A fault ends the sampling at whatever point it has reached, so those samples must not show.
  if (check?.fault || !draws[0]?.tree.length) return { samplings: [], check };
  const begun = draws.filter(({ tree }) => tree.length > 0);
  return { samplings: begun.map(({ plan, tree }) => ({ plan, tally: totalOf(tree) })), check };
}
