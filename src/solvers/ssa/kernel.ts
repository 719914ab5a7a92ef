import type { Stream } from '../../math/random/stream.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import type { Output } from './outputs.js';

/** One trajectory under way. */
export interface Run {
  /** Which of the kernel's side-by-side runs this is, from 0. */
  readonly lane: number;
  /** The network's counts and parameters. */
  readonly values: Float64Array;
  time: number;
  /** Reactions fired so far. */
  events: number;
  /** The index of the next output time. */
  output: number;
  /** The run pauses on reaching this time, before it records an output that falls on it. */
  pauseAt: number;
  /** The run pauses when `events` reaches this. */
  pauseAfter: number;
}

/** What all runs of a batch share. */
export interface Job extends Pick<Output, 'times' | 'record'> {
  readonly start: Float64Array;
  readonly stream: Stream;
}

/**
 * A Gillespie method, set up for one network. It fires the time-homogeneous reactions of its `Kinetics`, and knows
 * nothing of events or of rates that use the time: those are dealt with while a run is paused. Waiting times have no
 * memory, so a pause changes no probability.
 */
export interface Kernel {
  /** How many runs it can hold at once. */
  readonly lanes: number;
  /** Forgets all earlier jobs, so that what follows depends on this one alone. */
  begin(job: Job): void;
  /** Takes in a new or paused run. `changed` says whether anything but the kernel has touched its values. */
  resume(run: Run, changed: boolean): void;
  /**
   * Fires reactions and records outputs until some run reaches a pause or fires a watched reaction, and hands that run
   * back. The kernel must hold at least one.
   */
  advance(): Run;
}

/** Records the outputs that come before `time`, which is when the run's values will next change. */
export function recordBefore(time: number, run: Run, { times, record }: Job): void {
  while (run.output < times.length && times[run.output] < time) record(run.output++, run.values);
}

/** What a method of an ordinary network must bring. */
export interface KernelMethod {
  readonly kernel: (kinetics: Kinetics) => Kernel;
  /** Nominal nanoseconds. They come from the model alone, since no choice may depend on a clock. */
  eventCost(kinetics: Kinetics, start: Float64Array): number;
  /** Batches of this size or a multiple keep all its lanes busy. */
  readonly fullBatch?: number;
  /** Whether `auto` passes it by, as it must one that is not exact. */
  readonly onRequest?: boolean;
}
