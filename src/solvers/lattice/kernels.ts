// The inner loops of the lattice, in WebAssembly. Arguments are addresses and lengths in bytes.
import compile from 'watr/compile';
import { advanceBy, block, get, int, load, locals, real, set, store, zeros } from '../../math/wasm/text.js';

const plus = (a: string, b: string): string => `(i32.add ${a} ${b})`;
const minus = (a: string, b: string): string => `(i32.sub ${a} ${b})`;
const at = (array: string, index: string): string => plus(get(array), get(index));
/** An instruction on one double. */
const scalar = (operation: string, ...args: string[]): string => `(f64.${operation} ${args.join(' ')})`;
const number = (address: string, offset = 0): string => scalar(`load offset=${offset}`, address);
const integers = (names: string): string => names.replace(/\w+/g, '(param $$$& i32)');
const each = (count: number, line: (k: number) => string): string =>
  Array.from({ length: count }, (_, k) => line(k)).join('\n');
const accumulate = (k: number, value: string): string => set(`sum${k}`, real('add', get(`sum${k}`), value));

/** Runs the body at least once, with `counter` from 0 up to `end`. */
function repeat(counter: string, step: number, end: string, ...body: string[]): string {
  const again = `(br_if $${counter}s (i32.lt_u ${get(counter)} ${get(end)}))`;
  return set(counter, int(0)) + block(`loop $${counter}s`, ...body, advanceBy(counter, int(step)), again);
}

/** Sets `total` to the sum of a term over half a band. The term is of the pair at an offset from `column`. */
function sumOverHalf(term: (offset: number) => string): string {
  return [
    each(2, (k) => set(`sum${k}`, zeros)),
    repeat(
      'column',
      32,
      'half',
      each(2, (k) => accumulate(k, term(16 * k))),
    ),
    accumulate(0, get('sum1')),
    set('total', scalar('add', real('extract_lane 0', get('sum0')), real('extract_lane 1', get('sum0')))),
  ].join('\n');
}

const rateTimesValue = (offset: number): string =>
  real('mul', load(offset, at('rates', 'column')), load(offset, at('values', 'column')));

/** `out = base + factor · L · vector`, eight rows at a time. An entry of the table is a diagonal's address and shift. */
const product = block(
  `func (export "product") ${integers('out base')} (param $factor f64) ${integers('vector table entries bytes')}`,
  locals('i32', ['column', 'entry', 'rates', 'values']),
  locals('v128', ['sum0', 'sum1', 'sum2', 'sum3']),
  repeat(
    'column',
    64,
    'bytes',
    each(4, (k) => set(`sum${k}`, zeros)),
    repeat(
      'entry',
      8,
      'entries',
      set('rates', `(i32.load ${at('table', 'entry')})`),
      set('values', plus(`(i32.load offset=4 ${at('table', 'entry')})`, get('vector'))),
      each(4, (k) => accumulate(k, rateTimesValue(16 * k))),
    ),
    each(4, (k) => {
      const change = real('mul', real('splat', get('factor')), get(`sum${k}`));
      return store(16 * k, at('out', 'column'), real('add', load(16 * k, at('base', 'column')), change));
    }),
  ),
);

// A row of a band is `half` bytes left of the diagonal, the diagonal, `half` bytes right of it, and three zeros.
// `pivot` is the address of a diagonal entry, and `pitch` the length of a row.

/** Finds the multiplier of the k-th of four pivot rows, given those before it. */
function multiplier(k: number): string {
  let value = number(get('entry'), 8 * k);
  for (let j = 0; j < k; j++)
    value = scalar('sub', value, scalar('mul', get(`l${j}`), number(get(`pivot${j}`), 8 * (k - j))));
  return [
    set(`pivot${k}`, k === 0 ? get('next') : at(`pivot${k - 1}`, 'pitch')),
    set(`l${k}`, scalar('mul', value, number(get(`pivot${k}`)))),
    scalar(`store offset=${8 * k}`, get('entry'), get(`l${k}`)),
    set(`m${k}`, real('splat', get(`l${k}`))),
  ].join('\n');
}

function eliminate(pair: number): string {
  const offset = 32 + 16 * pair;
  const term = (k: number): string => real('mul', get(`m${k}`), load(offset - 8 * k, at(`pivot${k}`, 'column')));
  const all = real('add', real('add', term(0), term(1)), real('add', term(2), term(3)));
  return store(offset, at('entry', 'column'), real('sub', load(offset, at('entry', 'column')), all));
}

/**
 * Gaussian elimination in place, four pivot rows at a time, which leaves the reciprocal of each pivot on the diagonal.
 * As in the method of Grassmann, Taksar and Heyman, a pivot comes from the known sum of its row. Subtraction would lose
 * rare escapes, and all else over a horizon that is 1e16 times the quickest jump.
 */
const factor = block(
  `func (export "factor") ${integers('pivot pitch rowSum half rows')}`,
  locals('i32', ['row', 'group', 'column', 'entry', 'next', 'rates', 'values', 'pivot0', 'pivot1', 'pivot2', 'pivot3']),
  locals('f64', ['total', 'l0', 'l1', 'l2', 'l3']),
  locals('v128', ['sum0', 'sum1', 'm0', 'm1', 'm2', 'm3']),
  repeat(
    'row',
    1,
    'rows',
    set('rates', minus(get('pivot'), get('half'))),
    set('values', minus(get('rowSum'), get('half'))),
    set('next', minus(get('pivot'), `(i32.mul ${get('pitch')} (i32.shr_u ${get('half')} ${int(3)}))`)),
    repeat(
      'group',
      32,
      'half',
      set('entry', at('rates', 'group')),
      each(4, multiplier),
      repeat('column', 32, 'half', each(2, eliminate)),
      set('next', at('pivot3', 'pitch')),
    ),
    sumOverHalf(rateTimesValue),
    scalar('store', get('rowSum'), scalar('sub', number(get('rowSum')), get('total'))),
    sumOverHalf((offset) => load(offset + 8, at('pivot', 'column'))),
    scalar('store', get('pivot'), scalar('div', scalar('const 1'), scalar('sub', number(get('rowSum')), get('total')))),
    advanceBy('pivot', get('pitch')),
    advanceBy('rowSum', int(8)),
  ),
);

/** One triangular solve in place. It goes down or up the rows as `pitch` and `step` say, over the half at `side`. */
function substitution(part: 'lower' | 'upper', transposed: boolean): string {
  const finish = (value: string): string =>
    scalar('store', get('entry'), part === 'upper' ? scalar('mul', value, number(get('pivot'))) : value);
  const scatter = (k: number): string => {
    const change = real('mul', load(16 * k, at('rates', 'column')), get('sum0'));
    return store(16 * k, at('values', 'column'), real('sub', load(16 * k, at('values', 'column')), change));
  };
  const own = number(get('entry'));
  const body = transposed
    ? [finish(own), set('sum0', real('splat', own)), repeat('column', 32, 'half', each(2, scatter))]
    : [sumOverHalf(rateTimesValue), finish(scalar('sub', own, get('total')))];
  return block(
    `func (export "${part}${transposed ? 'Transposed' : ''}") ${integers('pivot pitch entry step side half rows')}`,
    locals('i32', ['row', 'column', 'rates', 'values']),
    locals('f64', ['total']),
    locals('v128', ['sum0', 'sum1']),
    repeat(
      'row',
      1,
      'rows',
      set('rates', at('pivot', 'side')),
      set('values', at('entry', 'side')),
      ...body,
      advanceBy('pivot', get('pitch')),
      advanceBy('entry', get('step')),
    ),
  );
}

const text = block(
  'module (import "host" "memory" (memory 1))',
  product,
  factor,
  ...[false, true].flatMap((transposed) => [substitution('lower', transposed), substitution('upper', transposed)]),
);

type Name = 'product' | 'factor' | `${'lower' | 'upper'}${'' | 'Transposed'}`;
export type Kernels = Readonly<Record<Name, (...args: number[]) => void>>;

let compiled: WebAssembly.Module | undefined;

/** The kernels over a new memory of so many doubles, all 0. */
export function createKernels(doubles: number): { kernels: Kernels; heap: Float64Array } {
  compiled ??= new WebAssembly.Module(compile(text) as BufferSource);
  const memory = new WebAssembly.Memory({ initial: Math.ceil(doubles / 8192) });
  const kernels = new WebAssembly.Instance(compiled, { host: { memory } }).exports as Kernels;
  return { kernels, heap: new Float64Array(memory.buffer) };
}
