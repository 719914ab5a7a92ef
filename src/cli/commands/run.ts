import { run, outline, type Scenario, type Result } from '../../index.js';
import { defineCommand } from '../command.js';
import { interruptible } from '../exit.js';
import { overrideFlags, resultFlags, settingFlags, workFlags, loadWithFlags } from '../flags.js';
import { present } from '../present.js';
import { withProgressBar } from '../progress.js';

export const command = defineCommand({
  summary: 'Sample a scenario, and cross-check the result',
  operands: ['FILE'],
  flags: { ...overrideFlags, ...settingFlags, ...resultFlags, ...workFlags },
  examples: [
    ['double-well.yaml --target-error 2e-4 --report figure.html', 'The figure of the paper'],
    ['double-well.yaml --set D=0.7 --at x=-0.4:0.2:7 --at alpha=barrier', 'Other noise, at other points'],
    ['model.xml --time 0:50:51 --samples 1e4 --format csv > means.csv', 'An SBML model'],
    ['vilar.yaml --samples 1e5 --checkpoint vilar.checkpoint', 'A run that survives being killed'],
  ],
  async execute(invocation) {
    const { workers, save, checkpoint, shard, queue } = invocation.flags;
    let loading: Promise<Scenario> | undefined;
    const read = (): Promise<Scenario> => (loading ??= loadWithFlags(invocation.operands[0], invocation.flags));
    let histogram: true | undefined;
    return present(invocation, {
      scenario: read,
      async compute(forReport) {
        // Histograms change no estimate, but they would change what a file holds.
        const keeps = save !== undefined || checkpoint !== undefined;
        if (forReport && !keeps && affordsHistograms(await read())) histogram = true;
        const options = { workers, save, checkpoint, shard, queue, histogram };
        return withProgressBar((hooks) => interruptible((signal) => run(read(), { ...options, ...hooks, signal })));
      },
      shown: (result) => (histogram ? withoutHistograms(result) : result),
    });
  },
});

/** Each row's histogram takes some kilobytes. */
const mostHistograms = 5000;

function affordsHistograms(scenario: Scenario): boolean {
  const { kind, settings, rows } = outline(scenario);
  return kind === 'network' && settings.histogram === undefined && rows <= mostHistograms;
}

function withoutHistograms(result: Result): Result {
  return { ...result, rows: result.rows.map((row) => ({ ...row, histogram: undefined })) };
}
