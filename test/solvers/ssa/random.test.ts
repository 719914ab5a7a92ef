import { expect, test } from '@jest/globals';
import { createStream, splitStream } from '../../../src/math/random/stream.js';
import { createRandomBlocks } from '../../../src/solvers/ssa/simd/random.js';

/** The top 52 bits of pure-rand's next sum. */
function fraction(stream) {
  const [a, b, c, d] = stream.getState().map((word) => BigInt(word >>> 0));
  const sum = BigInt.asUintN(64, (a << 32n) + b + (c << 32n) + d);
  expect(stream.next() >>> 0).toBe(Number(BigInt.asUintN(32, sum)));
  return Number(sum >> 12n) / 2 ** 52;
}

test('the inline generators follow pure-rand word for word, and the logarithm is good to a few roundings', () => {
  const blocks = createRandomBlocks();
  blocks.seed(createStream([5]));
  const streams = splitStream(createStream([5]), 4);
  for (let block = 0; block < 4; block++) {
    blocks.refill();
    expect([...blocks.uniforms]).toEqual(Array.from(blocks.uniforms, (_, i) => fraction(streams[i % 2])));
    const errors = blocks.waits.map((wait, i) =>
      Math.abs(wait / -Math.log(fraction(streams[2 + (i % 2)]) + 2 ** -53) - 1),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-15);
  }
});

test.each([
  [0, 0, 53 * Math.LN2],
  [-1, 1 - 2 ** -52, 2 ** -53],
])('the extreme word %d gives a uniform below 1 and a finite wait above 0', (word, uniform, wait) => {
  const stuck = { getState: () => [word, word, 0, 0], clone: () => stuck, jump() {} };
  const blocks = createRandomBlocks();
  blocks.seed(stuck);
  blocks.refill();
  expect(blocks.uniforms[0]).toBe(uniform);
  expect(blocks.waits[0] / wait).toBeCloseTo(1, 14);
});
