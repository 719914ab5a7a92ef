import type { Redis } from 'ioredis';
import { digest, type Job } from '../../schedule/job.js';
import { createRecent } from '../../schedule/lru.js';
import { engineVersion } from '../package.js';
import { describeIssue } from '../store/schemas.js';
import { order, scenarioKey, type Order } from './protocol.js';

/** A job that no retry would make acceptable. */
export class Refusal extends Error {}

/** Checks the data of a queued job, and fetches its scenario. The threads check that as they would any other. */
export function createIntake(redis: Redis): (data: unknown) => Promise<{ order: Order; job: Job }> {
  const recent = createRecent<{ job?: Job }>(4);

  async function fetchJob(id: string): Promise<Job> {
    const text = await redis.get(scenarioKey(id));
    // A coordinator that is still there stores it again before the next try.
    if (text === null) throw new Error('its scenario is not in Redis');
    if (digest(text) !== id) throw new Refusal('its scenario does not match its checksum.');
    return { id, text };
  }

  return async (data) => {
    // The version comes first, since another version's jobs may have another shape.
    const engine = (data as Partial<Order> | null)?.engine;
    if (typeof engine === 'string' && engine !== engineVersion) {
      throw new Refusal(
        `it is for dual-ssa ${engine.replace(/[^\w.+-]/g, '?').slice(0, 40)}, and the worker runs ${engineVersion}. ` +
          'Install the same version on every machine.',
      );
    }
    const parsed = order.safeParse(data);
    if (!parsed.success) throw new Refusal(`it is malformed (${describeIssue(parsed.error)}).`);
    const kept = recent(parsed.data.scenario, () => ({}));
    const job = kept.job ?? (await fetchJob(parsed.data.scenario));
    kept.job ??= job;
    return { order: parsed.data, job: kept.job };
  };
}
