import { UnreliableError } from '../../errors.js';
import type { StreamKey } from '../../math/random/stream.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Model } from '../../model/problem.js';
import { defaultSeed, type Estimator } from '../../model/settings.js';
import type { Check } from '../../solvers/solver.js';
import { until, type Configuration } from './configuration.js';
import { askedSizes, budgets, estimatorsOf, horizonsOf, variantsOf, type Allowance } from './design.js';
import { measure } from './measure.js';
import { judgeTrial, setupOf } from './rows.js';
import type { Finished } from './series.js';
import type { Performer, Prepared } from './steps.js';
import type { PlainReach, Setup } from './study.js';
import type { Survey } from './survey.js';

/** What the study of one problem has found so far. Its lists fill in a fixed order, whichever thread is first. */
export interface Findings {
  readonly finished: (Finished | undefined)[];
  readonly reaches: (PlainReach | undefined)[];
  readonly notes: (string | undefined)[];
  /** The configurations that there are to draw, and those that are done. */
  readonly configurations: { planned: number; done: number };
}

export const noFindings = (): Findings => ({
  finished: [],
  reaches: [],
  notes: [],
  configurations: { planned: 0, done: 0 },
});

/** Studies one point of the sweep, and enters what it finds as it goes. */
export async function conduct(model: Model, index: number, perform: Performer, findings: Findings): Promise<void> {
  const problem = model.problems[index];
  const survey: Survey = problem.kind === 'network' ? { boxes: [], notes: [] } : await perform({ kind: 'survey' });
  const key: StreamKey = [model.settings.seed ?? defaultSeed, index, 'variance'];
  const prepared = await prepare(model, index, survey, perform, key);
  const configurations = prepared.flatMap((each) => each.configurations);
  findings.notes.push(...survey.notes, ...prepared.flatMap((each) => each.notes));
  findings.configurations.planned = configurations.length;

  const [notesBefore, comparisons] = [findings.notes.length, configurations.length * model.problems.length];
  async function finish(configuration: Configuration, place: number): Promise<void> {
    const setup = setupOf(configuration);
    const { estimator, cutoff, slices = 0, exactJumps, scheme } = setup;
    const stream: StreamKey = [
      ...key,
      configuration.horizon,
      estimator,
      String(cutoff),
      slices,
      scheme ?? exactJumps ?? '',
    ];
    const trials = configuration.trials.map(async (trial) => {
      const measured = await measure(perform, configuration, trial, stream);
      const { weights, events, seconds } = measured;
      return {
        ...judgeTrial(until(problem, configuration.horizon), configuration, trial, measured, comparisons),
        weights,
        events,
        seconds,
      };
    });
    // The first failure in order is the one to report, not the first in time.
    await Promise.allSettled(trials);
    try {
      const done: Finished['trials'][number][] = [];
      for (const trial of trials) done.push(await trial);
      findings.finished[place] = { configuration, trials: done };
    } catch (error) {
      if (!(error instanceof UnreliableError)) throw error;
      findings.notes[notesBefore + place] = leftOut(setup, configuration.horizon, error.message);
    }
    findings.configurations.done++;
  }

  const plain = configurations.filter(({ plan }) => plan.method === 'plain' && plan.cutoff);
  const boxes = new Map(plain.map(setupOf).map(({ cutoff = [] }) => [String(cutoff), cutoff]));
  const reaching = [...boxes].map(async ([name, cutoff], place) => {
    const own = plain.filter((configuration) => String(setupOf(configuration).cutoff) === name);
    const guess = (own.findLast(({ flaw }) => !flaw) ?? own[0]).horizon;
    findings.reaches[place] = await perform({ kind: 'reach', bases: survey.bases, cutoff, guess });
  });
  await Promise.all([...reaching, ...configurations.map(finish)]);
}

/** Sets up every configuration, horizon by horizon. */
function prepare(
  model: Model,
  index: number,
  { bases, boxes }: Survey,
  perform: Performer,
  key: StreamKey,
): Promise<{ configurations: Configuration[]; notes: string[] }[]> {
  const problem = model.problems[index];
  const horizons = horizonsOf(model, problem);
  const all = estimatorsOf(model);
  const signed: Estimator[] = problem.kind === 'network' ? [] : all.filter((estimator) => estimator !== 'direct');
  const unsigned = all.filter((each) => !signed.includes(each)).flatMap((each) => variantsOf(model, each, false));
  // Direct simulation alone still needs one box, for its reference.
  const studied = (signed.length > 0 ? boxes : boxes.filter(({ cutoff }) => cutoff).slice(-1)).map(
    ({ cutoff }, box) => ({
      cutoff,
      variants: signed.flatMap((estimator) => variantsOf(model, estimator, box === 0 && cutoff !== undefined)),
    }),
  );
  const perHorizon = studied.reduce((total, { variants }) => total + variants.length, unsigned.length);
  const budget = Math.min(
    budgets.configuration,
    budgets.study / (model.problems.length * horizons.length * perHorizon),
  );
  const allowance: Allowance = { budget, sizes: askedSizes(model), repeats: model.variance?.repeats };

  return Promise.all(
    horizons.map(async (horizon) => {
      const common = { horizon, allowance, key: [...key, horizon, 'pilot'] as StreamKey };
      const parts = await Promise.all([
        ...studied.map((each, box) =>
          perform({ kind: 'signed', ...common, ...each, bases, refine: box === 0 && horizon === horizons.at(-1) }),
        ),
        ...(unsigned.length > 0 ? [perform({ kind: 'unsigned', ...common, variants: unsigned })] : []),
      ]);
      const configurations = parts.flatMap((part) => part.configurations);
      const notes = parts.flatMap(({ failures, cutoff }) =>
        failures.map(({ variant, reason }) => leftOut({ ...variant, cutoff }, horizon, reason)),
      );
      const isDirect = ({ plan }: Configuration): boolean => plan.method === 'direct';
      if (!configurations.some(isDirect)) return { configurations, notes };
      const { check, note } = await referenceFor(horizon, parts, perform);
      return {
        configurations: configurations.map((each) => (isDirect(each) ? { ...each, check } : each)),
        notes: note ? [...notes, note] : notes,
      };
    }),
  );
}

/**
 * Direct simulation is held against RK4 in the box of least truncation, or against the lattice where that is better.
 */
async function referenceFor(
  horizon: number,
  parts: readonly Prepared[],
  perform: Performer,
): Promise<{ check: Check; note?: string }> {
  const errorOf = ({ truncation }: Check): number => (truncation ? largest(truncation) : Infinity);
  const best = parts.map(({ check = {} }) => check).reduce((a, b) => (errorOf(b) < errorOf(a) ? b : a));
  const known = best.reference && { truncation: errorOf(best), size: largest(best.reference) };
  const check = await perform({ kind: 'lattice', horizon, ...known });
  if (!check.reference) return { check: best };
  return { check, note: `At time ${horizon} the reference of direct simulation comes from the lattice.` };
}

function leftOut({ estimator, cutoff, exactJumps, scheme }: Setup, horizon: number, reason: string): string {
  const form = scheme === 'euler' ? " by Euler's scheme" : cutoff && exactJumps === 0 ? ' with every jump sampled' : '';
  const box = cutoff ? ` in the box ${cutoff.join(' × ')}` : '';
  return `The ${estimator} estimator${form} is left out at time ${horizon}${box}. ${reason}`;
}
