import { printKernel } from '../../index.js';
import { printableLines } from '../../report/text.js';
import { defineCommand } from '../command.js';
import { exitCodes } from '../exit.js';
import { overrideFlags, pick, loadWithFlags } from '../flags.js';
import { print } from '../output.js';

export const command = defineCommand({
  summary: 'Print the WebAssembly that a network or an equation compiles to',
  operands: ['FILE'],
  flags: pick(overrideFlags, 'set'),
  examples: [['vilar.yaml > vilar.wat', 'The kernel of the simd method, as text']],
  async execute({ operands: [file], flags }) {
    const given = await loadWithFlags(file, flags);
    // A network's kernel is the same at any time, and SBML and BioNetGen files give none.
    const scenario = 'sde' in Object(given.document) ? given : await loadWithFlags(file, { ...flags, time: 0 });
    await print(`${printableLines((await printKernel(scenario)).trimEnd())}\n`);
    return exitCodes.success;
  },
});
