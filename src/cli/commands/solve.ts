import { solve } from '../../index.js';
import { defineCommand } from '../command.js';
import { interruptible } from '../exit.js';
import { overrideFlags, pick, resultFlags, settingFlags, workFlags, loadWithFlags } from '../flags.js';
import { tell } from '../output.js';
import { present } from '../present.js';

export const command = defineCommand({
  summary: 'Solve a scenario without sampling: by RK4 or on a lattice',
  operands: ['FILE'],
  flags: {
    ...overrideFlags,
    ...pick(settingFlags, 'targetError', 'cutoff', 'step', 'basis', 'scale', 'centre', 'seed', 'observe', 'check'),
    ...resultFlags,
    ...pick(workFlags, 'workers', 'save'),
  },
  examples: [
    ['double-well.yaml --cutoff 50,50 --step 1e-5', 'The calculation of the paper'],
    ['double-well.yaml --time 1000 --basis lattice', 'A long horizon'],
    ['double-well.yaml --save well.solution', 'Keep the solution for eval'],
  ],
  async execute(invocation) {
    const { workers, save } = invocation.flags;
    const scenario = await loadWithFlags(invocation.operands[0], invocation.flags);
    return present(invocation, {
      scenario: () => scenario,
      compute: () => interruptible((signal) => solve(scenario, { workers, save, signal, onLog: tell })),
    });
  },
});
