import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { createStream, splitStream } from '../../../src/math/random/stream.js';
import { Uniforms } from '../../../src/math/random/uniforms.js';

test('each uniform is the top 53 bits of the sum of pure-rand’s state', () => {
  const stream = createStream([7, 'test']);
  const uniforms = new Uniforms(stream);
  for (let draw = 0; draw < 2000; draw++) {
    const [a, b, c, d] = stream.getState().map((word) => BigInt(word >>> 0));
    const sum = BigInt.asUintN(64, (a << 32n) + b + (c << 32n) + d);
    expect(uniforms.next()).toBe(Number(sum >> 11n) / 2 ** 53);
    expect(stream.next() >>> 0).toBe(Number(BigInt.asUintN(32, sum)));
  }
});

test('the first draws of neighbouring seeds are uniform and uncorrelated', () => {
  const n = 4000;
  const first = Array.from({ length: n + 1 }, (_, seed) => new Uniforms(createStream([seed])).next() - 0.5);
  const average = (term) => first.slice(1).reduce((total, u, i) => total + term(u, first[i]), 0) / n;
  expect(Math.abs(average((u) => u))).toBeLessThan(4 / Math.sqrt(12 * n));
  expect(Math.abs(average((u) => u * u) - 1 / 12)).toBeLessThan(4 / Math.sqrt(180 * n));
  expect(Math.abs(average((u, v) => u * v))).toBeLessThan(4 / 12 / Math.sqrt(n));
});

test('split streams differ from each other and from what the parent gives next', () => {
  const parent = createStream([1]);
  const states = [...splitStream(parent, 3), parent].map((stream) => stream.getState().join());
  expect(new Set(states).size).toBe(4);
});

test('a stream starts from the SHA-256 of its key, in UTF-8', () => {
  const key = [7, 'α', 'batch', 17] as const;
  const digest = createHash('sha256').update(JSON.stringify(key)).digest();
  expect(createStream(key).getState()).toEqual([0, 4, 8, 12].map((offset) => digest.readInt32BE(offset)));
});
