import { log2, pow, square } from '../../math/elementary.js';
import { createStream, type StreamKey } from '../../math/random/stream.js';
import { mergeMoments, worstStandardError, type Moments } from '../../math/statistics/moments.js';
import { cellCount, horizonOf } from '../../model/cells.js';
import type { NetworkProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { NetworkPlan } from '../solver.js';
import type { KernelMethod } from './kernel.js';
import { beginSampling, cachedKinetics } from './sampler.js';
import type { Simulation } from './simulator.js';

/** Nominal nanoseconds: what the pilot may spend, and what a run, an output and a pause cost besides their events. */
const work = { pilot: 2e6, run: 300, cell: 5, pause: 200, batch: 1e8, fullLanes: 5e8, defaultRun: 2e10 };

/** The pilot stops after so many runs, which give a standard deviation to about an eighth. */
const mostRuns = 32;

/** Fewer runs than this say nothing about the standard deviation. */
const leastForSd = 8;

/** No run is scaled up by more than this, so that one which has not left time 0 still gets a finite figure. */
const largestScale = 1e9;

/** Unasked, a run draws the most, or as many as `work.defaultRun` pays for. */
const defaultSamples = { most: 1000, least: 10 };

/** Even the cheapest model is cut into batches that threads can share. */
const largestBatch = 2 ** 14;

/** Fewer samples than this may well miss a rare outcome, and then show no variance at all. */
const leastForTarget = 100;

interface Pilot {
  readonly eventsPerSample: number;
  /** In nominal nanoseconds. */
  readonly runCost: number;
  /** A low guess at the largest standard deviation: more samples can be drawn later, but none taken back. */
  readonly sd: number;
}

/** Runs one trajectory at a time until its share of work is spent. */
function runPilot(problem: NetworkProblem, { maxEvents }: Settings, method: KernelMethod, key: StreamKey): Pilot {
  const { network, start, times } = problem;
  const perEvent = method.eventCost(cachedKinetics(network), start);
  const perRun = work.run + work.cell * (cellCount(problem) + times.length * start.length);
  const stride = Math.ceil(work.pilot / perEvent / 4);
  let [runs, events, spent] = [0, 0, 0];
  let moments: Moments | undefined;
  while (runs < mostRuns && spent < work.pilot) {
    const stream = createStream([...key, runs++]);
    const sampling = beginSampling(problem, { method, runs: 1, maxEvents, stride, stream });
    const whole = forecast(sampling, perEvent, horizonOf(problem));
    events += whole.events;
    spent += whole.cost + perRun;
    if (sampling.ended.runs === 0) break;
    const drawn = sampling.finish().moments;
    moments = moments ? mergeMoments(moments, drawn) : drawn;
  }
  const sd = moments && moments.count >= leastForSd ? worstStandardError(moments) * Math.sqrt(moments.count / 2) : 0;
  return {
    eventsPerSample: Math.round(events / runs),
    runCost: spent / runs,
    sd: Number.isFinite(sd) ? sd : 0,
  };
}

/**
 * The events and cost of one whole run. One that is cut short goes on at the geometric mean of its average pace and its
 * latest, since a quiet start may lead to a busy phase that lasts, or to a burst that does not.
 */
function forecast(simulation: Simulation, perEvent: number, horizon: number): { events: number; cost: number } {
  let now = { events: 0, cost: 0, time: 0 };
  let halfway = now;
  for (let run, pauses = 1; now.cost < work.pilot && (run = simulation.step()); pauses++) {
    if (now.cost < work.pilot / 2) halfway = now;
    now = { events: run.events, cost: run.events * perEvent + pauses * work.pause, time: run.time };
  }
  if (simulation.ended.runs > 0) return now;
  const pace = Math.sqrt((now.cost / now.time) * ((now.cost - halfway.cost) / (now.time - halfway.time)));
  const scale = Math.min(1 + (pace * (horizon - now.time)) / now.cost, largestScale);
  return { events: now.events * scale, cost: now.cost * scale };
}

export function planNetwork(
  problem: NetworkProblem,
  settings: Settings,
  method: KernelMethod,
  key: StreamKey,
): Omit<NetworkPlan, 'method'> {
  const { samples, targetError } = settings;
  const { eventsPerSample, runCost, sd } = runPilot(problem, settings, method, key);
  const plan = { batchSize: batchSizeFor(runCost, method), eventsPerSample, sampleCost: runCost };
  if (samples !== undefined) return { ...plan, count: samples };

  const affordable = Number((work.defaultRun / runCost).toPrecision(1));
  const count = Math.max(defaultSamples.least, Math.min(defaultSamples.most, affordable));
  if (targetError === undefined) return { ...plan, count };
  // An outcome of size 1 that n samples all miss may still have a chance of about 3/n.
  const floor = Math.max(leastForTarget, Math.min(3 / targetError, affordable));
  return { ...plan, count: Math.ceil(Math.max(floor, square(sd / targetError))), targetError };
}

const powerOfTwoIn = (most: number): number => pow(2, Math.floor(log2(Math.max(1, most))));

function batchSizeFor(runCost: number, { fullBatch = 1 }: KernelMethod): number {
  const size = powerOfTwoIn(Math.min(largestBatch, work.batch / runCost));
  if (size >= fullBatch) return size;
  return powerOfTwoIn(Math.min(fullBatch, work.fullLanes / runCost));
}
