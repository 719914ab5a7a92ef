import type { Argv } from 'yargs';
import { version, InputError, flagName } from '../index.js';
import { suggest } from '../suggest.js';
import { parseArguments, yargs, type Command } from './command.js';
import { exitCodes, type ExitCode } from './exit.js';
import { print } from './output.js';

/** Only the command that is asked for gets loaded. */
const commands: Record<string, () => Promise<{ command: Command }>> = {
  run: () => import('./commands/run.js'),
  solve: () => import('./commands/solve.js'),
  derive: () => import('./commands/derive.js'),
  variance: () => import('./commands/variance.js'),
  eval: () => import('./commands/eval.js'),
  merge: () => import('./commands/merge.js'),
  worker: () => import('./commands/worker.js'),
  trajectories: () => import('./commands/trajectories.js'),
  kernel: () => import('./commands/kernel.js'),
  examples: () => import('./commands/examples.js'),
};

export async function dispatch(args: readonly string[]): Promise<ExitCode> {
  const [name = '--help', ...rest] = args;
  if (name === '--version') return show(version);
  if (name === 'help' && rest.length > 0) return dispatch([rest[0], '--help']);
  if (['help', '--help', '-h'].includes(name)) {
    const loading = Object.entries(commands).map(async ([name, load]) => [name, (await load()).command] as const);
    return show(await overview(await Promise.all(loading)));
  }
  if (!Object.hasOwn(commands, name)) {
    const advice = suggest(name, Object.keys(commands)) || ' Start with one, as in "dual-ssa run FILE".';
    throw new InputError(`"${name}" is not a command.${advice} See "dual-ssa --help".`);
  }
  const { command } = await commands[name]();
  if (rest.includes('--help') || rest.includes('-h')) return show(await commandHelp(name, command));
  return command.execute({ ...parseArguments(name, command, rest), args });
}

async function show(text: string): Promise<ExitCode> {
  await print(`${text}\n`);
  return exitCodes.success;
}

const firstSteps = [
  ['examples double-well', 'Copy an example into this folder'],
  ['run double-well.yaml --report figure.html', 'Sample it, and plot the result'],
  ['run --help', 'List the flags of a command'],
] as const;

function overview(commands: readonly (readonly [string, Command])[]): Promise<string> {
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

function commandHelp(name: string, { operands, summary, flags, examples }: Command): Promise<string> {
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
