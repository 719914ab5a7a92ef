import { derive, printScenario } from '../../index.js';
import { printDerivation } from '../../report/derivation.js';
import { jsonLines } from '../../report/json.js';
import { defineCommand } from '../command.js';
import { exitCodes } from '../exit.js';
import { claimFile, refuseOverwrite } from '../files.js';
import { output, overrideFlags, pick, settingFlags, loadWithFlags } from '../flags.js';
import { print, stdoutPaint, tell } from '../output.js';
import { last, oneOf } from '../values.js';

const formats = ['table', 'json', 'yaml'] as const;

export const command = defineCommand({
  summary: 'Show the dual reaction network, or write it as a scenario',
  operands: ['FILE'],
  flags: {
    ...overrideFlags,
    ...pick(settingFlags, 'targetError', 'cutoff', 'step', 'basis', 'scale', 'centre', 'seed', 'observe'),
    format: output(`${formats.join('|')} (default table); yaml is the dual as a scenario`, last(oneOf(formats))),
    output: output('FILE: write the dual as a scenario', last(String)),
  },
  examples: [
    ['double-well.yaml', 'The 16 reactions of the paper'],
    ['double-well.yaml --basis hermite --output dual.yaml', 'Another basis, as a scenario to edit and run'],
  ],
  async execute({ operands, flags }) {
    refuseOverwrite('--output', flags.output, operands);
    const write = flags.output === undefined ? undefined : claimFile(flags.output);
    const derivation = await derive(await loadWithFlags(operands[0], flags));
    const { scenario } = derivation;

    if (flags.format === 'json') await print(jsonLines({ ...derivation, scenario: scenario.document }));
    else if (flags.format === 'yaml') await print(await printScenario(scenario));
    else await print(printDerivation(derivation, stdoutPaint()));

    if (write) {
      const isJson = flags.output?.toLowerCase().endsWith('.json');
      write(isJson ? [...jsonLines(scenario.document)].join('') : await printScenario(scenario));
      tell(`Wrote ${flags.output}.`);
    }
    return exitCodes.success;
  },
});
