import type { Budget } from '../../limits.js';
import { pow } from '../../math/elementary.js';
import type { Term } from '../../model/network.js';
import type { SignedProblem } from '../../model/problem.js';
import { costs } from './cost.js';
import { applyChange, hashCounts, sameCounts, type Counts } from './counts.js';
import { createLocalRates, type LocalRates } from './local-rates.js';

/** A state with its table of flows: the reactions that can fire there and stay in the box. */
export interface State {
  /** Its place in the order of discovery. */
  readonly index: number;
  readonly counts: Counts;
  /** The d of `V = R + d`. */
  readonly diagonal: number;
  /** R, the total rate of its flows. */
  readonly exitRate: number;
  readonly reactions: readonly number[];
  /** Negative where the reaction adds an odd number to the sign counter. */
  readonly rates: readonly number[];
  /** Running sums of the sizes of the rates. */
  readonly cumulative: readonly number[];
  /** Filled in as the flows are first followed. */
  readonly targets: (State | undefined)[];
}

/** The lists have one entry for each species but the sign counter. */
export interface GraphOptions {
  readonly cutoff?: readonly number[];
  /** Each rate is multiplied by `r^change`, and so each weight by `r^count`. It moves the variance, never the mean. */
  readonly rescaling?: readonly number[];
  /** Pays for the tables. */
  readonly budget?: Budget;
}

/** The per-state tables of a signed network, built as states are reached, so that no box need fit in memory. */
export class StateGraph {
  readonly states: State[] = [];
  /** Whether the box has disabled any reaction in the states so far. */
  clipped = false;

  private readonly byHash = new Map<number, State[]>();
  private readonly ratesAt: (counts: Counts) => LocalRates;
  private readonly changes: (readonly Term[])[];
  private readonly factors: number[];
  private readonly cutoff?: readonly number[];
  private readonly ratios?: readonly number[];
  private readonly budget?: Budget;

  constructor(problem: SignedProblem, { cutoff, rescaling, budget }: GraphOptions) {
    this.budget = budget;
    const { reactions, weighting } = problem.network;
    this.ratesAt = createLocalRates(problem);
    this.cutoff = cutoff?.toSpliced(weighting.counter, 0, Infinity);
    this.ratios = rescaling?.toSpliced(weighting.counter, 0, 1);
    this.changes = reactions.map(({ change }) =>
      change.filter(({ species }) => species !== weighting.counter).sort((a, b) => a.species - b.species),
    );
    this.factors = reactions.map(({ change }) => {
      const flips = change.find(({ species }) => species === weighting.counter)?.count ?? 0;
      return pow(-1, flips) * this.scaleOf(change);
    });
  }

  /** The factor that rescaling has put on the weight of a state. */
  scaleOf(counts: Counts): number {
    return counts.reduce((scale, { species, count }) => scale * pow(this.ratios?.[species] ?? 1, count), 1);
  }

  stateOf(counts: Counts): State {
    const hash = hashCounts(counts);
    const bucket = this.byHash.get(hash) ?? [];
    for (const state of bucket) if (sameCounts(state.counts, counts)) return state;
    const state = this.tabulate(counts);
    this.byHash.set(hash, [...bucket, state]);
    this.states.push(state);
    return state;
  }

  follow(state: State, flow: number): State {
    return (state.targets[flow] ??= this.stateOf(applyChange(state.counts, this.changes[state.reactions[flow]])));
  }

  private tabulate(counts: Counts): State {
    const local = this.ratesAt(counts);
    this.budget?.spend(costs.flow * (local.rates.length + 1));
    const reactions: number[] = [];
    const rates: number[] = [];
    const cumulative: number[] = [];
    let exitRate = 0;
    local.reactions.forEach((reaction, i) => {
      if (this.leavesBox(counts, this.changes[reaction])) {
        this.clipped = true;
        return;
      }
      const rate = local.rates[i] * this.factors[reaction];
      reactions.push(reaction);
      rates.push(rate);
      cumulative.push((exitRate += Math.abs(rate)));
    });
    const targets = reactions.map(() => undefined);
    return {
      index: this.states.length,
      counts,
      diagonal: local.diagonal,
      exitRate,
      reactions,
      rates,
      cumulative,
      targets,
    };
  }

  private leavesBox(counts: Counts, change: readonly Term[]): boolean {
    const { cutoff } = this;
    if (!cutoff) return false;
    return change.some(
      ({ species, count }) => count + (counts.find((term) => term.species === species)?.count ?? 0) > cutoff[species],
    );
  }
}

/** The flow at a position from 0 to the exit rate. Rounding past the end gives the last one. */
export function flowAt({ cumulative }: State, position: number): number {
  let flow = 0;
  while (flow < cumulative.length - 1 && cumulative[flow] <= position) flow++;
  return flow;
}
