import { loadScenario, trajectories } from '../../index.js';
import { trajectoryCsv, trajectoryHeadings } from '../../report/csv.js';
import { defineCommand } from '../command.js';
import { exitCodes, interruptible } from '../exit.js';
import { output, overrideFlags, pick, sampling, settingFlags, toggle } from '../flags.js';
import { print } from '../output.js';
import { last, number } from '../values.js';

export const command = defineCommand({
  summary: 'Stream single trajectories of a network or an equation as CSV',
  operands: ['FILE'],
  flags: {
    ...pick(overrideFlags, 'set', 'time', 'at'),
    samples: sampling('N: how many trajectories (default 1)', last(number)),
    ...pick(settingFlags, 'seed', 'method', 'maxEvents', 'observe', 'step'),
    everyEvent: toggle(output, 'A row after every reaction or pair of steps, in place of the time grid'),
  },
  examples: [
    ['vilar.yaml --samples 10 > runs.csv', 'Ten trajectories on the time grid'],
    ['vilar.yaml --time 1 --every-event', 'Every jump of one trajectory, up to time 1'],
    ['double-well.yaml --at x=0 --time 0:50:501', 'One path of a Langevin equation'],
  ],
  async execute({ operands: [file], flags }) {
    const scenario = await loadScenario(file);
    return interruptible(async (signal) => {
      let isFirst = true;
      for await (const chunk of trajectories(scenario, { ...flags, signal })) {
        if (isFirst) await print(trajectoryHeadings(chunk));
        isFirst = false;
        if (!(await print(trajectoryCsv(chunk)))) break;
      }
      return signal.aborted ? exitCodes.interrupted : exitCodes.success;
    });
  },
});
