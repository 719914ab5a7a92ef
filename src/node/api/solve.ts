import type { Result } from '../../model/result.js';
import { withOverrides } from '../../scenario/overrides.js';
import type { Scenario } from '../../scenario/scenario.js';
import { combine, endingOf, keeping, refusal } from '../../schedule/result.js';
import { sample } from '../../schedule/sample.js';
import { noWork, findingsOf } from '../../schedule/state.js';
import { idleSettings } from '../../solvers/methods.js';
import { originOf } from '../store/content.js';
import { claim } from '../store/target.js';
import { withSession, type SolveOptions } from './session.js';

/** Solves a scenario without sampling: by RK4 on its master equation, or a Langevin equation also on a lattice. */
export async function solve(source: Scenario, options: SolveOptions = {}): Promise<Result> {
  const { set, at, time, workers, signal = new AbortController().signal, save, onLog, ...settings } = options;
  const read = (): Scenario => withOverrides(source, { set, at, time, settings });
  return withSession(read, { workers, threads: 1 }, async ({ scenario, job, model, pool }) => {
    for (const notice of idleSettings(model, true)) onLog?.(notice);
    const target = save === undefined ? undefined : claim('solution', save);
    const work = noWork(model);
    const solving = sample(
      { job, model, executor: pool, keep: target !== undefined, solving: true, onLog },
      work,
      signal,
    );
    const ending = await endingOf(solving, signal);
    const findings = work.map(findingsOf);
    if (ending !== 'finished' && target) onLog?.(`Nothing was saved to ${target.file}.`);
    if (typeof ending === 'object') return refusal(ending);
    const result = combine(
      model,
      findings.map((found) => found.check && found),
      false,
    );
    if (ending === 'interrupted') return { ...result, reason: result.reason ?? 'It was interrupted.', partial: true };
    return keeping(result, () => target?.write({ ...originOf(scenario, model), sampled: false, findings }));
  });
}
