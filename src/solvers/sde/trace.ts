import type { Stream } from '../../math/random/stream.js';
import { horizonOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { PathChunk } from '../ssa/trace.js';
import { createKernel } from './kernel.js';
import { Paths } from './paths.js';
import { mostLanes } from './program.js';
import { observe } from './recorder.js';
import { startsOf } from './sampler.js';

/** A single path has no bias to measure and costs next to nothing, so it takes steps far finer than most runs need. */
const fine = { steps: 2000, refinement: 32 };

/** About how many numbers a stretch holds, and how many strides may pass before one is due. */
const most = { numbers: 2 ** 15, strides: 2 ** 12 };

/** Runs one path from a point of `at`, a bounded amount of work at a time. So a stretch may be empty. */
export type Tracer = (point: number, stream: Stream) => Generator<PathChunk>;

/** With `everyStep`, rows come at time 0 and after each pair of steps, in place of the output times. */
export function createTracer(problem: LangevinProblem, step: number | undefined, everyStep: boolean): Tracer {
  const { observables, at } = problem;
  // A path waits between stretches, so it needs a memory that nothing else uses.
  const kernel = createKernel(problem, 'heun');
  const horizon = horizonOf(problem);
  const stepping = step ? { step } : { step: (horizon || 1) / fine.steps, refinement: fine.refinement };
  const paths = new Paths(problem, kernel, stepping);
  const states = new Map(startsOf(problem).flatMap(({ state, points }) => points.map((point) => [point, state])));

  return function* (point, stream) {
    let times: number[] = [];
    let values: number[] = [];
    function note(): void {
      const first = observe(kernel, paths, at.values[point]);
      times.push(paths.time);
      for (let i = 0; i < observables.length; i++) values.push(kernel.doubles[first + i * mostLanes]);
    }
    function flush(): PathChunk {
      const stretch = { times: Float64Array.from(times), values: Float64Array.from(values) };
      [times, values] = [[], []];
      return stretch;
    }

    kernel.tape.seed(stream);
    paths.start(states.get(point) as Float64Array, 1);
    let strides = 0;
    try {
      for (const time of everyStep ? new Set([0, horizon]) : problem.times) {
        while (paths.time < time) {
          paths.stride(time);
          if (everyStep && paths.time < time) note();
          if (++strides % most.strides === 0 || values.length >= most.numbers) yield flush();
        }
        note();
      }
    } catch (error) {
      // The rows that lead up to a fault are the ones that explain it.
      yield flush();
      throw error;
    }
    yield flush();
  };
}
