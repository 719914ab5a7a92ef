import { advanceBy, block, get, int, load, locals, real, set, store } from '../../math/wasm/text.js';

// Loops over pairs of paths as WebAssembly text, and those of them that are the same for every equation.

/** The bytes of a pair of doubles. States and variates lie pair of paths by pair, and values observable by observable. */
export const pairBytes = 16;

export const splat = (name: string): string => `(f64x2.splat ${get(name)})`;
export const lane = (name: string, index: number): string => `(f64x2.extract_lane ${index} ${get(name)})`;
export const head = (name: string, whole: string[], doubles: string[] = [], result = ''): string =>
  [
    `func (export "${name}")`,
    ...whole.map((each) => `(param $${each} i32)`),
    ...doubles.map((each) => `(param $${each} f64)`),
    result && `(result ${result})`,
  ].join(' ');

/** A loop over `$pairs`, in which each address moves on by so many pairs of doubles. */
export const overPairs = (strides: Record<string, number>, body: readonly string[]): string =>
  block(
    'loop $next',
    body.join('\n'),
    ...Object.entries(strides).map(([name, stride]) => advanceBy(name, int(stride * pairBytes))),
    `(br_if $next (local.tee $pairs (i32.sub ${get('pairs')} ${int(1)})))`,
  );

export interface ArrayFunctions {
  /** Writes `weight · (a + sign · b)`. */
  readonly blend: (a: number, b: number, target: number, pairs: number, weight: number, sign: number) => void;
  /** Leaves, by lane: the sums of the distances from the first value, of their squares and of the gaps between neighbours; the least; the greatest. */
  readonly summarize: (source: number, pairs: number) => void;
  /** Writes the mean of each pair, as single doubles. */
  readonly average: (source: number, target: number, pairs: number) => void;
  /** Replaces the second number of each pair by `first` times the first plus `second` times itself. */
  readonly correlate: (source: number, pairs: number, first: number, second: number) => void;
}

/** `summary` is the address at which `summarize` leaves its five pairs. */
export const arrayFunctions = (summary: number): string[] => [
  blendFunction(),
  summarizeFunction(summary),
  averageFunction(),
  correlateFunction(),
];

function blendFunction(): string {
  const total = real('add', load(0, get('a')), real('mul', splat('sign'), load(0, get('b'))));
  return block(
    head('blend', ['a', 'b', 'target', 'pairs'], ['weight', 'sign']),
    overPairs({ a: 1, b: 1, target: 1 }, [store(0, get('target'), real('mul', splat('weight'), total))]),
  );
}

function summarizeFunction(summary: number): string {
  const results = ['distances', 'squares', 'gaps', 'least', 'greatest'];
  const update = (name: string, operation: string, value: string): string =>
    set(name, real(operation, get(name), value));
  return block(
    head('summarize', ['source', 'pairs']),
    locals('v128', [...results, 'first', 'previous', 'x', 'distance']),
    ...['first', 'previous', 'least', 'greatest'].map((name) => set(name, `(v128.load64_splat ${get('source')})`)),
    overPairs({ source: 1 }, [
      set('x', load(0, get('source'))),
      set('distance', real('sub', get('x'), get('first'))),
      update('distances', 'add', get('distance')),
      update('squares', 'add', real('mul', get('distance'), get('distance'))),
      update('gaps', 'add', real('abs', real('sub', get('x'), get('previous')))),
      update('least', 'pmin', get('x')),
      update('greatest', 'pmax', get('x')),
      set('previous', get('x')),
    ]),
    ...results.map((name, i) => store(summary + i * pairBytes, int(0), get(name))),
  );
}

const half = (index: number): string => `(f64.load offset=${8 * index} ${get('source')})`;

const averageFunction = (): string =>
  block(
    head('average', ['source', 'target', 'pairs']),
    overPairs({ source: 1, target: 0.5 }, [
      `(f64.store ${get('target')} (f64.mul (f64.add ${half(0)} ${half(1)}) (f64.const 0.5)))`,
    ]),
  );

function correlateFunction(): string {
  const mixed = `(f64.add (f64.mul ${get('first')} ${half(0)}) (f64.mul ${get('second')} ${half(1)}))`;
  return block(
    head('correlate', ['source', 'pairs'], ['first', 'second']),
    overPairs({ source: 1 }, [`(f64.store offset=8 ${get('source')} ${mixed})`]),
  );
}
