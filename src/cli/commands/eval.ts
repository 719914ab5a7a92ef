import { openSolution, withOverrides } from '../../index.js';
import { defineCommand } from '../command.js';
import { overrideFlags, pick, resultFlags } from '../flags.js';
import { present } from '../present.js';

export const command = defineCommand({
  summary: 'Evaluate a saved solution at new points',
  operands: ['SOLUTION'],
  flags: { ...pick(overrideFlags, 'at'), ...resultFlags },
  examples: [
    ['well.solution', 'The result that was saved'],
    ['well.solution --at x=-0.3:0.1:41 --at alpha=0.1', 'Other starts, and another threshold'],
  ],
  async execute(invocation) {
    const { at } = invocation.flags;
    const solution = await openSolution(invocation.operands[0]);
    return present(invocation, {
      scenario: () => withOverrides(solution.scenario, { at }),
      compute: () => Promise.resolve(solution.evaluate(at)),
    });
  },
});
