import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import * as elementary from '../../src/math/elementary.js';
import { createStream } from '../../src/math/random/stream.js';
import { Uniforms } from '../../src/math/random/uniforms.js';

const { pow, log2, log10, hypot, atan2 } = elementary;
const { abs, PI } = Math;

const double = new Float64Array(1);
const bits = new BigInt64Array(double.buffer);
const rank = (x) => ((double[0] = x), bits[0]);
const moved = (x, ulps) => ((bits[0] = rank(x) + BigInt(ulps)), double[0]);
const ulpsApart = (a, b) => (Object.is(a, b) ? 0 : abs(Number(rank(a) - rank(b))));
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);

const special = [0, Number.MIN_VALUE, 1e-310, 2 ** -1022, 1e-200, 0.5, 1, 2, 3, 709.7, 710.4, 745, 1e22, 2 ** 53, 1e300]
  .concat(Number.MAX_VALUE, Infinity, NaN)
  .flatMap((x) => [x, -x]);

/** Both signs, and sizes that are moderate, near 1, or anywhere in the range of doubles. */
function draw(count, label) {
  const uniforms = new Uniforms(createStream([1, label]));
  const size = (octaves) => (1 + uniforms.next()) * pow(2, Math.floor(octaves * (2 * uniforms.next() - 1)));
  const kinds = [() => size(3), () => size(10), () => size(60), () => size(1020), () => 1 + size(25) * 2 ** -26];
  kinds.push(() => 1 - size(25) * 2 ** -26);
  return range(1, count).map((i) => (uniforms.next() < 0.5 ? -1 : 1) * kinds[i % kinds.length]());
}

/** Where one formula or one entry of a table gives way to the next. */
const seams = [
  ...range(-60, 60).map((k) => pow(2, k)),
  ...[10, 20, 25, 50, 0.75, 1.5, Math.SQRT1_2],
  ...range(0, 200).map((n) => ((n + 0.5) * Math.LN2) / 128),
  ...range(384, 768).flatMap((n) => [(n + 0.5) / 512, n / 512, n / 512 - 1]),
  ...range(0, 31).flatMap((j) => [(j + 0.5) / 32, 32 / (j + 0.5)]),
  ...range(0, 20).map((n) => ((n + 0.5) * PI) / 2),
].flatMap((x) => [x, -x]);

const names = 'exp expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh'.split(' ');
const slopes = { sin: Math.cos, cos: (x) => -Math.sin(x), acos: () => -1, cosh: (x) => x };

describe.each(names)('%s', (name) => {
  const [ours, engines] = [elementary[name], Math[name]];

  // The engine's own may be off by one or two as well.
  test("is the engine's, but for rounding", () => {
    const points = [...special, ...seams, ...draw(3000, name), 6381956970095103 * 2 ** 797, PI, 1e6 * PI];
    expect(points.filter((x) => ulpsApart(ours(x), engines(x)) > 3)).toEqual([]);
    for (const x of [0, -0, Infinity, -Infinity]) expect(ours(x)).toBe(engines(x));
  });

  test('is monotone from one double to the next', () => {
    const points = [...seams.flatMap((x) => range(-2, 1).map((ulps) => moved(x, ulps))), ...draw(3000, name)];
    const against = (x) => (ours(moved(x, 1)) - ours(x)) * Math.sign(x) * Math.sign(slopes[name]?.(x) ?? 1) < 0;
    const periodic = ['sin', 'cos', 'tan'].includes(name);
    expect(points.filter((x) => !(periodic && abs(x) > 1e6) && against(x))).toEqual([]);
  });
});

test.each(['pow', 'atan2', 'hypot'])("%s is the engine's, but for rounding", (name) => {
  const ys = draw(6001, 'y');
  const pairs = [
    ...special.flatMap((x) => special.map((y) => [x, y])),
    ...draw(6000, 'x').flatMap((x, i) => [
      [x, ys[(i + Math.floor(i / 6)) % 6000]],
      [abs(x), Math.min(1e6, abs(700 / Math.log(abs(x))))],
    ]),
  ];
  expect(pairs.filter(([x, y]) => ulpsApart(elementary[name](x, y), Math[name](x, y)) > 2)).toEqual([]);
});

test('a power is monotone in its base and in its exponent', () => {
  const bases = [...seams, ...draw(2000, 'base')].filter((x) => x > 0).flatMap((x) => [moved(x, -1), x]);
  for (const y of [0.01, 0.5, 1.3, 2, 3]) {
    const falls = (x) => pow(moved(x, 1), y) < pow(x, y) || (pow(x, moved(y, 1)) - pow(x, y)) * (x - 1) < 0;
    expect(bases.filter(falls)).toEqual([]);
  }
});

test('a huge exponent loses no digit', () => {
  // By 200-bit arithmetic. Node 20 is off in the 14th digit.
  expect(pow(1.0000002, 3e9)).toBe(3.772792735034506e260);
});

test('results that a double can hold are exact', () => {
  for (let k = -1074, power = Number.MIN_VALUE; k < 1024; k++, power *= 2) {
    expect([pow(2, k), log2(power)]).toEqual([power, k]);
  }
  for (const k of range(-307, 308)) expect([pow(10, k), log10(Number(`1e${k}`))]).toEqual([Number(`1e${k}`), k]);
  for (const base of range(2, 200)) {
    for (let k = 1, power = base; power < 2 ** 53; k++, power *= base) {
      expect([pow(base, k), pow(-base, k)]).toEqual([power, k % 2 ? -power : power]);
    }
    expect([pow(base, 0.5), pow(base * base, 1.5)]).toEqual([Math.sqrt(base), base * base * base]);
  }
  expect([hypot(3, 4), hypot(3 * 2 ** 900, 4 * 2 ** 900), hypot(1, 2, 2), hypot()]).toEqual([5, 5 * 2 ** 900, 3, 0]);
  expect([atan2(1, 1), elementary.acos(-1), elementary.exp(1)]).toEqual([PI / 4, PI, Math.E]);
});

test('every engine gives the same bits', () => {
  const points = draw(600, 'bits');
  const values = [...names, 'pow', 'atan2'].map((name) => points.map((x, i) => elementary[name](x, i / 7)));
  expect(createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 16)).toBe('83589cb292dfc5f7');
});
