import { limits } from '../../../limits.js';
import { createEvaluator, type Slots } from '../../../math/expression/evaluator.js';
import type { Expression } from '../../../math/expression/expression.js';
import { operations } from '../../../math/expression/operators.js';
import { isInline, largestWholePower } from '../../../math/wasm/formulas.js';
import { assemble } from '../../../math/wasm/text.js';
import { formulaOf, type Kinetics } from '../../../model/kinetics/kinetics.js';
import { blameRates, fire } from '../../../model/kinetics/propensities.js';
import { recordBefore, type Job, type Kernel, type Run } from '../kernel.js';
import { networkSampler, type NetworkSampler } from '../method.js';
import { field, laneAddress, lanes, register, pairBytes } from './layout.js';
import { writeProgram, type Program } from './program.js';
import { seed } from './random.js';

/**
 * Nanoseconds, fitted to measurements on rings of 32 to 400 reactions and on Hill functions. A call takes about 5 if
 * its arguments recur, and 15 to 45 if they do not.
 */
const cost = { event: 3, reaction: 0.3, species: 0.35, operation: 0.5, call: 15 };

/** V8 swaps in optimised code only between calls, so no call may last long. */
const longestCall = 2048;

export const simd: NetworkSampler<'simd'> = networkSampler({
  name: 'simd',
  alias: 'direct',
  summary: 'The direct method, compiled to WebAssembly SIMD for each network',
  source: 'Gillespie (1977)',
  exact: true,
  kernel: createSimdKernel,
  eventCost,
  fullBatch: 16,
});

function eventCost(kinetics: Kinetics, start: Float64Array): number {
  const { network, homogeneous, constants, slots } = kinetics;
  if (homogeneous.length + network.species.length > limits.simdSize) return Infinity;
  const formulas = homogeneous.filter((_, i) => !constants[i]).map(formulaOf);

  /** It is undefined for a formula that is fixed for a job, which the kernel never works out. */
  function costOf(expression: Expression): number | undefined {
    if (expression.kind !== 'call')
      return expression.kind === 'name' && kinetics.varies(expression.name) ? 0 : undefined;
    const parts = expression.args.map(costOf);
    if (parts.every((part) => part === undefined)) return undefined;
    const exponent =
      expression.operator === 'power' && parts[1] === undefined
        ? createEvaluator(expression.args[1], slots)(start, 0)
        : NaN;
    const isWholePower = Number.isInteger(exponent) && exponent >= 1 && exponent <= largestWholePower;
    const own = isInline(expression.operator) || isWholePower ? cost.operation * parts.length : cost.call;
    return parts.reduce((sum: number, part) => sum + (part ?? 0), own);
  }

  const size = cost.event + cost.reaction * homogeneous.length + cost.species * network.species.length;
  return formulas.reduce((sum, formula) => sum + (costOf(formula) ?? 0), size);
}

/**
 * The direct method (Gillespie, J. Phys. Chem. 81, 2340, 1977), compiled for one network to WebAssembly SIMD and run
 * on sixteen trajectories at once. An event costs time in proportion to the size of the network, and very little of
 * it: use this for up to some dozens of reactions.
 */
function createSimdKernel(kinetics: Kinetics): Kernel {
  const program = writeProgram(kinetics);
  const { layout, rows } = program;
  const instance = instantiate(program, kinetics.slots);
  const slots = Int32Array.from(
    [...kinetics.network.species, ...kinetics.settable],
    (name) => kinetics.slots.get(name) ?? -1,
  );

  let job: Job;
  let doubles: Float64Array;
  let integers: Int32Array;
  let logged: Float64Array;
  /** The run in each lane of the memory. Bit masks say which lanes hold one, and which of those must be handed back. */
  const held: Run[] = [];
  let occupied = 0;
  let halted = 0;

  function resume(run: Run): void {
    const lane = lowestBit(~occupied);
    const at = laneAddress(layout, lane);
    held[lane] = run;
    occupied |= 1 << lane;
    doubles[(at + field.time) >> 3] = run.time;
    doubles[(at + field.pauseAt) >> 3] = run.pauseAt;
    doubles[(at + field.stop) >> 3] = Math.min(run.pauseAt, job.times[run.output]);
    integers[(at + field.chosen) >> 2] = -rows.length;
    integers[(at + field.output) >> 2] = run.output;
    for (let i = 0; i < slots.length; i++) doubles[((at + field.variables) >> 3) + 2 * i] = run.values[slots[i]];
  }

  /** Takes a run out of its lane, and finishes the step that the lane had begun. */
  function release(lane: number): Run {
    const run = held[lane];
    const at = laneAddress(layout, lane);
    occupied &= ~(1 << lane);
    halted &= ~(1 << lane);
    for (let i = 0; i < slots.length; i++) run.values[slots[i]] = doubles[((at + field.variables) >> 3) + 2 * i];
    run.output = integers[(at + field.output) >> 2];
    const time = doubles[(at + field.time) >> 3];
    if (Number.isNaN(time)) throw blameRates({ values: run.values, time: doubles[(at + field.before) >> 3] }, kinetics);
    run.time = Math.min(time, run.pauseAt);
    recordBefore(run.time, run, job);
    if (time < run.pauseAt) fire(rows[-integers[(at + field.chosen) >> 2] | 0], run.values);
    else run.events--;
    return run;
  }

  /** Moves the last runs into the gaps that ended ones have left, and returns how many runs there are. */
  function closeGaps(): number {
    for (;;) {
      const gap = lowestBit(~occupied);
      const last = 31 - Math.clz32(occupied);
      if (gap > last) return gap;
      const [from, to] = [laneAddress(layout, last) >> 2, laneAddress(layout, gap) >> 2];
      for (let i = 0; i < layout.pairSize >> 2; i += 4) integers.copyWithin(to + i, from + i, from + i + 2);
      held[gap] = held[last];
      occupied ^= (1 << gap) | (1 << last);
    }
  }

  function drainLog(): void {
    for (let entry = layout.log, end = integers[register.logEnd >> 2]; entry < end; entry += layout.entrySize) {
      for (let i = 0; i < slots.length; i++) logged[slots[i]] = doubles[(entry >> 3) + 1 + i];
      job.record(integers[entry >> 2], logged);
    }
    integers[register.logEnd >> 2] = layout.log;
  }

  function advance(): Run {
    while (halted === 0) {
      const count = closeGaps();
      let rounds = longestCall;
      for (let lane = 0; lane < count; lane++) rounds = Math.min(rounds, held[lane].pauseAfter - held[lane].events);
      rounds -= instance.advance(count, rounds);
      halted = integers[register.halted >> 2];
      for (let lane = 0; lane < count; lane++) {
        if ((held[lane].events += rounds) >= held[lane].pauseAfter) halted |= 1 << lane;
      }
      drainLog();
    }
    return release(lowestBit(halted));
  }

  function begin(next: Job): void {
    job = next;
    const memory = instance.load(job);
    doubles = new Float64Array(memory);
    integers = new Int32Array(memory);
    logged = job.start.slice();
    occupied = halted = 0;
  }

  return { lanes, begin, resume, advance };
}

const lowestBit = (mask: number): number => 31 - Math.clz32(mask & -mask);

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
