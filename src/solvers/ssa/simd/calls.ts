import { operations, type Operator } from '../../../math/expression/operators.js';
import { largestWholePower } from '../../../math/wasm/formulas.js';
import { block, get, int, locals, real, set, when } from '../../../math/wasm/text.js';

/** An entry of a table of remembered calls holds up to two arguments, and then the value. */
const entryBytes = 24;
const hashBits = 12;
export const memoBytes = entryBytes << hashBits;

/** Odd multipliers that carry every bit of an argument into the top bits of a hash. */
const mixers = ['0x9e3779b97f4a7c15', '0xc2b2ae3d27d4eb4f'];

/**
 * The import of an operation that has no instruction, and the function that applies it to a pair. Arguments come from
 * counts and so recur, and looking a value up in the table at `memo` is far quicker than a call to JavaScript.
 */
export function calledFunction(operator: Operator, memo: number): { declaration: string; definition: string } {
  const args = ['x', 'y'].slice(0, operations[operator].arity[1]);
  const half = (lane: number): string => remembered(operator, memo, args, lane);
  return {
    declaration: `(import "scalar" "${operator}" (func $scalar.${operator} (param${' f64'.repeat(args.length)}) (result f64)))`,
    definition: block(
      `func $${operator} ${args.map((name) => `(param $${name} v128)`).join(' ')} (result v128)`,
      locals('i32', ['entry']),
      operator === 'power' ? wholePower() : '',
      block('f64x2.replace_lane 1', block('f64x2.splat', half(0)), half(1)),
    ),
  };
}

/** The value for one lane, which is worked out and stored unless its entry holds the same arguments, bit for bit. */
function remembered(operator: Operator, memo: number, args: readonly string[], lane: number): string {
  const keys = args.map((name) => `(i64x2.extract_lane ${lane} ${get(name)})`);
  const slot = (index: number): string => `offset=${memo + 8 * index} ${get('entry')}`;
  const hash = keys
    .map((key, i) => `(i64.mul ${key} (i64.const ${mixers[i]}))`)
    .reduce((a, b) => `(i64.add ${a} ${b})`);
  const missed = keys.map((key, i) => `(i64.ne ${key} (i64.load ${slot(i)}))`).reduce((a, b) => `(i32.or ${a} ${b})`);
  const value = `(call $scalar.${operator} ${keys.map((key) => `(f64.reinterpret_i64 ${key})`).join(' ')})`;
  return block(
    'block (result f64)',
    set('entry', `(i32.mul (i32.wrap_i64 (i64.shr_u ${hash} (i64.const ${64 - hashBits}))) ${int(entryBytes)})`),
    when(missed, ...keys.map((key, i) => `(i64.store ${slot(i)} ${key})`), `(f64.store ${slot(2)} ${value})`),
    `(f64.load ${slot(2)})`,
  );
}

/** Hill coefficients are mostly small whole numbers, for which multiplying is far quicker than a call. */
function wholePower(): string {
  const sameInBoth = `(i64x2.all_true ${real('eq', get('y'), `(f64x2.splat (f64.convert_i32_u ${get('left')}))`)})`;
  return [
    `${locals('i32', ['left'])} ${locals('v128', ['product'])}`,
    set('left', `(i32.trunc_sat_f64_u (f64x2.extract_lane 0 ${get('y')}))`),
    block(
      `if (i32.and ${sameInBoth} (i32.lt_u (i32.sub ${get('left')} ${int(1)}) ${int(largestWholePower)}))`,
      block(
        'then',
        set('product', get('x')),
        block(
          'loop $factors',
          `(if (i32.eqz (local.tee $left (i32.sub ${get('left')} ${int(1)}))) (then (return ${get('product')})))`,
          set('product', real('mul', get('product'), get('x'))),
          '(br $factors)',
        ),
      ),
    ),
  ].join('\n');
}
