import type { Stream } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { checkConstants, type State } from '../../model/kinetics/propensities.js';
import { createEventScheduleFactory, type EventSchedule } from './event-schedule.js';
import { createExplosionGuardFactory, defaultMaxEvents } from './explosion.js';
import type { Job, KernelMethod, Run } from './kernel.js';
import type { Output } from './outputs.js';

/**
 * All that the future of a path depends on. It is plain data, so `structuredClone` copies it, and it may go on any
 * number of times under any method. Waiting times have no memory, so those already drawn need not be kept.
 */
export interface PathState extends State {
  /** Reactions fired so far. */
  readonly events: number;
  readonly triggers: EventSchedule['triggers'];
}

export interface SimulationRequest extends Pick<Job, 'start' | 'stream'> {
  readonly output: Output;
  readonly runs: number;
  /** A saved path of the same problem, from which each run goes on by itself. No output time may come before it. */
  readonly from?: PathState;
  readonly maxEvents?: number;
  /** The most reactions that one run fires in one `step`. */
  readonly stride?: number;
  /** The most outputs that one run records in one `step`. */
  readonly outputStride?: number;
}

/** Runs under way. */
export interface Simulation {
  /** Goes on until some run pauses or ends, and returns it as it stands; or nothing once all have ended. */
  step(): Readonly<Run> | undefined;
  /** A copy of the state of the run that `step` has just returned. */
  save(run: Readonly<Run>): PathState;
  /** The runs that have ended, and the reactions that they fired. */
  readonly ended: { readonly runs: number; readonly events: number };
}

/** Begins a simulation, and thereby ends this simulator's last one. */
export type Simulator = (order: SimulationRequest) => Simulation;

/** Joins a method's kernel to what all methods share: events, time-dependent rates, and the explosion guard. */
export function createSimulator(kinetics: Kinetics, method: KernelMethod): Simulator {
  const kernel = method.kernel(kinetics);
  const createSchedule = createEventScheduleFactory(kinetics);
  const createGuard = createExplosionGuardFactory(kinetics);
  const heldBeforeStart = Uint8Array.from(kinetics.events, ({ atStart }) => +!atStart);

  return ({ start, stream, output, runs, maxEvents = defaultMaxEvents, outputStride = Infinity, ...request }) => {
    const { times, record, watch } = output;
    const from = request.from ?? { values: start, time: 0, events: 0, triggers: heldBeforeStart };
    if (times[0] < from.time) throw new RangeError(`A path saved at t = ${from.time} has no output at ${times[0]}.`);
    const stride = watch ? 1 : (request.stride ?? Infinity);
    const horizon = times[times.length - 1];
    checkConstants(start, kinetics);
    const uniforms = new Uniforms(stream);
    kernel.begin({ start, times, record, stream: jumped(stream) });
    const lanes = Array.from({ length: Math.min(kernel.lanes, runs) }, (_, lane) => ({
      run: { lane, values: start.slice(), time: 0, events: 0, output: 0, pauseAt: 0, pauseAfter: 0 },
      schedule: createSchedule(horizon, uniforms),
      guard: createGuard(maxEvents, horizon),
    }));
    const idle: Run[] = lanes.map(({ run }) => run).reverse();
    const ended = { runs: 0, events: 0 };
    let started = 0;

    function restart(run: Run): Run {
      started++;
      run.values.set(from.values);
      run.time = from.time;
      run.events = from.events;
      run.output = 0;
      lanes[run.lane].schedule.reset(from.triggers);
      lanes[run.lane].guard.reset();
      return run;
    }

    function step(): Run | undefined {
      if (ended.runs === runs) return undefined;
      const fresh = started < runs ? idle.pop() : undefined;
      const run = fresh ? restart(fresh) : kernel.advance();
      const { schedule, guard } = lanes[run.lane];
      const changed = schedule.fireDue(run) || fresh !== undefined;
      const inspection = guard.inspect(run, changed);
      watch?.(run);
      if (run.time >= horizon) {
        while (run.output < times.length) record(run.output++, run.values);
        ended.runs++;
        ended.events += run.events - from.events;
        idle.push(run);
        return run;
      }
      const lastOutput = times[Math.min(run.output + outputStride, times.length - 1)];
      run.pauseAt = Math.min(schedule.next(run), lastOutput);
      run.pauseAfter = Math.min(inspection, run.events + stride);
      kernel.resume(run, changed);
      return run;
    }

    function save({ lane, values, time, events }: Readonly<Run>): PathState {
      return { values: values.slice(), time, events, triggers: lanes[lane].schedule.triggers.slice() };
    }

    return { step, save, ended };
  };
}

function jumped(stream: Stream): Stream {
  const copy = stream.clone();
  copy.jump();
  return copy;
}
