import { log } from '../elementary.js';
import type { Stream } from './stream.js';

/**
 * Uniform doubles that go on from a stream's state. The generator is stepped here because pure-rand hands out only the
 * low half of each 64-bit sum, and the high bits are the strong ones.
 */
export class Uniforms {
  private readonly state: Int32Array;

  constructor(stream: Stream) {
    this.state = Int32Array.from(stream.getState());
  }

  /** The top 53 bits of the next sum: a multiple of 2^-53 from 0 (included) to 1 (excluded). */
  next(): number {
    const { state } = this;
    const high0 = state[0];
    const low0 = state[1];
    const high1 = state[2];
    const low1 = state[3];
    const low = (low0 + low1) | 0;
    const carry = ((low0 & low1) | ((low0 | low1) & ~low)) >>> 31;
    const high = (high0 + high1 + carry) | 0;

    const mixHigh = high0 ^ high1;
    const mixLow = low0 ^ low1;
    state[0] = (high0 << 24) ^ (low0 >>> 8) ^ mixHigh ^ ((mixHigh << 16) | (mixLow >>> 16));
    state[1] = (low0 << 24) ^ (high0 >>> 8) ^ mixLow ^ (mixLow << 16);
    state[2] = (mixLow << 5) ^ (mixHigh >>> 27);
    state[3] = (mixHigh << 5) ^ (mixLow >>> 27);
    return (high >>> 0) * 2 ** -32 + (low >>> 11) * 2 ** -53;
  }

  /** An exponential variate of mean 1. It is finite, and may be 0. */
  exponential(): number {
    return -log(1 - this.next());
  }
}
