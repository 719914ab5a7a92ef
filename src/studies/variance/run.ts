import { UnreliableError } from '../../errors.js';
import type { StreamKey } from '../../math/random/stream.js';
import type { Model } from '../../model/problem.js';
import { defaultSeed, type Estimator } from '../../model/settings.js';
import { until, type Configuration } from './configuration.js';
import { askedSizes, budgets, estimatorsOf, horizonsOf, type Allowance } from './design.js';
import { measure } from './measure.js';
import { judgeTrial, setupOf } from './rows.js';
import type { Finished } from './series.js';
import type { Performer, Prepared } from './steps.js';
import type { PlainReach } from './study.js';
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
    const { estimator, cutoff, slices } = setupOf(configuration);
    const stream: StreamKey = [...key, configuration.horizon, estimator, String(cutoff), slices ?? 0];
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
      findings.notes[notesBefore + place] = leftOut(estimator, configuration.horizon, cutoff, error.message);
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
  const estimators = problem.kind === 'network' ? [] : all.filter((estimator) => estimator !== 'direct');
  const unsigned = estimators.length < all.length;
  // Direct simulation alone still needs one box, for its reference.
  const studied = estimators.length > 0 ? boxes : boxes.filter(({ cutoff }) => cutoff).slice(-1);
  const count = model.problems.length * horizons.length * (studied.length * estimators.length + Number(unsigned));
  const budget = Math.min(budgets.configuration, budgets.study / count);
  const allowance: Allowance = { budget, sizes: askedSizes(model), repeats: model.variance?.repeats };

  return Promise.all(
    horizons.map(async (horizon) => {
      const common = { horizon, allowance, key: [...key, horizon, 'pilot'] as StreamKey };
      const inBoxes = studied.map(({ cutoff }, box) => {
        const refine = box === 0 && horizon === horizons.at(-1);
        return perform({ kind: 'signed', ...common, bases, cutoff, estimators, refine });
      });
      const parts = await Promise.all([...inBoxes, ...(unsigned ? [perform({ kind: 'unsigned', ...common })] : [])]);
      return {
        configurations: parts
          .flatMap(({ configurations }) => configurations)
          .map((configuration) => withReference(configuration, parts)),
        notes: parts.flatMap(({ failures, cutoff }) =>
          failures.map(({ estimator, reason }) => leftOut(estimator, horizon, cutoff, reason)),
        ),
      };
    }),
  );
}

/** Direct simulation is held against RK4 in the box of least truncation. */
function withReference(configuration: Configuration, parts: readonly Prepared[]): Configuration {
  if (configuration.plan.method !== 'direct') return configuration;
  const cost = ({ check }: Prepared): number => check?.truncation?.reduce((a, b) => Math.max(a, b)) ?? Number.MAX_VALUE;
  return { ...configuration, check: parts.reduce((a, b) => (cost(b) < cost(a) ? b : a)).check ?? {} };
}

function leftOut(estimator: Estimator, horizon: number, cutoff: readonly number[] | undefined, reason: string): string {
  const box = cutoff ? ` in the box ${cutoff.join(' × ')}` : '';
  return `The ${estimator} estimator is left out at time ${horizon}${box}. ${reason}`;
}
