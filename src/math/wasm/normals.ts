import { factorial, series } from './elementary.js';
import { advanceBy, block, get, int, load, locals, set, store } from './text.js';
import { advance, output } from './xoroshiro.js';

/** The bytes of the eight doubles that one turn makes. */
export const turnBytes = 64;

const single = (operation: string, ...args: string[]): string => `(f32x4.${operation} ${args.join(' ')})`;
const whole = (operation: string, ...args: string[]): string => `(i32x4.${operation} ${args.join(' ')})`;

/**
 * `normals(at, end)` fills a range of memory with standard normal variates, by the method of Box and Muller. It works in
 * single precision, four at a time: each is good to 1e-7, and the tail ends at 6.66, beyond which the chance is 3e-11.
 * `generators` is the address of a pair of generators, and `number` gives a constant as four singles.
 */
export function normalsFunction(generators: number, number: (value: number) => string): string {
  const polynomial = (coefficients: number[], x: string): string =>
    coefficients.map(number).reduceRight((higher, term) => single('add', single('mul', higher, x), term));
  const times = (a: string, b: string): string => single('mul', get(a), get(b));
  const alternating = (first: number, terms: number): number[] =>
    series(terms, (k) => (k % 2 ? -1 : 1) / factorial(2 * k + first));

  // The square of the radius is -2 log u. With u = 2^k m and m near 1, log m = 2 atanh(s) for s = (m - 1) / (m + 1).
  const radius = [
    set('u', single('convert_i32x4_s', whole('shr_u', output('s0', 's1'), int(1)))),
    ...advance('s0', 's1'),
    set('u', single('mul', single('add', get('u'), number(0.5)), number(2 ** -31))),
    set('k', whole('shr_s', whole('sub', get('u'), number(Math.SQRT1_2)), int(23))),
    set('m', whole('sub', get('u'), whole('shl', get('k'), int(23)))),
    set('s', single('div', single('sub', get('m'), number(1)), single('add', get('m'), number(1)))),
    set('square', times('s', 's')),
    set('s', single('mul', get('s'), polynomial([4, 4 / 3, 4 / 5, 4 / 7], get('square')))),
    set('k', single('mul', single('convert_i32x4_s', get('k')), number(-2 * Math.LN2))),
    set('radius', single('sqrt', single('sub', get('k'), get('s')))),
  ];
  // Half of the angle lies within ±π/2, where short series do.
  const halfAngle = [
    set('u', single('mul', single('convert_i32x4_s', output('s0', 's1')), number(Math.PI * 2 ** -32))),
    ...advance('s0', 's1'),
    set('square', times('u', 'u')),
    set('sine', single('mul', get('u'), polynomial(alternating(1, 6), get('square')))),
    set('cosine', polynomial(alternating(0, 7), get('square'))),
  ];
  const emit = (offset: number, direction: string): string[] => [
    set('u', single('mul', get('radius'), direction)),
    store(offset, get('at'), `(f64x2.promote_low_f32x4 ${get('u')})`),
    set('u', `(i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 ${get('u')} ${get('u')})`),
    store(offset + 16, get('at'), `(f64x2.promote_low_f32x4 ${get('u')})`),
  ];
  return block(
    'func (export "normals") (param $at i32) (param $end i32)',
    locals('v128', ['s0', 's1', 'mix', 'u', 'k', 'm', 's', 'square', 'radius', 'sine', 'cosine']),
    set('s0', load(generators)),
    set('s1', load(generators + 16)),
    block(
      'loop $turns',
      ...radius,
      ...halfAngle,
      ...emit(0, single('sub', times('cosine', 'cosine'), times('sine', 'sine'))),
      ...emit(32, single('mul', get('sine'), single('add', get('cosine'), get('cosine')))),
      advanceBy('at', int(turnBytes)),
      `(br_if $turns (i32.lt_u ${get('at')} ${get('end')}))`,
    ),
    store(generators, int(0), get('s0')),
    store(generators + 16, int(0), get('s1')),
  );
}
