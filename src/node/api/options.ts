import type { Shard } from '../../model/result.js';
import type { Settings } from '../../model/settings.js';
import type { Overrides } from '../../scenario/overrides.js';
import type { Progress } from '../../schedule/progress.js';

export interface MergeOptions {
  /** The most threads to use. The default is one for each core. It changes no result. */
  readonly workers?: number;
  /** Stops the work at once. The promise then resolves with what is known so far, marked `partial`. */
  readonly signal?: AbortSignal;
  /** A file to keep the solution in, for `openSolution`; or with `shard` the part, for `merge`. */
  readonly save?: string;
  /** Hears, in a sentence each, what a user would want to be told on the way. */
  readonly onLog?: (message: string) => void;
}

export interface SolveOptions extends MergeOptions, Settings, Overrides {}

export interface RunOptions extends SolveOptions {
  /** Called up to ten times a second, and once at the end. */
  readonly onProgress?: (progress: Progress) => void;
  /** A file to keep progress in, and to go on from if it exists. */
  readonly checkpoint?: string;
  /** Draw only this part of the samples. It needs `save`. */
  readonly shard?: Shard;
  /** A `redis://` or `rediss://` URL. The samples are then drawn by the workers that serve it. */
  readonly queue?: string;
}
