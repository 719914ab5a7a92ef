import { InputError, type Result, type Scenario } from '../index.js';
import { duration } from '../report/numbers.js';
import type { Given, Invocation } from './command.js';
import { exitCodeOfError, exitCodes, type ExitCode } from './exit.js';
import { refuseOverwrite } from './files.js';
import type { resultFlags, workFlags } from './flags.js';
import { print, stdoutPaint, tell } from './output.js';

type ResultFlags = Given<typeof resultFlags>;

/** The work of a command that ends in a result. */
export interface Computation {
  /** With `forReport`, it may keep more than is printed. */
  compute(forReport: boolean): Promise<Result>;
  /** What standard output gets of the result. */
  shown?(result: Result): Result;
  /** What was computed, overrides included. Only a report asks for it. */
  scenario(): Scenario | Promise<Scenario>;
}

/** Computes a result, prints it and writes its report. A file that cannot be written never costs the result. */
export async function present(
  { operands, flags, args }: Invocation<typeof resultFlags & Pick<typeof workFlags, 'save' | 'checkpoint'>>,
  computation: Computation,
): Promise<ExitCode> {
  refuseOverwrite('--report', flags.report, [...operands, flags.save, flags.checkpoint]);
  const wantsReport = flags.report !== undefined || flags.plots !== undefined;
  const writePage = wantsReport ? (await import('./page-files.js')).claimPageFiles(flags) : undefined;
  const failures: unknown[] = [];
  const result = await computation.compute(wantsReport).catch((error: unknown) => {
    if (!(error instanceof InputError && 'result' in error)) throw error;
    failures.push(error);
    return error.result as Result;
  });
  const seconds = performance.now() / 1000;

  const text = await printed(computation.shown?.(result) ?? result, flags);
  await print(text).catch((error: unknown) => failures.push(error));
  const code = conclude(result, seconds, flags);
  if (writePage) {
    const { pageOf } = await import('./report.js');
    try {
      writePage(await pageOf(result, await computation.scenario(), args));
    } catch (error) {
      failures.push(error);
    }
  }
  const [failed = code] = failures.map(exitCodeOfError);
  return code === exitCodes.success ? failed : code;
}

async function printed(result: Result, { format = 'table', all }: ResultFlags): Promise<string | Iterable<string>> {
  if (format === 'json') return (await import('../report/json.js')).jsonLines(result);
  if (format === 'csv') return (await import('../report/csv.js')).resultCsv(result);
  return (await import('../report/terminal.js')).printResult(result, { all, paint: stdoutPaint() });
}

/** Says on standard error how it ended. */
function conclude(
  { verdict, reason, partial, notes = [] }: Result,
  seconds: number,
  { format }: ResultFlags,
): ExitCode {
  if (format === 'csv') notes.forEach(tell);
  if (verdict === 'unreliable') tell(`dual-ssa: the result cannot be trusted. ${reason}`);
  if (verdict === 'unchecked' && format === 'csv') tell(`Unchecked. ${reason}`);
  if (partial) {
    tell(`Interrupted after ${duration(seconds)}. The result is partial.`);
    return exitCodes.interrupted;
  }
  if (verdict === 'unreliable') return exitCodes.unreliable;
  tell(`Took ${duration(seconds)}.`);
  return exitCodes.success;
}
