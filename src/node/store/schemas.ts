// What saved files and queued jobs may hold. Each schema lists every field of its type, or it does not compile.
import { z } from 'zod';
import { limits } from '../../limits.js';
import type { Histogram } from '../../math/statistics/histogram.js';
import type { Moments } from '../../math/statistics/moments.js';
import type { StateVector, Extremes, Tally } from '../../math/statistics/tally.js';
import type { BasisChoice, Shard, LatticeAxis } from '../../model/result.js';
import { basisNames, estimators, type MethodName, type Estimator } from '../../model/settings.js';
import type { Entry, Span } from '../../schedule/reduction-tree.js';
import type { Draws, Work } from '../../schedule/state.js';
import { networkSamplers } from '../../solvers/methods.js';
import type {
  Check,
  Findings,
  Plan,
  Workload,
  NetworkPlan,
  PlainPlan,
  PopulationPlan,
  DirectPlan,
  Independent,
  Sampled,
} from '../../solvers/solver.js';
import { readDoubles } from './envelope.js';

export type Shape<T> = { readonly [K in keyof Required<T>]: z.ZodType<T[K]> };

/** An object with these fields alone. Its keys keep their order, so that what was read back prints as it would have. */
export function record<T>(shape: Shape<T>): z.ZodType<T> {
  const fields = z.strictObject(shape as Record<string, z.ZodType>);
  return z.transform((input, context) => {
    const { data, error } = fields.safeParse(input);
    passOn(error, context);
    return data ? (Object.fromEntries(Object.keys(input as object).map((key) => [key, data[key]])) as T) : z.NEVER;
  });
}

function passOn(error: z.ZodError | undefined, context: z.core.$RefinementCtx): void {
  for (const { path, message } of error?.issues ?? [])
    context.addIssue({ code: 'custom', path, message, continue: false });
}

export function describeIssue({ issues: [{ path, message }] }: z.ZodError): string {
  return [path.join('.'), message].filter(Boolean).join(': ');
}

export const whole = z.int().min(0);
const counting = z.int().min(1);
const positive = z.number().positive();
const double = z.union([z.number(), z.enum(['NaN', 'Infinity', '-Infinity']).transform(Number)]);

const doubles = z.string().transform((text, context) => {
  const vector = readDoubles(text);
  if (!vector) context.addIssue('Expected a vector of doubles');
  return vector ?? z.NEVER;
});

const bases = z.array(
  record<BasisChoice>({ variable: z.string(), basis: z.enum(basisNames), scale: positive, centre: z.number() }),
);

const cutoff = z.array(whole.max(limits.boxStates));

const workload: Shape<Workload> = {
  batchSize: counting.max(limits.batchSize),
  count: z.number().min(1),
  targetError: positive.optional(),
  sampleCost: double.optional(),
  checks: z.literal(true).optional(),
  repeats: z.literal(true).optional(),
  note: z.string().optional(),
};

const onDual = {
  ...workload,
  bases: bases.optional(),
  cutoff: cutoff.optional(),
  rescaling: z.array(positive).optional(),
  sampledShare: z.number().min(0).max(1).optional(),
};

const networkPlan = record<NetworkPlan>({
  ...workload,
  method: z.enum(networkSamplers.map(({ name }) => name as MethodName)),
  eventsPerSample: double,
});

const estimatorPlans: { readonly [Name in Estimator]: z.ZodType<Extract<Plan, { method: Name }>> } = {
  plain: record<PlainPlan>({ ...onDual, method: z.literal('plain') }),
  population: record<PopulationPlan>({
    ...onDual,
    method: z.literal('population'),
    walkers: counting.max(limits.walkers),
    slices: counting.max(limits.slices),
    exactJumps: whole.max(1),
    magnitude: positive,
  }),
  direct: record<DirectPlan>({
    ...workload,
    method: z.literal('direct'),
    scheme: z.enum(['heun', 'euler']),
    step: positive,
    refinement: positive.optional(),
    twinShare: positive.optional(),
    antithetic: z.boolean().optional(),
    magnitudes: z.array(z.number().min(0)).optional(),
  }),
};

/** The tag picks the schema, so that a fault is named as one of that kind of plan. */
export const plan: z.ZodType<Plan> = z.transform((input, context) => {
  const tag = estimators.find((name) => name === (input as Partial<Plan> | null)?.method);
  const { data, error } = (tag ? estimatorPlans[tag] : networkPlan).safeParse(input);
  passOn(error, context);
  return data ?? z.NEVER;
});

const moments = record<Moments>({ count: whole, mean: doubles, squares: doubles }).refine(
  ({ mean, squares }) => mean.length === squares.length,
);

const expansion = z.record(
  z.string(),
  record<StateVector>({ states: z.array(z.string()), values: doubles }).refine(
    ({ states, values }) => states.length === values.length,
  ),
);

const histogram = record<Histogram>({
  capacity: counting,
  whole: z.boolean(),
  width: positive,
  first: z.number(),
  counts: doubles,
  least: z.number(),
  greatest: z.number(),
});

export const tally = record<Tally>({
  events: z.number().min(0),
  moments,
  histograms: z.array(histogram).optional(),
  stepChange: moments.optional(),
  singles: moments.optional(),
  extremes: record<Extremes>({ least: doubles, greatest: doubles, gaps: doubles }).optional(),
  expansion: expansion.optional(),
});

const lattice = z.record(z.string(), doubles);

const independent = record<Independent>({
  method: z.enum(['lattice', 'series']).optional(),
  values: doubles.optional(),
  errors: doubles.optional(),
  magnitudes: z.array(double).optional(),
  lattice: lattice.optional(),
  paths: estimatorPlans.direct.optional(),
  skipped: z.string().optional(),
  diverges: z.literal(true).optional(),
  doubt: z.string().optional(),
});

const check = record<Check>({
  skipped: z.string().optional(),
  fault: z.string().optional(),
  reference: doubles.optional(),
  truncation: doubles.optional(),
  lostProbability: doubles.optional(),
  magnitudes: z.array(double).optional(),
  sd: doubles.optional(),
  expansion: expansion.optional(),
  bases: bases.optional(),
  cutoff: z.array(whole).optional(),
  step: double.optional(),
  axes: z.array(record<LatticeAxis>({ variable: z.string(), from: double, to: double, points: counting })).optional(),
  lattice: lattice.optional(),
  independent: independent.optional(),
  notes: z.array(z.string()).optional(),
  replacesSamples: z.literal(true).optional(),
});

export const findings = record<Findings>({
  samplings: z.array(record<Sampled>({ plan, tally })),
  check: check.optional(),
});

export const spanShape: Shape<Span> = { first: whole, batches: counting, samples: counting };

const draws = record<Draws>({
  plan,
  goal: z.number().min(1),
  tree: z.array(record<Entry>({ ...spanShape, tally })),
  plannedBy: z.string().optional(),
});

export const work = record<Work>({ draws: z.array(draws), check: check.optional() });

export const shard = record<Shard>({ index: counting, count: counting.max(limits.shards) }).refine(
  ({ index, count }) => index <= count,
);
