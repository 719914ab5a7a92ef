// A program written against release 0.1.0. It uses every export, option and field of that release, and must go on
// compiling and running as it stands. It pins no sampled digit and no wording.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import {
  derive,
  InputError,
  loadScenario,
  merge,
  openSolution,
  parseScenario,
  printKernel,
  run,
  serveQueue,
  solve,
  trajectories,
  UnreliableError,
  variance,
  type BasisChoice,
  type Choices,
  type Derivation,
  type DeriveOptions,
  type Grid,
  type MergeOptions,
  type Overrides,
  type ParseOptions,
  type Progress,
  type Result,
  type Row,
  type RunOptions,
  type Scenario,
  type ScenarioFormat,
  type ServeOptions,
  type Settings,
  type Shard,
  type Solution,
  type SolveOptions,
  type StudyAdvice,
  type StudyRow,
  type StudySeries,
  type TrajectoryChunk,
  type TrajectoryOptions,
  type VarianceOptions,
  type VarianceStudy,
  type Verdict,
} from 'dual-ssa';

/** The URL of a Redis server, if there is one. */
const queue: string | undefined = process.argv[2];

type Named = Readonly<Record<string, number>>;

/** Fields whose type must be `T` as it was, and not optional. */
function present<T>(...values: T[]): void {
  for (const [i, value] of values.entries())
    assert(value !== undefined && !Number.isNaN(value), `field ${i} is ${value}`);
}

/** Optional fields that apply here. */
const given = <T>(...values: (T | undefined)[]): void => present(...values);

/** Optional fields that need not apply here. Only their type is pinned. */
const typed = <T>(...values: (T | undefined)[]): unknown => values;

function near({ mean, stderr = 0, truncation = 0, bias = 0 }: Row, exact: number): void {
  const allowed: number = 6 * stderr + truncation + 2 * bias + 1e-5;
  assert(Math.abs(mean - exact) <= allowed && allowed < 0.5 * exact, `${mean} ± ${allowed} is not ${exact}`);
}

/** A program may switch over the verdicts, so there must never be a fourth. */
const trusted: Record<Verdict, boolean> = { agrees: true, unchecked: true, unreliable: false };

const { signal } = new AbortController();
const log: string[] = [];
const onLog = (message: string): number => log.push(message);
const reports: Progress[] = [];
const onProgress = (progress: Progress): number => reports.push(progress);
const work: MergeOptions = { workers: 1, signal, onLog };

/** X(t) is Poisson with mean k t. */
const arrivals: Scenario = {
  document: { parameters: { k: 3 }, species: { X: 0, Y: 0 }, reactions: [{ equation: '-> X', rate: 'k' }], time: 1 },
};

const relaxationText =
  'parameters: { k: 2 }\nsde: { x: { drift: -k * x, noise: 1 } }\nobservables: { square: x^2 }\ntime: 1\nat: { x: 1 }\n';
const square = (x: number, t: number): number => x * x * Math.exp(-2 * t) + (1 - Math.exp(-2 * t)) / 2;
const overrides: Overrides = { set: { k: '2 - 1' }, at: { x: [0.5, 'k'] }, time: 0.5 };

async function readScenarios(): Promise<Scenario> {
  const formats: ScenarioFormat[] = ['yaml', 'json', 'sbml', 'net'];
  const options: ParseOptions = { file: 'text', format: formats[1] };
  assert.deepEqual((await parseScenario(JSON.stringify(arrivals.document), options)).document.time, 1);
  writeFileSync('relaxation.yaml', relaxationText);
  const scenario: Scenario = await loadScenario('relaxation.yaml');
  assert.deepEqual(scenario.document, (await parseScenario(relaxationText)).document);
  given<string>(scenario.file);
  typed<string>(scenario.optionOf?.(['parameters', 0]));
  assert.equal(scenario.lineOf?.(['time']) satisfies number | undefined, 4);
  return scenario;
}

async function sampleNetwork(): Promise<void> {
  const settings: Settings = {
    seed: 7,
    samples: 4000,
    estimator: 'plain',
    check: 'rk4',
    method: 'simd',
    maxEvents: 1e5,
    cutoff: [40],
    step: 0.01,
    observe: ['X'],
    quantiles: [0.5],
    histogram: true,
  };
  const options: RunOptions = { ...settings, ...work, onProgress, set: { k: 4 }, checkpoint: 'arrivals.checkpoint' };
  const result: Result = await run(arrivals, options);
  assert.deepEqual([result.verdict, result.seed, result.partial, result.shard], ['agrees', 7, undefined, undefined]);
  present<number>(result.events);
  const [row]: readonly Row[] = result.rows;
  near(row, 4);
  present<number>(row.time, row.mean);
  present<string>(row.observable);
  present<Named>(row.at);
  given<number>(row.stderr, row.sd, row.reference, row.lostProbability);
  assert(row.quantiles && row.histogram);
  present<number>(row.quantiles[0].probability, row.quantiles[0].value, row.histogram.from, row.histogram.width);
  assert.equal(
    row.histogram.counts.reduce((sum: number, count: number) => sum + count),
    4000,
  );
  const [choices]: readonly Choices[] = result.choices;
  present<Named>(choices.at);
  assert.deepEqual([choices.estimator, choices.method, choices.samples], ['plain', 'simd', 4000]);

  const progress: Progress = reports[reports.length - 1];
  present<number>(progress.fraction, progress.samples, progress.events);
  given<number>(progress.worstStderr);
  assert.deepEqual((await run(arrivals, options)).rows, result.rows);
  assert(log.length > 0, 'going on from a checkpoint is logged');

  const shards: Shard[] = [1, 2].map((index) => ({ index, count: 2 }));
  for (const shard of shards) {
    const part: Result = await run(arrivals, {
      ...settings,
      ...work,
      set: { k: 4 },
      shard,
      save: `${shard.index}.part`,
    });
    assert.deepEqual([part.shard satisfies Shard | undefined, part.verdict], [shard, 'unchecked']);
    given<string>(part.reason);
  }
  assert.deepEqual((await merge(['2.part', '1.part'], { ...work, save: 'merged.solution' })).rows, result.rows);
  assert.deepEqual((await merge(['1.part', '2.part'])).rows, result.rows);

  const stopped: Result = await run(arrivals, { workers: 1, signal: AbortSignal.abort() });
  assert.equal(stopped.partial satisfies true | undefined, true);
  // What was chosen can be given back as settings.
  const again: Settings = { estimator: choices.estimator, method: choices.method, samples: choices.samples };
  const methods: Settings['method'][] = ['auto', 'simd', 'rejection', 'reference'];
  const checks: Settings['check'][] = ['auto', 'rk4', 'direct', 'none'];
  const estimators: Settings['estimator'][] = ['auto', 'plain', 'population', 'direct'];
  near(
    (await run(arrivals, { ...again, ...work, method: methods[2], check: checks[3], estimator: estimators[0] }))
      .rows[0],
    3,
  );

  const grids: Grid[] = [1, 'k / 3', [1, 'k'], { from: 1, to: 'k', points: 3 }, { from: 1, to: 2, step: 0.5 }];
  const { rows } = await solve(arrivals, { ...work, time: grids[4], observe: ['X'] });
  assert.equal(rows.length, 3);
  for (const each of rows) near(each, 3 * each.time);
}

async function sampleLangevin(scenario: Scenario): Promise<void> {
  const sizes: Settings = { estimator: 'population', replicas: 16, walkers: 200, slices: 8 };
  const bases: Settings = { basis: { x: 'power' }, scale: { x: 1 }, centre: { x: 0 }, cutoff: [4] };
  const result: Result = await run(scenario, {
    ...overrides,
    ...sizes,
    ...bases,
    ...work,
    targetError: 0.01,
    check: 'direct',
    save: 'sampled.solution',
  });
  assert.deepEqual([result.verdict, result.rows.map(({ at }) => at.x)], ['agrees', [0.5, 1]]);
  for (const row of result.rows) {
    near(row, square(row.at.x, 0.5));
    given<number>(row.stderr, row.direct?.mean, row.direct?.stderr, row.direct?.bias);
  }
  const [choices]: readonly Choices[] = result.choices;
  given<number>(choices.replicas, choices.walkers, choices.slices, choices.step);
  given<readonly number[]>(choices.cutoff, choices.rescaling);
  assert(choices.bases);
  const [basis]: readonly BasisChoice[] = choices.bases;
  present<number>(basis.scale, basis.centre);
  assert.deepEqual([basis.variable satisfies string, basis.basis satisfies Settings['basis']], ['x', 'power']);

  const solution: Solution = await openSolution('sampled.solution');
  present<Scenario>(solution.scenario);
  assert.deepEqual(solution.result.rows, result.rows);
  assert.equal(solution.evaluate().rows.length, 2);
  const elsewhere: Result = solution.evaluate({ x: { from: 0.6, to: 0.8, points: 3 } });
  assert(trusted[elsewhere.verdict]);
  near(elsewhere.rows[2], square(0.8, 0.5));
  const rows: readonly Row[] = solution.at({ x: 0.7 });
  near(rows[0], square(0.7, 0.5));

  const direct: Result = await run(scenario, { ...overrides, ...work, estimator: 'direct', samples: 2000, step: 0.01 });
  near(direct.rows[0], square(0.5, 0.5));
  given<number>(direct.rows[0].bias, direct.rows[0].sd, direct.choices[0].step);

  const options: SolveOptions = {
    ...overrides,
    ...work,
    basis: 'hermite',
    scale: 1,
    centre: 0,
    save: 'solved.solution',
  };
  const solved: Result = await solve(scenario, options);
  assert(trusted[solved.verdict]);
  near(solved.rows[1], square(1, 0.5));
  given<number>(solved.rows[1].truncation);
  near((await openSolution('solved.solution')).at({ x: 0.7 })[0], square(0.7, 0.5));
}

async function deriveDual(scenario: Scenario): Promise<void> {
  const options: DeriveOptions = { ...overrides, basis: 'power' };
  const dual: Derivation = await derive(scenario, options);
  present<BasisChoice>(dual.bases[0]);
  present<string>(dual.potential, dual.species[0].name, dual.species[0].meaning);
  present<string>(dual.reactions[0].equation, dual.reactions[0].rate);
  near((await solve(dual.scenario, work)).rows[1], square(1, 0.5));
  present<Derivation>(await derive(scenario));
}

async function traceNetwork(): Promise<void> {
  const options: TrajectoryOptions = {
    seed: 2,
    samples: 2,
    method: 'reference',
    maxEvents: 1e4,
    observe: ['X'],
    set: { k: 20 },
    time: 2,
    everyEvent: true,
    signal,
  };
  const chunks: TrajectoryChunk[] = [];
  for await (const chunk of trajectories(arrivals, options)) chunks.push(chunk);
  assert.deepEqual(new Set<number>(chunks.map(({ trajectory }) => trajectory)), new Set([1, 2]));
  const [{ at, observables, times, values }] = chunks;
  present<Named>(at);
  present<Float64Array>(times, values);
  assert.deepEqual([observables satisfies readonly string[], times[0], values[0], values[1]], [['X'], 0, 0, 1]);
  const generator: AsyncGenerator<TrajectoryChunk> = trajectories(arrivals);
  assert.equal((await generator.next()).done, false);
  assert.match((await printKernel(arrivals)) satisfies string, /\(module/);
}

type Setup = StudyRow | StudySeries;

function readSetup(setup: Setup): void {
  present<number>(setup.time);
  present<string>(setup.observable, setup.estimator);
  present<Named>(setup.at);
  present<boolean>(setup.usable);
  if (setup.estimator === 'direct') given<number>(setup.step);
  else given<readonly number[]>(setup.cutoff);
  if (setup.estimator === 'population') given<number>(setup.walkers, setup.slices);
}

async function studyVariance(scenario: Scenario): Promise<void> {
  const options: VarianceOptions = {
    ...overrides,
    boxes: [[4]],
    sizes: [100, 200, 400],
    estimators: ['plain', 'population', 'direct'],
    repeats: 4,
    seed: 3,
    targetError: 0.01,
    timings: true,
    workers: 1,
    signal,
    onProgress,
  };
  const study: VarianceStudy = await variance(scenario, options);
  assert(trusted[study.verdict]);
  assert.deepEqual([study.seed satisfies number, study.partial satisfies true | undefined], [3, undefined]);
  typed<string>(study.reason);
  present<number>(study.events);
  present<readonly string[]>(study.notes);
  for (const setup of [...study.series, ...study.rows]) readSetup(setup);

  const [plain, population, direct] = ['plain', 'population', 'direct'].map((name): StudySeries => {
    const series = study.series.find(({ estimator }) => estimator === name);
    assert(series, name);
    return series;
  });
  given<readonly BasisChoice[]>(plain.bases);
  given<readonly number[]>(plain.n0, population.rescaling);
  given<number>(plain.slope?.value, plain.slope?.stderr, plain.workToTarget, plain.secondsToTarget);
  typed<number>(population.sliceSlope?.value, population.sliceSlope?.stderr);
  typed<string>(plain.reason);
  const [row]: readonly StudyRow[] = plain.rows;
  present<number>(row.sd, row.sdStderr, row.repeats, row.events, row.work);
  given<number>(row.samples, row.mean, row.stderr, row.predictedSd, row.reference, row.truncation);
  given<number>(row.error, row.errorStderr, row.coverage, row.averageSign, row.effectiveSamples, row.largestWeight);
  given<boolean>(row.resolved);
  given<readonly [number, number]>(row.coverageInterval);
  given<number>(population.rows[0].replicas, direct.rows[0].bias);

  const [advice]: readonly StudyAdvice[] = study.advice;
  present<Named>(advice.at);
  present<number>(advice.targetError, advice.plain[0].horizon);
  present<boolean>(advice.plain[0].exact);
  given<readonly number[]>(advice.plain[0].cutoff);
  typed<number>(advice.plain[0].rescaledHorizon);
  typed<true>(advice.plain[0].atLeast);
  given<number>(advice.time);
  given<Settings>(advice.settings);
}

async function meetErrors(): Promise<void> {
  const bad = await parseScenario('species: { X: 0 }\ntime: soon\nreactions: [{ equation: -> X, rate: 1 }]', {
    file: 'bad.yaml',
  });
  const error: unknown = await run(bad, work).catch((error: unknown) => error);
  assert(error instanceof InputError && error instanceof Error);
  present<string>(error.problem, error.message);
  assert.equal(error.name satisfies 'InputError', 'InputError');
  const { file, line, key }: { file?: string; line?: number; key?: readonly (string | number)[] } = error.place;
  assert.deepEqual([file, line, key], ['bad.yaml', 2, ['time']]);
  assert.equal(
    new InputError('problem', { file: 'file', line: 1, key: ['key', 0] }).problem,
    new InputError('problem').problem,
  );
  assert.equal(new UnreliableError('cause').name satisfies 'UnreliableError', 'UnreliableError');

  const explosion = { document: { species: { X: 1 }, reactions: [{ equation: 'X -> 2 X', rate: 'X^2' }], time: 10 } };
  const { verdict, reason } = await run(explosion, { ...work, maxEvents: 1e4 });
  assert.equal(verdict, 'unreliable');
  given<string>(reason);
  await assert.rejects(async () => {
    for await (const chunk of trajectories(explosion, { maxEvents: 1e4 })) present<TrajectoryChunk>(chunk);
  }, UnreliableError);
}

async function useQueue(): Promise<void> {
  await assert.rejects(serveQueue('not a URL') satisfies Promise<void>, InputError);
  await assert.rejects(run(arrivals, { workers: 1, queue: 'not a URL' }), InputError);
  if (queue === undefined) return;
  const stop = new AbortController();
  const options: ServeOptions = { workers: 1, signal: stop.signal, onLog };
  const serving: Promise<void> = serveQueue(queue, options);
  near((await run(arrivals, { ...work, samples: 1000, queue })).rows[0], 3);
  stop.abort();
  await serving;
}

const relaxation = await readScenarios();
await sampleNetwork();
await sampleLangevin(relaxation);
await deriveDual(relaxation);
await traceNetwork();
await studyVariance(relaxation);
await meetErrors();
await useQueue();
console.log('done');
