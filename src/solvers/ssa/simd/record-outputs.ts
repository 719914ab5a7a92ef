import { field, pairBytes, register, type Layout, type Row } from './layout.js';
import { advanceBy, block, get, int, locals, read, set, write } from '../../../math/wasm/text.js';

/**
 * For each lane in a mask: logs the outputs that come before its chosen reaction, and halts it if it has reached its
 * pause, has an unfit rate, has chosen a watched row or finds the log full.
 */
export function settleFunction(layout: Layout, rows: readonly Row[], times: number): string {
  const own = (type: string, offset: number): string => `(${type}.load offset=${offset} ${get('at')})`;
  const keep = (type: string, offset: number, value: string): string =>
    `(${type}.store offset=${offset} ${get('at')} ${value})`;
  const unwatched = rows.filter(({ watched }) => !watched).length;
  const copies = Array.from(
    { length: layout.variables },
    (_, i) => `(f64.store offset=${8 * (i + 1)} ${get('entry')} ${own('f64', field.variables + i * pairBytes)})`,
  );
  return block(
    'func $settle (param $mask i32)',
    `${locals('i32', ['lane', 'at', 'output', 'entry'])} ${locals('f64', ['time', 'next'])}`,
    set('entry', read(register.logEnd)),
    block(
      'loop $lanes',
      set('lane', `(i32.ctz ${get('mask')})`),
      set('at', `(i32.mul (i32.shr_u ${get('lane')} ${int(1)}) ${int(layout.pairSize)})`),
      advanceBy('at', `(i32.add ${int(layout.pairs)} (i32.shl (i32.and ${get('lane')} ${int(1)}) ${int(3)}))`),
      set('output', own('i32', field.output)),
      set('time', own('f64', field.time)),
      block(
        'block $settled',
        block(
          'block $halt',
          `(br_if $halt (i32.eqz (f64.lt ${get('time')} ${own('f64', field.pauseAt)})))`,
          `(br_if $halt (i32.le_s ${own('i32', field.chosen)} ${int(-unwatched)}))`,
          block(
            'loop $outputs',
            set('next', `(f64.load offset=${times} (i32.shl ${get('output')} ${int(3)}))`),
            `(br_if $settled (f64.ge ${get('next')} ${get('time')}))`,
            `(br_if $halt (i32.eq ${get('entry')} ${int(layout.logLimit)}))`,
            `(i32.store ${get('entry')} ${get('output')})`,
            ...copies,
            advanceBy('entry', int(layout.entrySize)),
            advanceBy('output', int(1)),
            '(br $outputs)',
          ),
        ),
        write(register.halted, `(i32.or ${read(register.halted)} (i32.shl ${int(1)} ${get('lane')}))`),
      ),
      keep('i32', field.output, get('output')),
      keep('f64', field.stop, `(f64.min ${get('next')} ${own('f64', field.pauseAt)})`),
      `(br_if $lanes (local.tee $mask (i32.and ${get('mask')} (i32.sub ${get('mask')} ${int(1)}))))`,
    ),
    write(register.logEnd, get('entry')),
  );
}
