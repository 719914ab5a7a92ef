import { InputError, UnreliableError, type Place } from '../errors.js';
import type { Tally } from '../math/statistics/tally.js';
import type { Check, Plan } from '../solvers/solver.js';
import type { Step, StepAnswer } from '../studies/variance/steps.js';
import type { Job } from './job.js';
import type { Span } from './reduction-tree.js';

/** Somewhere to do tasks: a pool of threads, or a queue. One executor serves any number of jobs. */
export interface Executor {
  /** How many tasks it takes to keep it busy just now. */
  capacity(): number;
  /** The milliseconds that a task should last for its overhead not to count. */
  readonly grain: number;
  /** Rejects with the engine's error, and at once when the signal aborts. */
  perform<T extends Task>(job: Job, task: T, signal: AbortSignal): Promise<Answer<T>>;
  close(): Promise<void>;
}

/** An error as plain data. Passed as it is between threads, an error would lose its class and its key. */
export type Failure =
  | { readonly kind: 'input'; readonly problem: string; readonly place: Place }
  | { readonly kind: 'unreliable'; readonly message: string }
  | { readonly kind: 'internal'; readonly message: string; readonly stack?: string };

export type Outcome<T> = { readonly value: T } | { readonly failure: Failure };

export function failureOf(error: unknown): Failure {
  if (error instanceof InputError) return { kind: 'input', problem: error.problem, place: error.place };
  if (error instanceof UnreliableError) return { kind: 'unreliable', message: error.message };
  const { message, stack } = error instanceof Error ? error : new Error(String(error));
  return { kind: 'internal', message, stack };
}

/** The value, or else the error thrown again. */
export function unwrap<T>(outcome: Outcome<T>): T {
  if ('value' in outcome) return outcome.value;
  const { failure } = outcome;
  if (failure.kind === 'input') throw new InputError(failure.problem, failure.place);
  if (failure.kind === 'unreliable') throw new UnreliableError(failure.message);
  throw Object.assign(new Error(failure.message), failure.stack && { stack: failure.stack });
}

/** Draws a span of batches, and merges them as a tree would. */
export interface SampleTask {
  readonly kind: 'sample';
  readonly problem: number;
  readonly planIndex: number;
  readonly plan: Plan;
  readonly span: Span;
  readonly keep: boolean;
}

/** One call of an engine, on one problem of a job. It is small, plain JSON. */
export type Task =
  | { readonly kind: 'plan'; readonly problem: number }
  | SampleTask
  | { readonly kind: 'check'; readonly problem: number; readonly plan: Plan; readonly keep: boolean }
  | { readonly kind: 'solve'; readonly problem: number; readonly keep: boolean }
  | { readonly kind: 'study'; readonly problem: number; readonly step: Step };

export interface Answers {
  plan: Plan[];
  sample: Tally;
  check: Check;
  solve: Check;
  study: StepAnswer;
}

export type Answer<T extends Task = Task> = Answers[T['kind']];
