import { UnreliableError } from '../../errors.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { SignedProblem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import type { Settings } from '../../model/settings.js';
import type { DualProblem } from './candidate-duals.js';
import { readCells, WeightTable } from './coefficients.js';
import { StateGraph } from './graph.js';
import { replicaWork } from './population/cost.js';
import { magnitudesOf } from './readout.js';
import type { BoxSolution } from './truncation/box.js';
import { findBox, type FoundBox } from './truncation/choose.js';

/** What is settled before an estimator is sized: the network, its box if it has one, and the size of its answers. */
export interface Request {
  readonly problem: SignedProblem;
  readonly settings: Settings;
  readonly bases?: readonly BasisChoice[];
  readonly rescaling: readonly number[];
  readonly cutoff?: readonly number[];
  /** RK4 in that box. Pilots are measured against it; it never enters an estimate. */
  readonly solution?: BoxSolution;
  /** One for each observable. */
  readonly magnitudes: readonly number[];
  /** Whether a part in 10,000 is within reach: the box is that good, and sampling it that finely is cheap. */
  readonly easy: boolean;
  /** What the pilots of one estimator may cost in all. */
  readonly pilotWork: number;
}

/** The work of one replica past which a run takes more than some seconds. */
const costlyReplica = 2.5e8;

export function prepareRequest(given: DualProblem, settings: Settings): Request {
  return requestIn(findBox(given, settings, 'run'), settings);
}

export function requestIn(found: FoundBox, settings: Settings, pilotWork = Infinity): Request {
  const { signed: problem, bases, level } = found;
  if (!found.level && !found.manyDimensions) throw new UnreliableError(found.failure);
  const { rescaling } = found.refinement;
  const magnitudes = level?.magnitudes ?? magnitudesOf(problem, rescaling, valuesAtStart(problem));
  const easy =
    level !== undefined &&
    largest(level.truncation) < 5e-5 * largest(magnitudes) &&
    replicaWork(problem, level, (magnitude) => 1e-4 * magnitude) < costlyReplica;
  return {
    problem,
    settings,
    bases,
    rescaling,
    cutoff: level?.cutoff,
    solution: level?.solution,
    magnitudes,
    easy,
    pilotWork,
  };
}

/** The standard error to aim for if the settings name none: a part in 10,000, or in 1,000 for a hard problem. */
export function defaultError({ easy }: Request, magnitude: number): number {
  return Number(((easy ? 1e-4 : 1e-3) * magnitude).toPrecision(1));
}

function valuesAtStart(problem: SignedProblem): Float64Array {
  const graph = new StateGraph(problem, {});
  const table = new WeightTable(problem, graph, 1);
  problem.observables.forEach(({ starts }, observable) => {
    for (const { counts, weight } of starts) table.add(0, observable, graph.stateOf(counts), weight);
  });
  return readCells(problem, table.finish());
}
