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

/** Ctrl-C, and what a batch system sends at its time limit. */
const signals = ['SIGINT', 'SIGTERM'] as const;

/** Under npm one Ctrl-C arrives twice: from the terminal, and passed on. */
const echoMilliseconds = 200;

/**
 * Runs a job whose signal aborts at the first interrupt. A second ends the process, and so does the end of
 * `grace`, in milliseconds from the first. Outside the job nothing listens, since a listener would have to wait for
 * synchronous work, and the system ends the process at once.
 */
export async function interruptible<T>(job: (signal: AbortSignal) => Promise<T>, grace?: number): Promise<T> {
  const controller = new AbortController();
  let first: number | undefined;
  const interrupt = (): void => {
    first ??= performance.now();
    if (performance.now() - first > echoMilliseconds) process.exit(exitCodes.interrupted);
    if (grace !== undefined) setTimeout(() => process.exit(exitCodes.interrupted), grace).unref();
    controller.abort();
  };
  for (const signal of signals) process.on(signal, interrupt);
  try {
    return await job(controller.signal);
  } finally {
    // Once interrupted, keep listening: the echo must not cut the partial result short.
    if (first === undefined) for (const signal of signals) process.off(signal, interrupt);
  }
}
