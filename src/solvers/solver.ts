import type { StreamKey } from '../math/random/stream.js';
import type { Expansion, Tally } from '../math/statistics/tally.js';
import type { Problem } from '../model/problem.js';
import type { BasisChoice, Choices, Row, Verdict, LatticeAxis } from '../model/result.js';
import type { Settings, MethodName } from '../model/settings.js';

/** Everything that was decided before sampling one problem. It is plain JSON, and fixes what each batch computes. */
export type Plan = NetworkPlan | PlainPlan | PopulationPlan | DirectPlan;

/** How much to draw, and what for. It is all that the schedule reads of a plan. */
export interface Workload {
  /** Trajectories or replicas in a batch; the last may have fewer. For trajectories, the amount asked for is no part of it. */
  readonly batchSize: number;
  /** Trajectories or replicas to draw. With a `targetError`, a first guess that should meet it. */
  readonly count: number;
  /** If set, draw more until every cell's standard error is at most this. */
  readonly targetError?: number;
  /** Nominal nanoseconds for one trajectory or replica. It changes no sample, and files of format 1 lack it. */
  readonly sampleCost?: number;
  /** Set where the samples check the answer, and are not the answer. */
  readonly checks?: true;
  /** Set where they repeat an earlier plan afresh, to decide an alarm. */
  readonly repeats?: true;
  /** Why `auto` took this method. */
  readonly note?: string;
}

export interface NetworkPlan extends Workload {
  readonly method: MethodName;
  /** The reactions that one trajectory fires, as the pilot judged it. */
  readonly eventsPerSample: number;
}

interface OnDual extends Workload {
  /** Absent where the scenario is a signed network already. */
  readonly bases?: readonly BasisChoice[];
  /** The box, if there is one, and the sampler's rescaling. One entry a species, less the counter. */
  readonly cutoff?: readonly number[];
  readonly rescaling?: readonly number[];
  /** Of the weight that jumps, the share that is sampled, as a pilot measured it. Files of format 1 lack it. */
  readonly sampledShare?: number;
}

export interface PlainPlan extends OnDual {
  readonly method: 'plain';
}

export interface PopulationPlan extends OnDual {
  readonly method: 'population';
  readonly walkers: number;
  readonly slices: number;
  /** Paths of up to so many jumps in a slice are summed exactly. */
  readonly exactJumps: number;
  /** How large the answers are. A replica that spreads wider than this is noise. */
  readonly magnitude: number;
}

export type SignedPlan = PlainPlan | PopulationPlan;

export interface DirectPlan extends Workload {
  readonly method: 'direct';
  /** `heun` has weak order 2. Files of format 1 hold samples of `euler`. */
  readonly scheme: 'heun' | 'euler';
  /** The longest step. */
  readonly step: number;
  /** How far steps shorten where the equation changes quickly. Without it the step is fixed. */
  readonly refinement?: number;
  /** The share of the paths that are also taken in steps twice as long. The default is all. */
  readonly twinShare?: number;
  /** Whether a sample is the mean of two paths with opposed noise. */
  readonly antithetic?: boolean;
  /** How large each observable gets along a path. */
  readonly magnitudes?: readonly number[];
}

export interface Batch {
  /** Counted from 0 within its plan. */
  readonly index: number;
  /** Trajectories or replicas. */
  readonly size: number;
  readonly stream: StreamKey;
  /** Whether the tally must carry what `eval` needs. It changes no estimate. */
  readonly keep: boolean;
}

/** What the master equation says about one problem. Plain data; its vectors have one entry a cell. */
export interface Check {
  /** Why there is no reference. */
  readonly skipped?: string;
  /** Why the problem's answers cannot be trusted, whatever is sampled, and what to try. */
  readonly fault?: string;
  readonly reference?: Float64Array;
  readonly truncation?: Float64Array;
  readonly lostProbability?: Float64Array;
  /** Signed networks and duals: how large each observable is, as a yardstick for its errors. */
  readonly magnitudes?: readonly number[];
  /** The exact standard deviation of one trajectory. */
  readonly sd?: Float64Array;
  /** Signed networks, where the solution is to be kept. */
  readonly expansion?: Expansion;
  readonly bases?: readonly BasisChoice[];
  readonly cutoff?: readonly number[];
  readonly step?: number;
  /** Where the reference comes from a lattice: its axes, and what `eval` needs of it. */
  readonly axes?: readonly LatticeAxis[];
  readonly lattice?: KeptLattice;
  /** Langevin problems. Files of format 1 lack it. */
  readonly independent?: Independent;
  readonly notes?: readonly string[];
  /** Set where `eval` gives the reference in the place of sampled values. Its rows keep a `stderr`, of 0. */
  readonly replacesSamples?: true;
}

export type KeptLattice = Readonly<Record<string, Float64Array>>;

/** A second opinion on a Langevin problem, by a method that shares nothing with the one that answers. */
export interface Independent {
  /** A method that samples nothing, with its value and its error in each cell. */
  readonly method?: 'lattice' | 'series';
  readonly values?: Float64Array;
  readonly errors?: Float64Array;
  readonly magnitudes?: readonly number[];
  readonly lattice?: KeptLattice;
  /** Or else direct simulation, which the schedule then draws. */
  readonly paths?: DirectPlan;
  /** Why there are no values. */
  readonly skipped?: string;
  /** Set where the lattice has found that the mean rests on its edge, however far that moves. */
  readonly diverges?: true;
  /** Why the series that answers may not describe the process. It is then unreliable unless confirmed. */
  readonly doubt?: string;
}

/** `Check.skipped` under `--check none`. */
export const checkTurnedOff = 'The cross-check was turned off.';

export interface Sampled {
  readonly plan: Plan;
  readonly tally: Tally;
}

/** All that was computed for one problem. `solve` samples at most its check; an interrupted run may lack the check. */
export interface Findings {
  /** The estimate, then direct simulation if that is its cross-check, then any repeats of those. */
  readonly samplings: readonly Sampled[];
  readonly check?: Check;
}

/** One problem's part of a result. */
export interface Conclusion {
  readonly verdict: Verdict;
  readonly reason?: string;
  readonly choices: Choices;
  readonly notes: readonly string[];
  readonly rows: readonly Row[];
}

/**
 * Which methods answer one kind of problem, and which check them. Each call is synchronous, does no I/O, and depends on its arguments alone,
 * so it may run on any thread or machine. Any of them may throw `InputError` or `UnreliableError`.
 */
export interface Engine<P extends Problem = Problem> {
  /** Chooses how to sample: one plan, and a second if direct simulation is the cross-check. Pilots draw from `pilot`. */
  plan(problem: P, settings: Settings, pilot: StreamKey): Plan[];
  /** The cross-check of the first plan. It needs no samples, so it can run beside them. */
  check(problem: P, settings: Settings, plan: Plan, keep: boolean, pilot: StreamKey): Check;
  /** The answer without sampling. */
  solve(problem: P, settings: Settings, keep: boolean, pilot: StreamKey): Check;
  /**
   * Reads kept findings out at the points of `problem`, which differs from the solved one in `at` alone. The function
   * that it returns is cheap to call again and again, unless `checked` asks for the independent check there too.
   */
  reopen(solved: P, settings: Settings, findings: Findings): (problem: P, checked: boolean) => Findings;
  /** Adds to saved findings what an earlier release did not know to ask. */
  review?(problem: P, settings: Settings, findings: Findings): Findings;
}
