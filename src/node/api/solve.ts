import type { Result } from '../../model/result.js';
import { withOverrides } from '../../scenario/overrides.js';
import type { Scenario } from '../../scenario/scenario.js';
import { combine, endingOf, keeping, refusal } from '../../schedule/result.js';
import { eachProblem } from '../../schedule/sample.js';
import { idleSettings } from '../../solvers/methods.js';
import type { Findings } from '../../solvers/solver.js';
import { originOf } from '../store/content.js';
import { claim } from '../store/target.js';
import type { SolveOptions } from './options.js';
import { withSession } from './session.js';

/** Solves a scenario's master equation by RK4, without sampling. */
export async function solve(source: Scenario, options: SolveOptions = {}): Promise<Result> {
  const { set, at, time, workers, signal = new AbortController().signal, save, onLog, ...settings } = options;
  const read = (): Scenario => withOverrides(source, { set, at, time, settings });
  return withSession(read, { workers, threads: 1 }, async ({ scenario, job, model, pool }) => {
    for (const notice of idleSettings(model)) onLog?.(notice);
    const target = save === undefined ? undefined : claim('solution', save);
    const findings: Findings[] = [];
    const solving = eachProblem(model, pool, signal, async (problem, signal) => {
      const check = await pool.perform(job, { kind: 'solve', problem, keep: target !== undefined }, signal);
      findings[problem] = { samplings: [], check };
    });
    const ending = await endingOf(solving, signal);
    if (ending !== 'finished' && target) onLog?.(`Nothing was saved to ${target.file}.`);
    if (typeof ending === 'object') return refusal(ending);
    const result = combine(model, findings, false);
    if (ending === 'interrupted') return { ...result, reason: result.reason ?? 'It was interrupted.', partial: true };
    return keeping(result, () => target?.write({ ...originOf(scenario, model), sampled: false, findings }));
  });
}
