import { createRequire } from 'node:module';
import type { Argv } from 'yargs';
import { InputError, flagName } from '../index.js';
import { suggest } from '../suggest.js';
import type { ExitCode } from './exit.js';

/** A flag is named after its key: `targetError` is `--target-error`. */
export interface Flag<Value = unknown> {
  /** The heading under which `--help` lists it. */
  readonly group: string;
  readonly help: string;
  /** A switch takes no value, and is read as `true`, or as `false` with `--no-`. */
  readonly isSwitch?: boolean;
  /** Reads the text of every use of the flag, or throws an `InputError`. */
  readonly read: (texts: readonly string[]) => Value;
}

export type Flags = Readonly<Record<string, Flag>>;

/** The values of the flags that were given. */
export type Given<F extends Flags> = { readonly [Key in keyof F]?: ReturnType<F[Key]['read']> };

export interface Invocation<F extends Flags = Flags> {
  readonly operands: readonly string[];
  readonly flags: Given<F>;
  /** The whole command line, after `dual-ssa`. */
  readonly args: readonly string[];
}

export interface Command<F extends Flags = Flags> {
  readonly summary: string;
  /** Such as `FILE`. Brackets mark one that may be left out, and `...` one that may be repeated. */
  readonly operands: readonly string[];
  readonly flags: F;
  /** Arguments, and what they do. */
  readonly examples: readonly (readonly [string, string])[];
  execute(invocation: Invocation<F>): Promise<ExitCode>;
}

/** Lets TypeScript work out the types of a command's flags. */
export const defineCommand = <F extends Flags>(command: Command<F>): Command<F> => command;

/** Reads a command's arguments. Anything that it does not take is refused. */
export function parseArguments(name: string, command: Command, args: readonly string[]): Omit<Invocation, 'args'> {
  const refuse = (problem: string): never => {
    throw new InputError(`${problem} See "dual-ssa ${name} --help".`);
  };
  const keys = new Map(Object.keys(command.flags).map((key) => [flagName(key), key]));
  const parser = yargs()
    .updateStrings({
      'Not enough arguments following: %s': '--%s needs a value.',
      'Argument unexpected for: %s': '--%s takes no value.',
    })
    .fail(refuse);
  for (const [flag, key] of keys) {
    parser.option(flag, command.flags[key].isSwitch ? { type: 'boolean', nargs: 0 } : { type: 'string', nargs: 1 });
  }
  const parsed = parser.parseSync(args);

  const loose = parsed._.map(String);
  // yargs leaves most unknown flags among the operands, but parses one that begins like a known flag.
  const stray = Object.keys(parsed).filter((key) => !keys.has(key) && !['_', '$0', '--'].includes(key));
  const unknown = [...loose, ...stray.map((key) => `--${key}`)].find((arg) => arg.startsWith('-'))?.split('=')[0];
  const known = Array.from(keys.keys(), (flag) => `--${flag}`);
  if (unknown) refuse(`${name} does not take ${unknown}.${suggest(unknown, known)}`);
  const given = [...keys].filter(([flag]) => parsed[flag] !== undefined);
  const flags = given.map(([flag, key]) => [key, readFlag(flag, command.flags[key], [parsed[flag]].flat())] as const);

  const operands = [...loose, ...((parsed['--'] ?? []) as string[])];
  const missing = command.operands.slice(operands.length).find((operand) => !operand.startsWith('['));
  if (missing) refuse(`${name} needs ${missing.replace('...', '')}.`);
  if (operands.length > command.operands.length && !command.operands.at(-1)?.endsWith('...')) {
    refuse(`"${operands[command.operands.length]}" is one argument too many for ${name}.`);
  }
  return { operands, flags: Object.fromEntries(flags) };
}

function readFlag(name: string, { isSwitch, read }: Flag, values: readonly unknown[]): unknown {
  // A flag that lacks its value has swallowed the next flag.
  const lacking = values.some((value) => typeof value !== 'string' || value === '' || value.startsWith('--'));
  if (lacking && !isSwitch) throw new InputError(`--${name} needs a value.`);
  try {
    return read(values.map(String));
  } catch (error) {
    throw error instanceof InputError ? new InputError(`--${name}: ${error.message}`) : error;
  }
}

// The CommonJS build is one file, so it loads sooner, and it alone wraps help between words.
const create = createRequire(import.meta.url)('yargs/yargs') as () => Argv;

/** A parser that hands over every value as the text that was typed, and never prints or exits. */
export function yargs(): Argv {
  return create()
    .scriptName('dual-ssa')
    .locale('en')
    .help(false)
    .version(false)
    .exitProcess(false)
    .parserConfiguration({
      'camel-case-expansion': false,
      'dot-notation': false,
      'nargs-eats-options': true,
      'parse-numbers': false,
      'parse-positional-numbers': false,
      'populate--': true,
      'short-option-groups': false,
      'unknown-options-as-args': true,
    });
}
