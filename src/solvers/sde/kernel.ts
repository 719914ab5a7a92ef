import { operations } from '../../math/expression/operators.js';
import type { Stream } from '../../math/random/stream.js';
import { turnBytes } from '../../math/wasm/normals.js';
import { assemble } from '../../math/wasm/text.js';
import type { LangevinProblem } from '../../model/problem.js';
import { timeMesh } from '../../model/time-mesh.js';
import { equationOf, type Equation } from './equation.js';
import { pairBytes } from './loops.js';
import { address, mostLanes, writeProgram, type Functions, type Program } from './program.js';
import type { Scheme } from './schemes.js';

// A global is slow to look up in a sandbox, and these are used at every step.
const { ceil, max, sqrt } = Math;

/**
 * The bytes of normal variates that are kept. For one start they fit the second cache. A further start uses them again
 * if all were kept, and reading them from far memory is still quicker than making them anew.
 */
const tapeBytes = { oneStart: 2 ** 18, several: 2 ** 22 };

/** A compiled equation and its memory. It holds one block of paths at a time. */
export interface Kernel {
  readonly scheme: Scheme;
  readonly equation: Equation;
  /** The times at which steps must end, besides the output times. */
  readonly mesh: readonly number[];
  readonly functions: Functions;
  readonly costs: Program['costs'];
  readonly doubles: Float64Array;
  /** Addresses: room for four states, the variates of one step, a point, two sets of observed values, and means of pairs. */
  readonly room: {
    readonly states: number[];
    readonly normals: number;
    readonly point: number;
    readonly values: number[];
    readonly means: number;
  };
  readonly tape: Tape;
}

/** The normal variates of one block of paths. They are made as they are needed. */
export interface Tape {
  /** Begins a new sequence, in which the variates of the two paths of each pair have some correlation. */
  seed(stream: Stream, correlation?: number): void;
  /** Begins the same sequence again. */
  rewind(): void;
  /** The address of the next so many bytes of variates. */
  take(bytes: number): number;
  /** How many variates have been made. */
  made(): number;
}

type Exports = Functions & { readonly memory: WebAssembly.Memory };

function compile({ text, called }: Program): Exports {
  const scalar = Object.fromEntries(called.map((name) => [name, operations[name].apply]));
  return assemble(text, { scalar }) as Exports;
}

const latest: Partial<Record<Scheme, { problem: LangevinProblem; text: string; exports: Exports; kernel: Kernel }>> =
  {};

/**
 * The kernel of a problem, for use until that of another is asked for. The points of a sweep mostly differ in their
 * constants alone, and then share the compiled code.
 */
export function kernelOf(problem: LangevinProblem, scheme: Scheme): Kernel {
  const known = latest[scheme];
  if (known?.problem === problem) return known.kernel;
  const equation = equationOf(problem);
  const program = writeProgram(problem, equation, scheme);
  const exports = known?.text === program.text ? known.exports : compile(program);
  const kernel = layOut(problem, equation, program, exports);
  latest[scheme] = { problem, text: program.text, exports, kernel };
  return kernel;
}

/** A kernel with a memory of its own. */
export function createKernel(problem: LangevinProblem, scheme: Scheme): Kernel {
  const equation = equationOf(problem);
  const program = writeProgram(problem, equation, scheme);
  return layOut(problem, equation, program, compile(program));
}

export const printEquationKernel = (problem: LangevinProblem): string =>
  writeProgram(problem, equationOf(problem), 'heun').text;

function layOut(problem: LangevinProblem, equation: Equation, program: Program, exports: Exports): Kernel {
  const { scheme, constants, costs } = program;
  // Stored samples of the Euler scheme were drawn in even steps, and further ones must be alike.
  const mesh = scheme === 'euler' ? [] : timeMesh(problem);
  const { memory, ...functions } = exports;

  let end = 0;
  const reserve = (bytes: number): number => {
    const start = end;
    end += turnBytes * ceil(bytes / turnBytes);
    return start;
  };
  const perPath = (doubles: number): number => 8 * mostLanes * doubles;
  reserve(address.constants + pairBytes * constants.length);
  const room = {
    states: [0, 1, 2, 3].map(() => reserve(perPath(equation.variables.length))),
    normals: reserve(perPath(equation.processes.length)),
    point: reserve(8 * problem.at.names.length),
    values: [0, 1].map(() => reserve(perPath(problem.observables.length))),
    means: reserve(perPath(1)),
  };
  const kept = problem.at.values.length > 1 ? tapeBytes.several : tapeBytes.oneStart;
  const tapeStart = reserve(max(kept, 2 * perPath(equation.processes.length)));
  memory.grow(max(0, ceil((end - memory.buffer.byteLength) / 2 ** 16)));
  const bytes = new Uint8Array(memory.buffer);
  constants.forEach(({ buffer }, i) => bytes.set(new Uint8Array(buffer), address.constants + pairBytes * i));
  const tape = createTape(functions, memory.buffer, tapeStart, end);
  return { scheme, equation, mesh, functions, costs, doubles: new Float64Array(memory.buffer), room, tape };
}

function createTape({ normals, correlate }: Functions, memory: ArrayBuffer, start: number, end: number): Tape {
  const generators = new Int32Array(memory, address.generators, 8);
  const seeds = new Int32Array(8);
  let [cursor, filled, made, likeness] = [start, start, 0, 0];
  let overwritten = false;

  function restart(): void {
    generators.set(seeds);
    cursor = filled = start;
    overwritten = false;
  }

  return {
    seed(stream, correlation = 0) {
      likeness = correlation;
      for (let i = 0; i < seeds.length; i++) seeds[i] = stream.next();
      restart();
    },
    rewind() {
      if (overwritten) restart();
      cursor = start;
    },
    take(bytes) {
      if (cursor + bytes > end) [cursor, filled, overwritten] = [start, start, true];
      const lacking = turnBytes * ceil((cursor + bytes - filled) / turnBytes);
      if (lacking > 0) {
        normals(filled, filled + lacking);
        if (likeness) correlate(filled, lacking / pairBytes, likeness, sqrt(1 - likeness * likeness));
        filled += lacking;
        made += lacking / 8;
      }
      cursor += bytes;
      return cursor - bytes;
    },
    made: () => made,
  };
}
