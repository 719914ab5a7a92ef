import type { Model } from '../../model/problem.js';
import type { Shard } from '../../model/result.js';
import type { Settings } from '../../model/settings.js';
import { buildModel } from '../../scenario/build/model.js';
import type { Overrides } from '../../scenario/overrides.js';
import { locateError, type Scenario } from '../../scenario/scenario.js';
import { jobOf, checkedModel, type Job } from '../../schedule/job.js';
import type { Progress } from '../../schedule/progress.js';
import { createPool, type Pool } from '../pool/pool.js';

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

/** A scenario, ready to be worked on. */
export interface Session {
  readonly scenario: Scenario;
  readonly job: Job;
  readonly model: Model;
  readonly pool: Pool;
}

/** Gives a scenario a pool for as long as `use` takes. The first `threads` start while the scenario is being read. */
export async function withSession<T>(
  read: () => Scenario | Promise<Scenario>,
  { workers, threads }: { readonly workers?: number; readonly threads: number },
  use: (session: Session) => Promise<T>,
): Promise<T> {
  const pool = createPool(workers);
  let scenario: Scenario | undefined;
  try {
    if (threads > 0) pool.boot(threads);
    scenario = await read();
    const job = jobOrRefusal(scenario);
    // The thread that will plan builds its model beside this one. A second would only slow them both.
    if (threads > 0) pool.warm(job);
    const model = checkedModel(scenario);
    if (Math.min(threads, pool.capacity()) > 1) pool.warm(job);
    return await use({ scenario, job, model, pool });
  } catch (error) {
    throw scenario ? locateError(error, scenario) : error;
  } finally {
    await pool.close();
  }
}

function jobOrRefusal(scenario: Scenario): Job {
  try {
    return jobOf(scenario);
  } catch (error) {
    // The document holds something that JSON cannot, and the model's checks can say where.
    buildModel(scenario);
    throw error;
  }
}
