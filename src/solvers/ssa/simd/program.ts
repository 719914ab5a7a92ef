import { InputError } from '../../../errors.js';
import { limits } from '../../../limits.js';
import type { Expression } from '../../../math/expression/expression.js';
import type { Operator } from '../../../math/expression/operators.js';
import { advanceBy, block, get, int, locals, read, set, when, write } from '../../../math/wasm/text.js';
import type { Kinetics } from '../../../model/kinetics/kinetics.js';
import { calledFunction, memoBytes } from './calls.js';
import { blockBytes, field, layOut, pairBytes, register, rowsOf, type Layout, type Row } from './layout.js';
import { refillFunction } from './random.js';
import { writeStep, type Step } from './step.js';

/** A network's kernel as WebAssembly text, and what its caller must put into its memory. */
export interface Program {
  readonly text: string;
  readonly layout: Layout;
  readonly rows: readonly Row[];
  readonly constants: readonly Expression[];
  readonly called: ReadonlySet<Operator>;
  /** The address of the tables of remembered calls, which must be filled with NaN. */
  readonly memos: number;
  /** The address of the output times. Nothing lies past them. */
  readonly times: number;
}

/** V8 allows a function 50,000. */
const mostLocals = 49_000;

function checkSize(size: number, limit: number): void {
  if (size > limit)
    throw new InputError('this network is too large for the simd method. Use rejection, or leave the method out.');
}

export function writeProgram(kinetics: Kinetics): Program {
  checkSize(kinetics.homogeneous.length + kinetics.network.species.length, limits.simdSize);
  const rows = rowsOf(kinetics);
  const layout = layOut(kinetics.network.species.length + kinetics.settable.length, rows.length);
  const step = writeStep(kinetics, rows, layout);
  checkSize(step.locals.length, mostLocals);
  const { constants, called } = step;
  const memos = layout.constants + constants.length * pairBytes;
  const calls = [...called].map((operator, i) => calledFunction(operator, memos + i * memoBytes));
  const times = memos + calls.length * memoBytes;
  const text = block(
    'module',
    ...calls.map(({ declaration }) => declaration),
    `(memory (export "memory") ${Math.ceil(times / 2 ** 16)})`,
    ...calls.map(({ definition }) => definition),
    refillFunction(),
    recordOutputsFunction(layout, rows, times),
    advanceFunction(layout, step),
  );
  return { text, layout, rows, constants, called, memos, times };
}

/**
 * `advance(lanes, rounds)` steps the first so many lanes until one halts, for at most so many rounds, and returns the
 * rounds that are left.
 */
function advanceFunction(layout: Layout, step: Step): string {
  return block(
    'func (export "advance") (param $lanes i32) (param $rounds i32) (result i32)',
    locals('i32', ['pair', 'end', 'cursor', 'stride', 'last', 'row0', 'row1', 'usual', 'unusual']),
    locals('v128', step.locals),
    set('cursor', read(register.cursor)),
    set('end', `(i32.shr_u (i32.add ${get('lanes')} ${int(1)}) ${int(1)})`),
    set('last', `(i32.sub ${int(blockBytes)} (i32.mul ${get('end')} ${int(pairBytes)}))`),
    set('end', `(i32.add ${int(layout.pairs)} (i32.mul ${get('end')} ${int(layout.pairSize)}))`),
    ';; A lone run leaves the second number of each pair for its next step.',
    set('stride', `(select ${int(8)} ${int(pairBytes)} (i32.eq ${get('lanes')} ${int(1)}))`),
    write(register.halted, int(0)),
    block(
      'loop $round',
      when(`(i32.gt_u ${get('cursor')} ${get('last')})`, '(call $refill)', set('cursor', int(0))),
      set('pair', get('end')),
      set('usual', int(0)),
      block(
        'loop $pairs',
        advanceBy('pair', int(-layout.pairSize)),
        ...step.lines,
        set('usual', `(i32.add (i32.shl ${get('usual')} ${int(2)}) (i64x2.bitmask ${step.usual}))`),
        advanceBy('cursor', get('stride')),
        `(br_if $pairs (i32.ne ${get('pair')} ${int(layout.pairs)}))`,
      ),
      advanceBy('rounds', int(-1)),
      set(
        'unusual',
        `(i32.and (i32.xor ${get('usual')} ${int(-1)}) (i32.sub (i32.shl ${int(1)} ${get('lanes')}) ${int(1)}))`,
      ),
      `(br_if $round (i32.and (i32.eqz ${get('unusual')}) (i32.ne ${get('rounds')} ${int(0)})))`,
      when(get('unusual'), `(call $recordOutputs ${get('unusual')})`),
      `(br_if $round (i32.and (i32.eqz ${read(register.halted)}) (i32.ne ${get('rounds')} ${int(0)})))`,
    ),
    write(register.cursor, get('cursor')),
    get('rounds'),
  );
}

/**
 * For each lane in a mask: logs the outputs that come before its chosen reaction, and halts it if it has reached its
 * pause, has an invalid rate, has chosen a watched row or finds the log full.
 */
function recordOutputsFunction(layout: Layout, rows: readonly Row[], times: number): string {
  const own = (type: string, offset: number): string => `(${type}.load offset=${offset} ${get('at')})`;
  const keep = (type: string, offset: number, value: string): string =>
    `(${type}.store offset=${offset} ${get('at')} ${value})`;
  const unwatched = rows.filter(({ watched }) => !watched).length;
  const copies = Array.from(
    { length: layout.variables },
    (_, i) => `(f64.store offset=${8 * (i + 1)} ${get('entry')} ${own('f64', field.variables + i * pairBytes)})`,
  );
  return block(
    'func $recordOutputs (param $mask i32)',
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
        'block $recorded',
        block(
          'block $halt',
          `(br_if $halt (i32.eqz (f64.lt ${get('time')} ${own('f64', field.pauseAt)})))`,
          `(br_if $halt (i32.le_s ${own('i32', field.chosen)} ${int(-unwatched)}))`,
          block(
            'loop $outputs',
            set('next', `(f64.load offset=${times} (i32.shl ${get('output')} ${int(3)}))`),
            `(br_if $recorded (f64.ge ${get('next')} ${get('time')}))`,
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
