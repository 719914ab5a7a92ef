import { splitStream, type Stream } from '../random/stream.js';
import { bits, get, int, set, word } from './text.js';

// Two xoroshiro128+ generators side by side. Their state is in two locals, and they need a third, `$mix`.

/** Parts a stream into so many pairs of generators, and writes 32 bytes of state for each pair. */
export function seedGenerators(memory: ArrayBuffer, address: number, stream: Stream, pairs: number): void {
  const halves = new Int32Array(memory, address);
  splitStream(stream.clone(), 2 * pairs).forEach((part, i) => {
    const [high0, low0, high1, low1] = part.getState();
    const place = 8 * (i >> 1) + 2 * (i & 1);
    halves.set([low0, high0], place);
    halves.set([low1, high1], place + 4);
  });
}

/** The next 64 bits of each generator. The lowest few are the weakest. */
export const output = (s0: string, s1: string): string => word('add', get(s0), get(s1));

const rotate = (value: string, by: number): string =>
  bits('or', word('shl', value, int(by)), word('shr_u', value, int(64 - by)));

/** A rotation by whole bytes is one shuffle. */
const rotate24 = (value: string): string => `(i8x16.shuffle 5 6 7 0 1 2 3 4 13 14 15 8 9 10 11 12 ${value} ${value})`;

export const advance = (s0: string, s1: string): string[] => [
  set('mix', bits('xor', get(s0), get(s1))),
  set(s0, bits('xor', bits('xor', rotate24(get(s0)), get('mix')), word('shl', get('mix'), int(16)))),
  set(s1, rotate(get('mix'), 37)),
];
