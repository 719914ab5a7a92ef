import { InputError } from '../../errors.js';
import type { Expression } from '../../math/expression/expression.js';
import { operations, type Operator } from '../../math/expression/operators.js';
import { normalsFunction } from '../../math/wasm/normals.js';
import { block, get, load, locals, real, set, store } from '../../math/wasm/text.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Equation } from './equation.js';
import { arrayFunctions, head, lane, overPairs, pairBytes, splat, type ArrayFunctions } from './loops.js';
import { createRoutine, type Routine } from './routine.js';
import { commute, eulerStep, evaluateAt, heunStep, squaredRates, type Scheme } from './schemes.js';

/** The most paths that go side by side. So many make the calls from JavaScript cheap, and still fit the first cache. */
export const mostLanes = 128;

/** Where the generators' state, the five pairs that `summarize` leaves, and the table of constants lie. */
export const address = { generators: 0, summary: 32, constants: 112 } as const;

/** V8 allows a function 50,000. */
const mostLocals = 49_000;

/** Nominal nanoseconds that an instruction takes for one path, fitted to the equations under test/cases. */
const instructionCosts: readonly [pattern: RegExp, cost: number][] = [
  [/\((f64x2|i64x2|v128)\./g, 0.06],
  [/\(f64x2\.(div|sqrt)/g, 1],
  [/\(call /g, 40],
];

/** The functions of a kernel. `pairs` counts pairs of paths, and the other whole numbers are addresses. */
export interface Functions extends ArrayFunctions {
  /** One step of length h between two times. It returns a number that is finite if every new value is. */
  readonly step: (
    source: number,
    normals: number,
    target: number,
    pairs: number,
    h: number,
    from: number,
    to: number,
  ) => number;
  /** The same with the processes in reverse order, where that differs. */
  stepBackward?: Functions['step'];
  /** The square of the quickest rate of change that any path meets. */
  readonly rate: (source: number, pairs: number, time: number) => number;
  /** Writes every observable. `point` holds the values under `at`. */
  readonly observe: (source: number, point: number, target: number, pairs: number, time: number) => void;
  readonly normals: (at: number, end: number) => void;
}

/** An equation's kernel as WebAssembly text, and what its caller must provide. */
export interface Program {
  readonly scheme: Scheme;
  readonly text: string;
  /** The table of constants, 16 bytes for each. */
  readonly constants: readonly (Float64Array | Float32Array)[];
  readonly called: readonly Operator[];
  /** Nominal nanoseconds for one path. */
  readonly costs: Readonly<Record<'step' | 'rate' | 'observe', number>>;
}

export function writeProgram(problem: LangevinProblem, equation: Equation, scheme: Scheme): Program {
  const constants: (Float64Array | Float32Array)[] = [];
  const places = new Map<string, number>();
  // They are loaded from memory, since V8 would build a literal anew at each use.
  function tabulate(lanes: Float64Array | Float32Array): string {
    const key = lanes.join();
    if (!places.has(key)) places.set(key, constants.push(lanes) - 1);
    return load(address.constants + pairBytes * (places.get(key) ?? 0));
  }
  const open = (): Routine => createRoutine((value) => tabulate(Float64Array.of(value, value)));

  const step = stepFunction('step', equation, open(), scheme);
  const rate = rateFunction(equation, open());
  const observe = observeFunction(problem, open());
  const backward =
    scheme === 'heun' && !commute(equation) ? [stepFunction('stepBackward', equation, open(), scheme)] : [];
  const loops = [step, ...backward, rate, observe];
  const called = [...new Set(loops.flatMap((loop) => loop.called))];
  const text = block(
    'module',
    ...called.map(importOf),
    '(memory (export "memory") 1)',
    ...called.map(callFunction),
    ...loops.map((loop) => loop.text),
    normalsFunction(address.generators, (value) => tabulate(new Float32Array(4).fill(value))),
    ...arrayFunctions(address.summary),
  );
  return { scheme, text, constants, called, costs: { step: step.cost, rate: rate.cost, observe: observe.cost } };
}

interface Loop {
  readonly text: string;
  readonly cost: number;
  readonly called: readonly Operator[];
}

function loopOf(title: string, routine: Routine, strides: Record<string, number>, last: string[], result = ''): Loop {
  const { before, body, locals: names, called } = routine.finish(last);
  if (names.length > mostLocals) throw new InputError('this equation is too large to compile. Use fewer variables.');
  const loop = overPairs(strides, body);
  return {
    text: block(title, locals('v128', ['result', ...names]), before.join('\n'), loop, result),
    cost: instructionCosts.reduce((total, [pattern, cost]) => total + cost * (loop.match(pattern)?.length ?? 0), 0),
    called,
  };
}

const inputs = (routine: Routine, source: string, count: number): Expression[] =>
  Array.from({ length: count }, (_, i) => routine.input(load(i * pairBytes, get(source))));

function stepFunction(name: string, equation: Equation, routine: Routine, scheme: Scheme): Loop {
  const [size, processes] = [equation.variables.length, equation.processes.length];
  const [h, from, to] = ['h', 'from', 'to'].map((each) => routine.shared(splat(each)));
  const step = { state: inputs(routine, 'source', size), normals: inputs(routine, 'normals', processes), h, from, to };
  const next =
    scheme === 'euler' ? eulerStep(equation, routine, step) : heunStep(equation, routine, step, name !== 'step');
  const values = next.map((x) => routine.value(x));
  return loopOf(
    head(name, ['source', 'normals', 'target', 'pairs'], ['h', 'from', 'to'], 'f64'),
    routine,
    { source: size, normals: processes, target: size },
    [
      ...values.flatMap((x, i) => [
        store(i * pairBytes, get('target'), routine.write(x)),
        set('result', real('add', get('result'), routine.write(x))),
      ]),
    ],
    `(f64.add ${lane('result', 0)} ${lane('result', 1)})`,
  );
}

function rateFunction(equation: Equation, routine: Routine): Loop {
  const size = equation.variables.length;
  const squares = squaredRates(equation, routine, inputs(routine, 'source', size), routine.shared(splat('time')));
  return loopOf(
    head('rate', ['source', 'pairs'], ['time'], 'f64'),
    routine,
    { source: size },
    // This maximum passes over a NaN.
    squares.map((square) => set('result', real('pmax', get('result'), routine.write(square)))),
    `(f64.max ${lane('result', 0)} ${lane('result', 1)})`,
  );
}

function observeFunction({ variables, observables, at }: LangevinProblem, routine: Routine): Loop {
  const indices = new Map(variables.map(({ name }, i) => [name, i]));
  const valueOf = (name: string): Expression => {
    const index = indices.get(name);
    if (index !== undefined) return routine.input(load(index * pairBytes, get('source')));
    return routine.shared(`(v128.load64_splat offset=${8 * at.names.indexOf(name)} ${get('point')})`);
  };
  const time = routine.shared(splat('time'));
  return loopOf(
    head('observe', ['source', 'point', 'target', 'pairs'], ['time']),
    routine,
    { source: variables.length, target: 1 },
    observables.map(({ formula }, i) =>
      store(8 * mostLanes * i, get('target'), routine.write(evaluateAt(formula.expression, valueOf, time))),
    ),
  );
}

const argumentsOf = (operator: Operator): string[] => ['x', 'y'].slice(0, operations[operator].arity[1]);

const importOf = (operator: Operator): string =>
  `(import "scalar" "${operator}" (func $scalar.${operator} (param${' f64'.repeat(argumentsOf(operator).length)}) (result f64)))`;

/** An operation that is not written inline costs a call to JavaScript for each path. */
function callFunction(operator: Operator): string {
  const args = argumentsOf(operator);
  const half = (index: number): string => `(call $scalar.${operator} ${args.map((x) => lane(x, index)).join(' ')})`;
  return block(
    `func $${operator} ${args.map((x) => `(param $${x} v128)`).join(' ')} (result v128)`,
    real('replace_lane 1', real('splat', half(0)), half(1)),
  );
}
