import type { Argv } from 'yargs';
import { flagName } from '../index.js';
import type { Command } from './command.js';
import { yargs } from './parse.js';

const firstSteps = [
  ['examples double-well', 'Copy an example into this folder'],
  ['run double-well.yaml --report figure.html', 'Sample it, and plot the result'],
  ['run --help', 'List the flags of a command'],
] as const;

export function overview(commands: readonly (readonly [string, Command])[]): Promise<string> {
  const page = helpPage(
    'dual-ssa COMMAND',
    'Gillespie sampling of reaction networks and Langevin equations',
    firstSteps,
  );
  for (const [name, { operands, summary }] of commands) page.command([name, ...operands].join(' '), summary);
  return page
    .option('help', { describe: 'Show this help' })
    .option('version', { describe: 'Show the version' })
    .getHelp();
}

export function commandHelp(name: string, { operands, summary, flags, examples }: Command): Promise<string> {
  const lines = examples.map(([args, meaning]) => [`${name} ${args}`.trim(), meaning] as const);
  const page = helpPage(['dual-ssa', name, ...operands].join(' '), summary, lines);
  for (const [key, { group, help }] of Object.entries(flags)) {
    page.option(flagName(key), { group: `${group}:`, describe: help });
  }
  return page.getHelp();
}

/** Examples go in the epilogue, as yargs would break their commands across lines. */
function helpPage(usage: string, summary: string, examples: Command['examples']): Argv {
  const lines = examples.map(([args, meaning]) => `  # ${meaning}\n  dual-ssa ${args}`);
  return yargs()
    .wrap(Math.min(process.stdout.columns || 100, 100))
    .usage(`Usage: ${usage} [flags]\n\n${summary}.`)
    .epilogue(`Examples:\n${lines.join('\n')}`);
}
