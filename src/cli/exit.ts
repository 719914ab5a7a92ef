import { inspect } from 'node:util';
import { InputError, UnreliableError } from '../index.js';
import { tell } from './output.js';

export const exitCodes = { success: 0, fault: 1, badInput: 2, unreliable: 3, interrupted: 130 } as const;

export type ExitCode = (typeof exitCodes)[keyof typeof exitCodes];

/** Tells the user of an error. Only a fault of this program comes with a stack trace. */
export function exitCodeOfError(error: unknown): ExitCode {
  if (error instanceof InputError || error instanceof UnreliableError) {
    tell(`dual-ssa: ${error.message}`);
    return error instanceof InputError ? exitCodes.badInput : exitCodes.unreliable;
  }
  tell(`dual-ssa: internal fault. Please report it, with the command and the scenario.\n${inspect(error)}`);
  return exitCodes.fault;
}
