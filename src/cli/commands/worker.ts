import { serveQueue, InputError } from '../../index.js';
import { defineCommand } from '../command.js';
import { exitCodes, interruptible } from '../exit.js';
import { pick, workFlags } from '../flags.js';
import { tell } from '../output.js';

/** The milliseconds that a worker has to hand back its batches. It holds nothing that others cannot draw again. */
const grace = 5000;

export const command = defineCommand({
  summary: 'Take batches from a queue, until interrupted',
  operands: [],
  flags: pick(workFlags, 'queue', 'workers'),
  examples: [['--queue redis://localhost:6379', 'Serve the runs that name the same queue']],
  async execute({ flags: { queue, workers } }) {
    if (queue === undefined) throw new InputError('worker needs --queue URL, such as --queue redis://host:6379.');
    await interruptible((signal) => serveQueue(queue, { workers, signal, onLog: tell }), grace);
    return exitCodes.interrupted;
  },
});
