import type { NetworkProblem } from '../../model/problem.js';
import type { Observer, Output } from './outputs.js';
import type { SimulationRequest, Simulator } from './simulator.js';

/** About how many numbers a chunk holds, and how many reactions and pauses may pass before one is due. */
const most = { numbers: 2 ** 15, events: 2 ** 14, pauses: 2 ** 12 };

/** Consecutive rows of one trajectory. */
export interface PathChunk {
  readonly times: Float64Array;
  /** Row by row: the value of observable j at `times[i]` is at `i * observables.length + j`. */
  readonly values: Float64Array;
}

export interface Tracing extends Pick<SimulationRequest, 'stream' | 'maxEvents'> {
  readonly everyEvent: boolean;
}

/** Runs one trajectory, a bounded amount of work at a time. So a chunk may be empty. */
export function* trace(
  problem: NetworkProblem,
  simulate: Simulator,
  observe: Observer,
  { everyEvent, ...request }: Tracing,
): Generator<PathChunk> {
  const { start, times: grid } = problem;
  let times: number[] = [];
  let values: number[] = [];

  function note(time: number, state: Float64Array): void {
    times.push(time);
    for (const value of observe(state, time)) values.push(value);
  }

  function flush(): PathChunk {
    const chunk = { times: Float64Array.from(times), values: Float64Array.from(values) };
    [times, values] = [[], []];
    return chunk;
  }

  const outputStride = Math.ceil(most.numbers / problem.observables.length);
  const output: Output = everyEvent
    ? everyChange(problem, note)
    : { times: grid, record: (index, state) => note(grid[index], state) };
  const simulation = simulate({ ...request, start, output, runs: 1, stride: most.events, outputStride });
  let [pauses, flushedAt] = [0, 0];
  try {
    for (let run; (run = simulation.step());) {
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

/** A row at the start, after every change, and at the last time of the grid. */
function everyChange({ start, times }: NetworkProblem, note: (time: number, values: Float64Array) => void): Output {
  const horizon = times[times.length - 1];
  const shown = start.map(() => NaN);
  return {
    times: [horizon],
    record: () => undefined,
    watch({ time, values }) {
      if (time < horizon && values.every((value, i) => value === shown[i])) return;
      note(time, values);
      shown.set(values);
    },
  };
}
