import { operations, type Operator } from '../../../math/expression/operators.js';
import { largestWholePower } from '../../../math/wasm/formulas.js';
import { block, get, int, locals, real, set } from '../../../math/wasm/text.js';

/** The import of an operation that has no instruction, and the function that applies it to a pair. */
export function calledFunction(operator: Operator): { declaration: string; definition: string } {
  const args = ['x', 'y'].slice(0, operations[operator].arity[1]);
  const half = (lane: number): string =>
    `(call $scalar.${operator} ${args.map((name) => `(f64x2.extract_lane ${lane} ${get(name)})`).join(' ')})`;
  return {
    declaration: `(import "scalar" "${operator}" (func $scalar.${operator} (param${' f64'.repeat(args.length)}) (result f64)))`,
    definition: block(
      `func $${operator} ${args.map((name) => `(param $${name} v128)`).join(' ')} (result v128)`,
      operator === 'power' ? wholePower() : '',
      `(f64x2.replace_lane 1 (f64x2.splat ${half(0)}) ${half(1)})`,
    ),
  };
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
