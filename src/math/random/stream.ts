import { sha256 } from '@noble/hashes/sha2.js';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import type { JumpableRandomGenerator } from 'pure-rand/types/JumpableRandomGenerator';

/** A xoroshiro128+ generator. Its state is four 32-bit words: the high and low halves of s0, then of s1. */
export type Stream = JumpableRandomGenerator;

/** A seed, and labels that say what a stream is for, such as `[seed, point, 'batch', 17]`. */
export type StreamKey = readonly [seed: number, ...labels: (string | number)[]];

const encoder = new TextEncoder();

/**
 * The stream that belongs to a key. pure-rand does not mix its seed, so the key is hashed into the whole state. That
 * also reaches any batch at once, where `jump()` would have to pass every batch before it.
 */
export function createStream(key: StreamKey): Stream {
  const digest = new DataView(sha256(encoder.encode(JSON.stringify(key))).buffer);
  return xoroshiro128plusFromState([0, 4, 8, 12].map((offset) => digest.getInt32(offset)));
}

/** Parts a stream into `count` streams, 2^64 draws apart. The parent moves on past all of them. */
export function splitStream(stream: Stream, count: number): Stream[] {
  return Array.from({ length: count }, () => {
    const part = stream.clone();
    stream.jump();
    return part;
  });
}
