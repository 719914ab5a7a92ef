import type { Stream } from '../../../math/random/stream.js';
import {
  advanceBy,
  assemble,
  bits,
  block,
  get,
  int,
  load,
  locals,
  real,
  set,
  store,
  word,
} from '../../../math/wasm/text.js';
import { advance, output, seedGenerators } from '../../../math/wasm/xoroshiro.js';
import { address, blockBytes, pairBytes, register } from './layout.js';

/**
 * 2 atanh(s) / s as a polynomial in s², interpolated at Chebyshev points for |s| ≤ 0.1716. Its error is below 1e-15.
 */
const series = [
  2.0000000000000004, 0.6666666666655292, 0.40000000061741614, 0.2857141602110767, 0.22223434547517906,
  0.18121934431215214, 0.16837659970680488,
];

const bitsOf = (value: number): bigint => new BigUint64Array(Float64Array.of(value).buffer)[0];

const patterns = {
  one: bitsOf(1),
  almostOne: bitsOf(1 - 2 ** -53),
  rootHalf: bitsOf(Math.SQRT1_2),
  exponentMask: 0xfffn << 52n,
  magic: bitsOf(2 ** 52 + 2048),
  minusLog2: bitsOf(-Math.LN2),
};
const coefficients = Object.fromEntries(series.map((coefficient, power) => [`series${power}`, bitsOf(coefficient)]));

/** They are loaded from memory, since V8 would build a literal anew at each use. */
const numbers = { ...patterns, ...coefficients };
const number = (name: string): string => load(address.numbers + pairBytes * Object.keys(numbers).indexOf(name));

/** Writes those numbers, and parts a stream into four generators: two for uniforms and then two for waits. */
export function seed(memory: ArrayBuffer, stream: Stream): void {
  const words = new BigUint64Array(memory);
  Object.values(numbers).forEach((value, i) =>
    words.fill(value, address.numbers / 8 + 2 * i, address.numbers / 8 + 2 * i + 2),
  );
  seedGenerators(memory, address.generators, stream, 2);
  new Int32Array(memory)[register.cursor / 4] = blockBytes;
}

/** One step of two generators. It leaves the top 52 bits of each output in `$u`, as a number from 1 to 2. */
const draw = (s0: string, s1: string): string[] => [
  set('u', bits('or', word('shr_u', output(s0, s1), int(12)), get('one'))),
  ...advance(s0, s1),
];

/**
 * The first half of -log u. With u = 2^k m and m near 1, log m = 2 atanh(s) for s = (m - 1) / (m + 1). This stores
 * -k log 2 among the waits and s among the ratios.
 */
function reduceLogarithm(): string[] {
  // The 12 bits of k, with their sign flipped, become the last digits of a double near 2^52.
  const k = real('sub', bits('xor', word('shr_u', get('exponent'), int(52)), get('magic')), get('magic'));
  return [
    set('exponent', bits('and', word('sub', get('u'), get('rootHalf')), get('exponentMask'))),
    set('m', word('sub', get('u'), get('exponent'))),
    store(address.ratios, get('at'), real('div', real('sub', get('m'), get('one')), real('add', get('m'), get('one')))),
    store(address.waits, get('at'), real('mul', k, get('minusLog2'))),
  ];
}

/** The second half. In a loop of its own, it has registers for its coefficients and no division to wait for. */
function finishLogarithm(): string[] {
  const horner = (terms: string[], x: string): string =>
    terms.reduceRight((higher, term) => real('add', real('mul', higher, x), term));
  // Pairing the terms halves the chain of operations that wait for each other.
  const names = Object.keys(coefficients).map(get);
  const pairs = names.flatMap((_, i) => (i % 2 ? [] : [horner(names.slice(i, i + 2), get('square'))]));
  const polynomial = horner(pairs, real('mul', get('square'), get('square')));
  return [
    set('s', load(address.ratios, get('at'))),
    set('square', real('mul', get('s'), get('s'))),
    store(address.waits, get('at'), real('sub', load(address.waits, get('at')), real('mul', get('s'), polynomial))),
  ];
}

function overBlock(name: string, constants: object, ...body: string[]): string[] {
  const next = `(br_if $${name} (i32.lt_u ${get('at')} ${int(blockBytes)}))`;
  return [
    ...Object.keys(constants).map((constant) => set(constant, number(constant))),
    set('at', int(0)),
    block(`loop $${name}`, ...body, advanceBy('at', int(pairBytes)), next),
  ];
}

/** `refill()` overwrites the block of uniforms, which lie in [0, 1), and that of waits, from uniforms in (0, 1). */
export function refillFunction(): string {
  const state = ['a0', 'a1', 'b0', 'b1'];
  return block(
    'func $refill (export "refill")',
    locals('i32', ['at']),
    locals('v128', [...state, ...Object.keys(numbers), 'mix', 'u', 'exponent', 'm', 's', 'square']),
    ...state.map((name, i) => set(name, load(address.generators + i * pairBytes))),
    ...overBlock(
      'draws',
      patterns,
      ...draw('a0', 'a1'),
      store(address.uniforms, get('at'), real('sub', get('u'), get('one'))),
      ...draw('b0', 'b1'),
      set('u', real('sub', get('u'), get('almostOne'))),
      ...reduceLogarithm(),
    ),
    ...state.map((name, i) => store(address.generators + i * pairBytes, int(0), get(name))),
    ...overBlock('series', coefficients, ...finishLogarithm()),
  );
}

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
