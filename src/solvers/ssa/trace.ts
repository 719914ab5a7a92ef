import type { NetworkProblem } from '../../model/problem.js';
import type { Observer } from './observe.js';
import type { Order, Simulator } from './simulator.js';

/** Consecutive rows of one trajectory. */
export interface Stretch {
  readonly times: Float64Array;
  /** Row by row: the value of observable j at `times[i]` is at `i * observables.length + j`. */
  readonly values: Float64Array;
}

export interface Tracing extends Pick<Order, 'stream' | 'maxEvents'> {
  readonly everyEvent: boolean;
}

/** About how many numbers a stretch holds, and how many reactions and pauses may pass before one is due. */
const most = { numbers: 2 ** 15, events: 2 ** 14, pauses: 2 ** 12 };

/** Runs one trajectory, a bounded amount of work at a time. So a stretch may be empty. */
export function* trace(
  problem: NetworkProblem,
  simulate: Simulator,
  observe: Observer,
  { everyEvent, ...order }: Tracing,
): Generator<Stretch> {
  const { start, times: grid } = problem;
  let times: number[] = [];
  let values: number[] = [];

  function note(time: number, state: Float64Array): void {
    times.push(time);
    for (const value of observe(state, time)) values.push(value);
  }

  function flush(): Stretch {
    const stretch = { times: Float64Array.from(times), values: Float64Array.from(values) };
    [times, values] = [[], []];
    return stretch;
  }

  const simulation = simulate({
    ...order,
    start,
    runs: 1,
    times: everyEvent ? grid.slice(-1) : grid,
    record: everyEvent ? () => undefined : (output, state) => note(grid[output], state),
    stride: everyEvent ? 1 : most.events,
    outputStride: Math.ceil(most.numbers / problem.observables.length),
  });
  const shown = start.map(() => NaN);
  let [pauses, flushedAt] = [0, 0];
  try {
    for (let run; (run = simulation.step());) {
      if (everyEvent && (simulation.ended.runs > 0 || run.values.some((value, i) => value !== shown[i]))) {
        note(run.time, run.values);
        shown.set(run.values);
      }
      if (++pauses < most.pauses && values.length < most.numbers && run.events < flushedAt + most.events) continue;
      [pauses, flushedAt] = [0, run.events];
      yield flush();
    }
  } catch (error) {
    // The rows that lead up to a fault are the ones that explain it.
    yield flush();
    throw error;
  }
  yield flush();
}
