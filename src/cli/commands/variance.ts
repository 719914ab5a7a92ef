import { loadScenario, variance, withStudyOverrides, type VarianceStudy, type Scenario } from '../../index.js';
import { duration } from '../../report/numbers.js';
import type { Page } from '../../report/page.js';
import { defineCommand, type Given } from '../command.js';
import { exitCodes, interruptible, type ExitCode } from '../exit.js';
import { refuseOverwrite } from '../files.js';
import { output, overrideFlags, pick, resultFlags, sampling, settingFlags, toggle, workFlags } from '../flags.js';
import { print, stdoutPaint, tell } from '../output.js';
import { withProgressBar } from '../progress.js';
import { expected, last, listOf, number, oneOf } from '../values.js';

/** Commas part the boxes, so the counts of one are joined by an x. */
const box = (text: string): number[] =>
  /^\d+([x×]\d+)*$/.test(text) ? text.split(/[x×]/).map(Number) : expected('a box such as 16x12', text);

const flags = {
  ...overrideFlags,
  time: { ...overrideFlags.time, help: 'T, T1,T2 or FROM:TO:POINTS: the horizons (default: five up to its own)' },
  boxes: sampling('AxB,CxD,...: the boxes to compare, such as 16x12,50x50', last(listOf(box))),
  sizes: sampling('N1,N2,...: the sample sizes to compare, such as 1e3,1e4', last(listOf(number))),
  estimators: sampling('E1,E2,...: the estimators to compare', last(listOf(oneOf(['plain', 'population', 'direct'])))),
  repeats: sampling('N: independent estimates of each size, for its error and coverage', last(number)),
  samples: { ...settingFlags.samples, help: 'N: study this sample size alone' },
  targetError: { ...settingFlags.targetError, help: 'E: the standard error that the costs and the advice are for' },
  check: sampling('auto|rk4: with rk4, solve for a reference wherever it fits in memory', last(oneOf(['auto', 'rk4']))),
  ...pick(settingFlags, 'estimator', 'seed', 'method', 'maxEvents', 'replicas', 'walkers', 'slices'),
  ...pick(settingFlags, 'cutoff', 'step', 'basis', 'scale', 'centre', 'observe'),
  ...resultFlags,
  all: toggle(output, 'Print a line for every sample size'),
  timings: toggle(output, 'Add CPU times, which differ from run to run (default: in a table on a terminal)'),
  ...pick(workFlags, 'workers'),
};

export const command = defineCommand({
  summary: 'Compare the estimators across horizons, boxes and sample sizes',
  operands: ['FILE'],
  flags,
  examples: [
    ['double-well.yaml --report study.html', 'The whole study, with plots'],
    ['double-well.yaml --estimator plain --boxes 16x12,50x50 --at x=-0.4 --at alpha=0', 'Where plain sampling ends'],
    ['double-well.yaml --time 0.02 --sizes 1e3,1e4 --repeats 400 --format csv', 'Coverage, in every cell'],
  ],
  async execute({ operands, flags, args }) {
    refuseOverwrite('--report', flags.report, operands);
    const scenario = await loadScenario(operands[0]);
    const wantsReport = flags.report !== undefined || flags.plots !== undefined;
    const writePage = wantsReport ? (await import('../page-files.js')).claimPageFiles(flags) : undefined;
    const timings = flags.timings ?? ((flags.format ?? 'table') === 'table' && process.stdout.isTTY);
    const study = await withProgressBar(({ onProgress }) =>
      interruptible((signal) => variance(scenario, { ...flags, timings, onProgress, signal })),
    );
    await print(await printed(study, flags));
    const code = conclude(study, flags);
    writePage?.(await pageOf(study, withStudyOverrides(scenario, flags), flags, args));
    return code;
  },
});

type Flags = Given<typeof flags>;

async function printed(study: VarianceStudy, { format = 'table', all }: Flags): Promise<string | Iterable<string>> {
  if (format === 'json') return (await import('../../report/json.js')).jsonLines(study);
  if (format === 'csv') return (await import('../../report/variance/csv.js')).studyCsv(study);
  return (await import('../../report/variance/terminal.js')).printStudy(study, { all, paint: stdoutPaint() });
}

/** Says on standard error how it ended. */
function conclude({ verdict, reason, partial, notes }: VarianceStudy, { format }: Flags): ExitCode {
  const took = duration(performance.now() / 1000);
  if (format === 'csv') notes.forEach(tell);
  if (verdict === 'unreliable') tell(`dual-ssa: the study cannot be trusted. ${reason}`);
  tell(partial ? `Interrupted after ${took}. The study is partial.` : `Took ${took}.`);
  if (partial) return exitCodes.interrupted;
  return verdict === 'unreliable' ? exitCodes.unreliable : exitCodes.success;
}

async function pageOf(study: VarianceStudy, scenario: Scenario, flags: Flags, args: readonly string[]): Promise<Page> {
  const [{ reproduction, titleOf }, { studySections }, { studyVerdict }] = await Promise.all([
    import('../report.js'),
    import('../../report/variance/page.js'),
    import('../../report/variance/words.js'),
  ]);
  const blocks = await reproduction([`seed ${study.seed}`], scenario, args);
  return {
    title: `Variance study of ${titleOf(scenario)}`,
    verdict: studyVerdict(study),
    sections: [...studySections(study, flags.timings === true), { heading: 'To reproduce', blocks }],
  };
}
