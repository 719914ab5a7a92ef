import { scenarioOfPart, merge } from '../../index.js';
import { defineCommand } from '../command.js';
import { interruptible } from '../exit.js';
import { pick, resultFlags, workFlags } from '../flags.js';
import { tell } from '../output.js';
import { present } from '../present.js';

export const command = defineCommand({
  summary: 'Join the shards of one run',
  operands: ['PART...'],
  flags: { ...resultFlags, ...pick(workFlags, 'workers', 'save') },
  examples: [
    ['*.part --format csv', 'The rows of the whole run'],
    ['*.part --save well.solution', 'Keep the solution for eval'],
  ],
  execute(invocation) {
    const { operands: parts, flags } = invocation;
    const options = { workers: flags.workers, save: flags.save, onLog: tell };
    return present(invocation, {
      scenario: () => scenarioOfPart(parts[0]),
      compute: () => interruptible((signal) => merge(parts, { ...options, signal })),
    });
  },
});
