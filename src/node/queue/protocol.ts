// What a coordinator and its workers say to each other. It is all data, and each side checks what it gets.
import type { JobsOptions } from 'bullmq';
import { z } from 'zod';
import { limits } from '../../limits.js';
import type { Tally } from '../../math/statistics/tally.js';
import type { Span } from '../../schedule/reduction-tree.js';
import type { Failure, Outcome, SampleTask } from '../../schedule/task.js';
import { plan, record, spanShape, tally, whole } from '../store/schemas.js';

export const queueName = 'dual-ssa';

/** A scenario may be megabytes long, so it is stored once and jobs carry its digest. */
export const scenarioKey = (digest: string): string => `${queueName}:scenario:${digest}`;

/** Tallies go to their own run's list. As return values, BullMQ would send each to every run, and keep a copy. */
export const repliesKey = (run: string): string => `${queueName}:replies:${run}`;

/** The rules of a Redis user that suffice for both sides. */
export const permissions = `~${queueName}:* ~bull:${queueName}:* +@all -@dangerous +info`;

/** The seconds for which those keys outlive their last use, so that a killed run leaves nothing for long. */
export const keyLife = 600;

export const jobOptions: JobsOptions = {
  attempts: 6,
  backoff: { type: 'exponential', delay: 250 },
  removeOnComplete: true,
  removeOnFail: { age: keyLife, count: 1000 },
};

/** Starts the reason of a job that failed because it would never be accepted. */
export const refused = 'Refused: ';

export interface Order {
  readonly engine: string;
  readonly run: string;
  readonly scenario: string;
  readonly task: SampleTask;
}

export interface Reply {
  /** The id of the BullMQ job. */
  readonly id: string;
  readonly outcome: Outcome<Tally>;
}

function isNode({ plan: { batchSize }, span: { first, batches, samples } }: SampleTask): boolean {
  const aligned = Number.isInteger(Math.log2(batches)) && first % batches === 0 && batches <= limits.taskBatches;
  return aligned && (batches === 1 ? samples <= batchSize : samples === batches * batchSize);
}

export const order = record<Order>({
  engine: z.string(),
  run: z.uuid(),
  scenario: z.hash('sha256'),
  task: record<SampleTask>({
    kind: z.literal('sample'),
    problem: whole,
    // An estimate, its check, and a repeat of each.
    planIndex: whole.max(3),
    plan,
    span: record<Span>(spanShape),
    keep: z.boolean(),
  }).refine(isNode, 'The span does not fit the plan'),
});

const place = z.object({
  file: z.string().optional(),
  line: whole.optional(),
  key: z.array(z.union([z.string(), z.number()])).optional(),
});

const failure: z.ZodType<Failure> = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('input'), problem: z.string(), place }),
  z.object({ kind: z.literal('unreliable'), message: z.string() }),
  z.object({ kind: z.literal('internal'), message: z.string(), stack: z.string().optional() }),
]);

export const reply = record<Reply>({
  id: z.string(),
  outcome: z.union([z.strictObject({ value: tally }), z.strictObject({ failure })]),
});
