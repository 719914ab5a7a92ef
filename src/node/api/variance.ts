import { setMaxListeners } from 'node:events';
import type { Scenario } from '../../scenario/scenario.js';
import { withStudyOverrides, type StudyOverrides } from '../../scenario/study-axes.js';
import { follow } from '../../schedule/concurrency.js';
import type { Progress } from '../../schedule/progress.js';
import { endingOf } from '../../schedule/result.js';
import { eachProblem } from '../../schedule/sample.js';
import { assemble } from '../../studies/variance/assemble.js';
import { refuseOversize } from '../../studies/variance/design.js';
import { conduct, noFindings, type Findings } from '../../studies/variance/run.js';
import type { Step, StepAnswer } from '../../studies/variance/steps.js';
import type { VarianceStudy } from '../../studies/variance/study.js';
import { askedBoxes } from '../../studies/variance/survey.js';
import { withSession, type RunOptions } from './session.js';

/** `time` gives the horizons. `cutoff`, `samples` and `estimator` each narrow an axis to one value. */
export interface VarianceOptions extends StudyOverrides, Pick<RunOptions, 'workers' | 'signal'> {
  /** Adds `secondsToTarget` to each series. Nothing else in a study depends on the clock. */
  readonly timings?: boolean;
  /** Called as each piece of the work ends. */
  readonly onProgress?: (progress: Progress) => void;
}

export async function studyVariance(source: Scenario, options: VarianceOptions): Promise<VarianceStudy> {
  const { workers, signal = new AbortController().signal, timings = false, onProgress } = options;
  const read = (): Scenario => withStudyOverrides(source, options);
  return withSession(read, { workers, threads: 1 }, async ({ job, model, pool }) => {
    refuseOversize(model, askedBoxes(model)?.length ?? 2);
    const findings = model.problems.map(noFindings);
    const drawn = { samples: 0, events: 0 };

    const studying = eachProblem(model, pool, signal, async (problem, signal) => {
      // Every step that waits for a thread listens to this, and one that fails must cancel the others.
      const stop = new AbortController();
      setMaxListeners(0, stop.signal);
      const unfollow = follow(signal, stop);
      async function perform<S extends Step>(step: S): Promise<StepAnswer<S>> {
        const answer = await pool.perform(job, { kind: 'study', problem, step }, stop.signal);
        for (const { moments, events } of 'tallies' in answer ? answer.tallies : []) {
          drawn.samples += moments.count;
          drawn.events += events;
        }
        onProgress?.({ fraction: fractionOf(findings), ...drawn });
        return answer as StepAnswer<S>;
      }
      await conduct(model, problem, perform, findings[problem]).finally(() => {
        unfollow();
        stop.abort();
      });
    });
    const ending = await endingOf(studying, signal);
    const study = assemble(model, findings, { timings, partial: ending === 'interrupted' });
    if (ending === 'finished') onProgress?.({ fraction: 1, ...drawn });
    return typeof ending === 'object' ? { ...study, verdict: 'unreliable', reason: ending.message, advice: [] } : study;
  });
}

function fractionOf(findings: readonly Findings[]): number {
  return (
    findings.reduce((total, { configurations: { done, planned } }) => total + done / (planned || 1), 0) /
    findings.length
  );
}
