import { createEvaluator, type Slots } from '../../../math/expression/evaluator.js';
import { operations } from '../../../math/expression/operators.js';
import { assemble } from '../../../math/wasm/text.js';
import type { Job } from '../kernel.js';
import { pairBytes, register } from './layout.js';
import type { Program } from './program.js';
import { seed } from './random.js';

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly advance: (lanes: number, rounds: number) => number;
}

/** A compiled program. */
export interface Instance extends Pick<Exports, 'advance'> {
  /** Writes a job's constants, times and seed into the memory, and returns the memory, which may have moved. */
  readonly load: (job: Job) => ArrayBuffer;
}

export function instantiate({ text, layout, rows, constants, called, memos, times }: Program, slots: Slots): Instance {
  const scalar = Object.fromEntries([...called].map((name) => [name, operations[name].apply]));
  const { memory, advance } = assemble(text, { scalar }) as Exports;
  const evaluators = constants.map((expression) => createEvaluator(expression, slots));

  new Float64Array(memory.buffer).fill(NaN, memos / 8, times / 8);
  const changes = new Float64Array(memory.buffer, layout.changes);
  rows.forEach(({ change }, row) => {
    for (const { species, count } of change) changes[(row * layout.rowSize) / 8 + species] = count;
  });

  function load(job: Job): ArrayBuffer {
    const lacking = times + 8 * job.times.length - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / 2 ** 16));
    const doubles = new Float64Array(memory.buffer);
    evaluators.forEach((evaluate, i) => {
      const place = (layout.constants + i * pairBytes) / 8;
      doubles[place] = doubles[place + 1] = evaluate(job.start, 0);
    });
    // Even an idle lane must not remember an earlier job.
    doubles.fill(0, layout.pairs / 8, layout.changes / 8);
    doubles.set(job.times, times / 8);
    new Int32Array(memory.buffer)[register.logEnd / 4] = layout.log;
    seed(memory.buffer, job.stream);
    return memory.buffer;
  }

  return { advance, load };
}
