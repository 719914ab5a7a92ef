import { pow, square } from '../../math/elementary.js';
import { describePlan } from '../../solvers/methods.js';
import { usualReplicas } from '../../solvers/signed/population/cost.js';
import type { Configuration } from './configuration.js';
import type { Measurement } from './measure.js';
import { setupOf, type Judged } from './rows.js';
import { fitSlope, saturated } from './statistics.js';
import type { Slope, StudyRow, StudySeries } from './study.js';

/** A configuration with all its trials drawn, from the largest size down. */
export interface Finished {
  readonly configuration: Configuration;
  readonly trials: readonly (Judged & Pick<Measurement, 'weights' | 'events' | 'seconds'>)[];
}

export const sizeOf = ({ samples, replicas }: StudyRow): number => samples ?? replicas ?? 0;

const sdOf = ({ predictedSd, sd }: StudyRow): number => predictedSd ?? sd;

/** The fewest samples that `run` draws for a target error. */
const leastSize = { plain: 1000, direct: 1000, population: usualReplicas };

/** Fewer repeats can lie close together by chance, and would throw a slope far off. */
const leastRepeats = 4;

/** Sums up each configuration by its cell of largest standard deviation, which sets the cost of a target error. */
export function seriesOf(all: readonly Finished[], targetError: number, timings: boolean): StudySeries[] {
  return all.map(({ configuration, trials }, index) => {
    const [{ rows, flaw, weights, seconds }] = trials;
    const cell = rows.reduce((worst, row, i) => (sdOf(row) > sdOf(rows[worst]) ? i : worst), 0);
    const own = trials.map((trial) => trial.rows[cell]);
    const repeated = own.filter((row) => row.repeats >= leastRepeats && row.sd > 0);
    const { time, observable, at, work, repeats, predictedSd } = rows[cell];

    // An unusable sample does not know its own standard deviation. The exact one still says what the target would cost.
    const estimates =
      flaw && predictedSd === undefined ? undefined : estimatesToTarget(rows, cell, targetError, configuration.order);
    return {
      time,
      observable,
      at,
      ...setupOf(configuration),
      bases: describePlan(configuration.plan).bases,
      rescaling: describePlan(configuration.plan).rescaling,
      usable: !flaw,
      reason: flaw,
      slope: fitSlope(repeated.map((row) => ({ x: sizeOf(row), y: row.error ?? NaN, stderr: row.errorStderr ?? NaN }))),
      sliceSlope: configuration.refined ? undefined : sliceSlopeOf(all, index, cell),
      workToTarget: estimates && saturated(Math.round(estimates * work)),
      secondsToTarget: timings && estimates ? saturated((estimates * seconds) / repeats) : undefined,
      n0: weights?.[Math.floor((cell * weights.length) / rows.length)].n0,
      rows: own,
    };
  });
}

/** How many times the cost of one of these estimates a target error takes. */
function estimatesToTarget(rows: readonly StudyRow[], cell: number, targetError: number, order = 1): number {
  const worst = rows[cell];
  const needed = Math.max(leastSize[worst.estimator], square(sdOf(worst) / targetError));
  // Direct simulation must also shorten its step, until the bias is half the target.
  const finer = rows.reduce((most, { bias = 0 }) => Math.max(most, (2 * bias) / targetError), 1);
  return (pow(finer, 1 / order) * needed) / sizeOf(worst);
}

function sliceSlopeOf(all: readonly Finished[], index: number, cell: number): Slope | undefined {
  let end = index + 1;
  while (all[end]?.configuration.refined) end++;
  const rows = all.slice(index, end).map(({ trials }) => trials[0].rows[cell]);
  return fitSlope(rows.map((row) => ({ x: row.work / sizeOf(row), y: row.sd, stderr: row.sdStderr })));
}
