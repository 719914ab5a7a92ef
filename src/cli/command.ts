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
