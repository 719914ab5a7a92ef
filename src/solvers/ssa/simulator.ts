import type { Stream } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import type { Kinetics } from '../../model/kinetics/kinetics.js';
import { checkConstants } from '../../model/kinetics/propensities.js';
import { createAgendaFactory } from './event-schedule.js';
import { createBudgetFactory, defaultMaxEvents } from './explosion.js';
import type { Job, Run, KernelMethod } from './kernel.js';

export interface Order extends Job {
  readonly runs: number;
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
  /** The runs that have ended, and the reactions that they fired. */
  readonly ended: { readonly runs: number; readonly events: number };
}

/** Begins a simulation, and thereby ends this simulator's last one. */
export type Simulator = (order: Order) => Simulation;

/** Joins a method's kernel to what all methods share: events, rates that use the time, and the budget. */
export function createSimulator(kinetics: Kinetics, method: KernelMethod): Simulator {
  const kernel = method.kernel(kinetics);
  const createAgenda = createAgendaFactory(kinetics);
  const createBudget = createBudgetFactory(kinetics);

  return ({ runs, maxEvents = defaultMaxEvents, stride = Infinity, outputStride = Infinity, ...job }) => {
    const { start, times, record } = job;
    const horizon = times[times.length - 1];
    checkConstants(start, kinetics);
    const uniforms = new Uniforms(job.stream);
    kernel.begin({ ...job, stream: jumped(job.stream) });
    const lanes = Array.from({ length: Math.min(kernel.lanes, runs) }, (_, lane) => ({
      run: { lane, values: start.slice(), time: 0, events: 0, output: 0, pauseAt: 0, pauseAfter: 0 },
      agenda: createAgenda(horizon, uniforms),
      budget: createBudget(maxEvents, horizon),
    }));
    const idle: Run[] = lanes.map(({ run }) => run).reverse();
    const ended = { runs: 0, events: 0 };
    let started = 0;

    function restart(run: Run): Run {
      started++;
      run.values.set(start);
      run.time = run.events = run.output = 0;
      lanes[run.lane].agenda.reset();
      lanes[run.lane].budget.reset();
      return run;
    }

    function step(): Run | undefined {
      if (ended.runs === runs) return undefined;
      const fresh = started < runs ? idle.pop() : undefined;
      const run = fresh ? restart(fresh) : kernel.advance();
      const { agenda, budget } = lanes[run.lane];
      const changed = agenda.attend(run) || fresh !== undefined;
      const inspection = budget.inspect(run, changed);
      if (run.time >= horizon) {
        while (run.output < times.length) record(run.output++, run.values);
        ended.runs++;
        ended.events += run.events;
        idle.push(run);
        return run;
      }
      const lastOutput = times[Math.min(run.output + outputStride, times.length - 1)];
      run.pauseAt = Math.min(agenda.next(run), lastOutput);
      run.pauseAfter = Math.min(inspection, run.events + stride);
      kernel.resume(run, changed);
      return run;
    }

    return { step, ended };
  };
}

function jumped(stream: Stream): Stream {
  const copy = stream.clone();
  copy.jump();
  return copy;
}
