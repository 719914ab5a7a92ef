import { advanceBy, get, int, load, real, set, store } from '../../math/wasm/text.js';
import compile from 'watr/compile';

// The inner loops of the lattice. Arguments are addresses and lengths in bytes.

const plus = (a: string, b: string): string => `(i32.add ${a} ${b})`;
const minus = (a: string, b: string): string => `(i32.sub ${a} ${b})`;
const at = (array: string, index: string): string => plus(get(array), get(index));
const number = (offset: number, address: string): string => `(f64.load offset=${offset} ${address})`;
const both = (value: string): string => real('splat', value);
const locals = (type: string, names: string): string => names.replace(/\w+/g, `(local $$$& ${type})`);
const parameters = (names: string): string => names.replace(/\w+/g, '(param $$$& i32)');
const four = (line: (k: number) => string): string => [0, 1, 2, 3].map(line).join('\n');

/** Runs the body at least once, with `counter` from 0 up to `end`. */
const repeat = (counter: string, step: number, end: string, body: string): string => `
  ${set(counter, int(0))}
  (loop $${counter}s ${body} ${advanceBy(counter, int(step))} (br_if $${counter}s (i32.lt_u ${get(counter)} ${end})))`;

/** `out = base + factor · L · vector`. An entry of the table is the address of a diagonal and its shift. */
const product = `
  (func (export "product") ${parameters('out base')} (param $factor f64) ${parameters('vector table entries bytes')}
    ${locals('i32', 'row entry rates values')} ${locals('v128', 'sum0 sum1 sum2 sum3')}
    ${repeat(
      'row',
      64,
      get('bytes'),
      `
      ${four((k) => set(`sum${k}`, '(v128.const i64x2 0 0)'))}
      ${repeat(
        'entry',
        8,
        get('entries'),
        `
        ${set('rates', plus(`(i32.load ${at('table', 'entry')})`, get('row')))}
        ${set('values', plus(`(i32.load offset=4 ${at('table', 'entry')})`, at('vector', 'row')))}
        ${four((k) => set(`sum${k}`, real('add', get(`sum${k}`), real('mul', load(16 * k, get('rates')), load(16 * k, get('values'))))))}`,
      )}
      ${four((k) => store(16 * k, at('out', 'row'), real('add', load(16 * k, at('base', 'row')), real('mul', both(get('factor')), get(`sum${k}`)))))}`,
    )})`;

// A row of a band is `half` bytes left of the diagonal, the diagonal, `half` bytes right of it, and three zeros.
// `pivot` is the address of a diagonal entry, and `pitch` the length of a row.

/** Finds the multiplier of the k-th of four pivot rows, given those before it. */
function multiplier(k: number): string {
  let value = number(8 * k, get('entry'));
  for (let j = 0; j < k; j++)
    value = `(f64.sub ${value} (f64.mul ${get(`l${j}`)} ${number(8 * (k - j), get(`pivot${j}`))}))`;
  return `
    ${set(`pivot${k}`, k === 0 ? get('next') : at(`pivot${k - 1}`, 'pitch'))}
    ${set(`l${k}`, `(f64.mul ${value} ${number(0, get(`pivot${k}`))})`)}
    (f64.store offset=${8 * k} ${get('entry')} ${get(`l${k}`)})
    ${set(`m${k}`, both(get(`l${k}`)))}`;
}

function eliminate(offset: number): string {
  const term = (k: number): string => real('mul', get(`m${k}`), load(offset + 32 - 8 * k, at(`pivot${k}`, 'column')));
  const all = real('add', real('add', term(0), term(1)), real('add', term(2), term(3)));
  return store(offset + 32, at('entry', 'column'), real('sub', load(offset + 32, at('entry', 'column')), all));
}

/** Gaussian elimination in place, four pivot rows at a time. It leaves the reciprocal of each pivot on the diagonal. */
const factor = `
  (func (export "factor") ${parameters('pivot pitch half rows')}
    ${locals('i32', 'row group column entry next pivot0 pivot1 pivot2 pivot3')}
    ${locals('f64', 'l0 l1 l2 l3')} ${locals('v128', 'm0 m1 m2 m3')}
    ${repeat(
      'row',
      1,
      get('rows'),
      `
      ${set('next', minus(get('pivot'), `(i32.mul ${get('pitch')} (i32.shr_u ${get('half')} ${int(3)}))`))}
      ${repeat(
        'group',
        32,
        get('half'),
        `
        ${set('entry', minus(at('pivot', 'group'), get('half')))}
        ${four(multiplier)}
        ${repeat('column', 32, get('half'), eliminate(0) + eliminate(16))}
        ${set('next', at('pivot3', 'pitch'))}`,
      )}
      (f64.store ${get('pivot')} (f64.div (f64.const 1) ${number(0, get('pivot'))}))
      ${advanceBy('pivot', get('pitch'))}`,
    )})`;

/** One triangular solve in place. It goes down or up the rows as `pitch` and `step` say, over the part at `side`. */
function substitution(name: string, scaled: boolean, transposed: boolean): string {
  const scale = (value: string): string => (scaled ? `(f64.mul ${value} ${number(0, get('pivot'))})` : value);
  const [rate, value] = ['rates', 'values'].map((array) => (k: number) => load(16 * k, at(array, 'column')));
  const gather = (k: number): string => set(`sum${k}`, real('add', get(`sum${k}`), real('mul', rate(k), value(k))));
  const scatter = (k: number): string =>
    store(16 * k, at('values', 'column'), real('sub', value(k), real('mul', rate(k), get('sum0'))));
  const lanes = `(f64.add (f64x2.extract_lane 0 ${get('sum0')}) (f64x2.extract_lane 1 ${get('sum0')}))`;
  const byRow = `
    ${[0, 1].map((k) => set(`sum${k}`, '(v128.const i64x2 0 0)')).join(' ')}
    ${repeat('column', 32, get('half'), gather(0) + gather(1))}
    ${set('sum0', real('add', get('sum0'), get('sum1')))}
    (f64.store ${get('entry')} ${scale(`(f64.sub ${number(0, get('entry'))} ${lanes})`)})`;
  const byColumn = `
    ${set('own', scale(number(0, get('entry'))))}
    (f64.store ${get('entry')} ${get('own')})
    ${set('sum0', both(get('own')))}
    ${repeat('column', 32, get('half'), scatter(0) + scatter(1))}`;
  return `
    (func (export "${name}") ${parameters('pivot pitch entry step side half rows')}
      ${locals('i32', 'row column rates values')} ${locals('f64', 'own')} ${locals('v128', 'sum0 sum1')}
      ${repeat(
        'row',
        1,
        get('rows'),
        `
        ${set('rates', at('pivot', 'side'))}
        ${set('values', at('entry', 'side'))}
        ${transposed ? byColumn : byRow}
        ${advanceBy('pivot', get('pitch'))}
        ${advanceBy('entry', get('step'))}`,
      )})`;
}

const substitutions = [
  substitution('lower', false, false),
  substitution('upper', true, false),
  substitution('lowerTransposed', false, true),
  substitution('upperTransposed', true, true),
];

type Name = 'product' | 'factor' | `${'lower' | 'upper'}${'' | 'Transposed'}`;
export type Kernels = Readonly<Record<Name, (...args: number[]) => void>>;

let compiled: WebAssembly.Module | undefined;

/** The kernels over a new memory of so many doubles, all 0. */
export function createKernels(doubles: number): { kernels: Kernels; heap: Float64Array } {
  compiled ??= new WebAssembly.Module(
    compile(
      `(module (import "host" "memory" (memory 1)) ${product} ${factor} ${substitutions.join('')})`,
    ) as BufferSource,
  );
  const memory = new WebAssembly.Memory({ initial: Math.ceil(doubles / 8192) });
  const kernels = new WebAssembly.Instance(compiled, { host: { memory } }).exports as Kernels;
  return { kernels, heap: new Float64Array(memory.buffer) };
}
