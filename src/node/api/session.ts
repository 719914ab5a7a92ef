import type { Model } from '../../model/problem.js';
import { buildModel } from '../../scenario/build/model.js';
import { locateError, type Scenario } from '../../scenario/scenario.js';
import { jobOf, checkedModel, type Job } from '../../schedule/job.js';
import { createPool, type Pool } from '../pool/pool.js';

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
