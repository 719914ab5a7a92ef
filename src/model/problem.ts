import type { KeyPath } from '../errors.js';
import type { Expression } from '../math/expression/expression.js';
import type { Network, Term, Weighting } from './network.js';
import type { BasisName, Settings, StudyAxes } from './settings.js';

/** A scenario with its names resolved and its input checked: one problem for each point of the sweep. */
export interface Model {
  readonly settings: Settings;
  /** At least one, and all of one kind. Problems of a network share one `network` object. */
  readonly problems: readonly Problem[];
  readonly variance?: StudyAxes;
}

export type Problem = NetworkProblem | SignedProblem | LangevinProblem;

/** The points at which to evaluate: one value for each name in each point. With no names there is one empty point. */
export interface Points {
  readonly names: readonly string[];
  readonly values: readonly Float64Array[];
}

interface ProblemBase {
  /** The values of the swept parameters. */
  readonly swept: Readonly<Record<string, number>>;
  /** Output times: rising, distinct and not negative. */
  readonly times: readonly number[];
}

/** An ordinary reaction network. */
export interface NetworkProblem extends ProblemBase {
  readonly kind: 'network';
  readonly network: Network;
  /** The network's values at time 0. */
  readonly start: Float64Array;
  /** Formulas of species, parameters and the time. */
  readonly observables: readonly { readonly name: string; readonly formula: Expression }[];
}

/** A species with count n stands for the basis polynomial of degree n in `(argument - centre) / scale`. */
export interface Readout {
  readonly species: number;
  readonly basis: BasisName;
  /** A formula of the names in `at`. */
  readonly argument: Expression;
  readonly scale: number;
  readonly centre: number;
}

/** The sum over `starts` of `weight · E[(-1)^n0 · exp(∫ V dt) · factor · read-out polynomials]`. */
export interface SignedObservable {
  readonly name: string;
  /** `counts` leaves out the sign counter. */
  readonly starts: readonly { readonly weight: number; readonly counts: readonly Term[] }[];
  /** A formula of the species at the output time, other than the sign counter, and of the parameters. */
  readonly factor: Expression;
}

/** A signed and weighted network, such as a derived dual. It has no events, and nothing in it uses the time. */
export interface SignedProblem extends ProblemBase {
  readonly kind: 'signed';
  readonly network: Network & { readonly weighting: Weighting };
  /** The network's values with every count at 0. */
  readonly values: Float64Array;
  readonly readouts: readonly Readout[];
  readonly observables: readonly SignedObservable[];
  readonly at: Points;
}

/** An expression with every parameter replaced by its value, and the key to blame if it turns out unfit. */
export interface Formula {
  readonly expression: Expression;
  readonly key: KeyPath;
}

export interface LangevinVariable {
  readonly name: string;
  readonly drift: Formula;
  /** The factor of each Wiener process that drives it. Processes are numbered from 0 across the whole system. */
  readonly noise: readonly { readonly process: number; readonly factor: Formula }[];
  /** Reflecting walls. */
  readonly reflect?: { readonly below?: number; readonly above?: number };
}

/** An Itô system. Drift and noise use the variables and perhaps the time; observables also use free symbols. */
export interface LangevinProblem extends ProblemBase {
  readonly kind: 'langevin';
  readonly variables: readonly LangevinVariable[];
  readonly observables: readonly { readonly name: string; readonly formula: Formula }[];
  /** Names every variable and every free symbol. */
  readonly at: Points;
}
