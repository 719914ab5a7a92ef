import { readFileSync } from 'node:fs';
import { z } from 'zod';
import type { Scenario } from '../../scenario/scenario.js';
import type { Attempt, Contents, Kind, Origin } from './content.js';
import { onFile, readStart } from './disk.js';
import { damaged, headBytes, readHead, unseal } from './envelope.js';
import { describeIssue, findings, record, shard, whole, work, type Shape } from './schemas.js';

/** `buildModel` checks a scenario, and its keys must keep their order. */
const anyMap = <T extends object>(): z.ZodType<T> =>
  z.custom<T>((value) => typeof value === 'object' && value !== null && !Array.isArray(value));

const origin: Shape<Origin> = {
  engine: z.string(),
  seed: whole,
  settings: anyMap(),
  scenario: anyMap<Scenario['document']>(),
};

const attempt = record<Attempt>({
  amount: record<Attempt['amount']>({
    samples: whole.optional(),
    targetError: z.number().optional(),
    replicas: whole.optional(),
  }),
  work: z.array(work),
});

const schemas: { readonly [K in Kind]: z.ZodType<Contents[K]> } = {
  solution: record<Contents['solution']>({ ...origin, sampled: z.boolean(), findings: z.array(findings) }),
  part: record<Contents['part']>({ ...origin, shard, work: z.array(work) }),
  checkpoint: record<Contents['checkpoint']>({ ...origin, shard: shard.optional(), attempts: z.array(attempt) }),
};

/** Reads a file of the given kind, or says what is wrong with it in an `InputError`. */
export function readSaved<K extends Kind>(kind: K, file: string): Contents[K] {
  const bytes = onFile(file, 'read', () => {
    // A stranger's file may be huge, so its start is judged first.
    readHead(readStart(file, headBytes), kind, file);
    return readFileSync(file);
  });
  const parsed = schemas[kind].safeParse(unseal(bytes, kind, file));
  if (!parsed.success) throw damaged(file, describeIssue(parsed.error));
  return parsed.data;
}

/** Refuses a file whose lists have not one entry for each problem of its scenario. */
export function expectProblems(file: string, list: readonly unknown[], problems: number): void {
  if (list.length !== problems) throw damaged(file, `it holds ${list.length} points of a sweep of ${problems}`);
}
