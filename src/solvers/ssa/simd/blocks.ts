import type { Stream } from '../../../math/random/stream.js';
import { address, blockBytes } from './layout.js';
import { refillFunction, seed } from './random.js';
import { assemble, block } from '../../../math/wasm/text.js';

/** The kernel's random numbers for callers in JavaScript, which cannot make them nearly as fast. */
export interface RandomBlocks {
  /** Multiples of 2^-52 from 0 (included) to 1 (excluded). */
  readonly uniforms: Float64Array;
  /** As many exponential variates of mean 1, all finite and above 0. */
  readonly waits: Float64Array;
  seed(stream: Stream): void;
  /** Overwrites both blocks with the next numbers. */
  refill(): void;
}

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly refill: () => void;
}

export function createRandomBlocks(): RandomBlocks {
  const text = block('module', '(memory (export "memory") 1)', refillFunction());
  const { memory, refill } = assemble(text) as Exports;
  return {
    uniforms: new Float64Array(memory.buffer, address.uniforms, blockBytes / 8),
    waits: new Float64Array(memory.buffer, address.waits, blockBytes / 8),
    seed: (stream) => seed(memory.buffer, stream),
    refill,
  };
}
