import { version, InputError } from '../index.js';
import { suggest } from '../suggest.js';
import type { Command } from './command.js';
import { exitCodes, type ExitCode } from './exit.js';
import { commandHelp, overview } from './help.js';
import { print } from './output.js';
import { parseArguments } from './parse.js';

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
