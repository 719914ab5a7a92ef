import { UnreliableError } from '../errors.js';
import { createEvaluator } from '../math/expression/evaluator.js';
import {
  call,
  callsIn,
  constant,
  namesIn,
  substitute,
  usesTime,
  type Call,
  type Expression,
} from '../math/expression/expression.js';
import { createEnclosure } from '../math/expression/interval.js';
import type { Interval } from '../math/expression/interval-rules.js';
import { stepwise, type Operator } from '../math/expression/operators.js';
import { printExpression } from '../math/expression/print.js';
import { powersOf } from '../math/expression/simplify.js';
import { horizonOf } from './cells.js';
import type { LangevinProblem, Points } from './problem.js';

/** Times that are closer than this share of the horizon count as one. It is some thousand roundings. */
const resolution = 2 ** -42;
/** Spans that the search of all the formulas may look at: a few seconds' work, and enough for some 50,000 jumps. */
const mostSpans = 4_000_000;
/** A function is sampled until no span can hide a swing of this share of its range. */
const hiddenSwing = 0.1;
/** Between two times of the mesh, a function keeps this close to a parabola, as a share of its swing there. */
const bend = 0.06;
/** The tail of a pulse ends at this share of its height, so that even a long step which starts there gains nothing. */
const tail = 1e-10;

/** A pulse that also depends on the state is looked for at up to so many of the starts. */
const mostStarts = 100;

/** What these make of smooth functions is smooth, or else has only the jumps and kinks that are found anyway. */
const tame = new Set<Operator>([...stepwise, 'add', 'multiply', 'negate', 'if', 'mod', 'abs', 'min', 'max']);

/** These may repeat at a rate that depends on the state, so a state that no path has could ask for any number of steps. */
const waves = new Set<Operator>(['sin', 'cos', 'tan', 'mod']);

/** A function of the time alone. */
interface Signal {
  readonly at: (time: number) => number;
  readonly over: (from: number, to: number) => Readonly<Interval>;
}

/** The latest mesh of each equation. Copies of a problem share its variables. */
const known = new WeakMap<LangevinProblem['variables'], { at: Points; horizon: number; mesh: readonly number[] }>();

/**
 * The rising times between 0 and the horizon at which steps must end: every jump and kink of the drift and noise in time,
 * and enough others that each smooth function of the time, a narrow pulse too, is close to a parabola between them.
 * At a jump a formula may have the value of either side, so evaluate it a little inside each span.
 */
export function timeMesh(problem: LangevinProblem): readonly number[] {
  const [{ variables, at }, horizon] = [problem, horizonOf(problem)];
  const last = known.get(variables);
  if (last?.at === at && last.horizon === horizon) return last.mesh;
  const mesh = findMesh(problem, horizon);
  known.set(variables, { at, horizon, mesh });
  return mesh;
}

function findMesh(problem: LangevinProblem, horizon: number): number[] {
  const signalsOf = createSignals();
  const least = resolution * horizon;
  const formulas = problem.variables.flatMap(({ drift, noise }) => [drift, ...noise.map(({ factor }) => factor)]);
  const parts = formulas.flatMap(({ expression }) => callsIn(expression).filter(usesTime));
  const tidy = (times: number[]): number[] =>
    times.sort((a, b) => a - b).filter((time, i) => time > (times[i - 1] ?? 0) + least && time < horizon - least);

  const switches = parts.flatMap(switchesOf).filter((part) => namesIn(part).size === 0);
  const jumps = tidy(signalsOf(switches).flatMap((signal) => jumpsOf(signal, horizon)));

  const pieces = [...jumps, horizon].map((to, i): Span => [(jumps[i - 1] ?? 0) + least / 4, to - least / 4]);
  const smooth = parts.filter(({ operator }) => !tame.has(operator));
  const mixed = smooth.filter((part) => namesIn(part).size > 0);
  const isBounded = ({ over }: Signal): boolean => Number.isFinite(over(0, horizon).high - over(0, horizon).low);
  const shapes = [
    ...signalsOf(smooth.flatMap((part) => atStarts(part, problem.at))),
    ...signalsOf(mixed.flatMap((part) => besideStart(part, problem.at))).filter(isBounded),
  ];
  // However narrow the state makes a pulse or a window, it mostly lies where a part in the time alone passes 0.
  const gates = [...mixed, ...parts.filter(({ operator }) => stepwise.has(operator))];
  const inner = gates.flatMap(({ args }) => (args.some((arg) => namesIn(arg).size > 0) ? args.flatMap(clocksIn) : []));
  return tidy([
    ...jumps,
    ...shapes.flatMap((signal) => bendsOf(signal, pieces, least)),
    ...signalsOf(inner).flatMap((signal) => crossingsOf(signal, pieces, least)),
  ]);
}

type Span = readonly [from: number, to: number];

const hasWave = (part: Call): boolean =>
  callsIn(part).some((inner) => waves.has(inner.operator) && usesTime(inner) && namesIn(inner).size > 0);

const atState = (part: Call, names: readonly string[], state: Float64Array): Expression =>
  substitute(part, (name) => constant(state[names.indexOf(name)]));

function atStarts(part: Call, { names, values }: Points): Expression[] {
  const stride = hasWave(part) || namesIn(part).size === 0 ? values.length : Math.ceil(values.length / mostStarts);
  return values.filter((_, i) => i % stride === 0).map((start) => atState(part, names, start));
}

/** A start is often special, as 0 is, and may switch off a pulse that the paths meet later. */
function besideStart(part: Call, { names, values: [start] }: Points): Expression[] {
  const moved = (side: number): Float64Array => start.map((x) => x + side * Math.max(1, Math.abs(x) / 2));
  return hasWave(part) ? [] : [-1, 1].map((side) => atState(part, names, moved(side)));
}

/** The factors of the largest parts of a formula that use the time alone. */
function clocksIn(expression: Expression): Expression[] {
  if (expression.kind !== 'call' || !usesTime(expression)) return [];
  if (namesIn(expression).size === 0) return powersOf(expression).flatMap(({ base }) => (usesTime(base) ? [base] : []));
  return expression.args.flatMap(clocksIn);
}

/** Formulas that are level but for a jump wherever this operation has a jump or a kink. */
function switchesOf(part: Call): Expression[] {
  const { operator, args } = part;
  if (stepwise.has(operator)) return [part];
  if (operator === 'mod') return [call('floor', call('divide', ...args))];
  if (operator === 'abs') return [call('step', ...args)];
  if (operator !== 'min' && operator !== 'max') return [];
  return args.flatMap((a, i) => args.slice(0, i).map((b) => call('less', a, b)));
}

/** Turns formulas into signals, which all count their spans against one bound. */
function createSignals(): (expressions: readonly Expression[]) => Signal[] {
  const none = new Float64Array(0);
  let spans = 0;
  function signalOf([text, expression]: [string, Expression]): Signal {
    const evaluate = createEvaluator(expression, new Map());
    const enclose = createEnclosure(expression, new Map(), () => false);
    return {
      at: (time) => evaluate(none, time),
      over(from, to) {
        if (++spans <= mostSpans) return enclose({ lower: none, upper: none, from, to });
        throw new UnreliableError(
          `Cannot follow ${text} in time: the formulas change too often. Try a shorter time, or write each so that it uses t once.`,
        );
      },
    };
  }
  return (expressions) => Array.from(new Map(expressions.map((part) => [printExpression(part), part])), signalOf);
}

/** Whether a span lies where a formula has no value, as in the branch of an `if` that is not taken. */
const isVoid = ({ at }: Signal, from: number, to: number): boolean =>
  [from, (from + to) / 2, to].every((time) => !Number.isFinite(at(time)));

/** Halves each span in which interval arithmetic allows a change, down to the very double at which it comes. */
function jumpsOf(signal: Signal, horizon: number): number[] {
  const jumps: number[] = [];
  function search(from: number, to: number): void {
    const middle = from + (to - from) / 2;
    if (middle <= from || middle >= to || to < resolution * horizon) {
      if (signal.at(from) !== signal.at(to)) jumps.push(to);
      return;
    }
    const { low, high } = signal.over(from, to);
    if (low === high || (Number.isNaN(low) && isVoid(signal, from, to))) return;
    search(from, middle);
    search(middle, to);
  }
  search(0, horizon);
  return jumps;
}

/** Times at which to sample a function so that no pulse lies unseen between them, and the range of its values. */
function survey(signal: Signal, pieces: readonly Span[], least: number): { times: Float64Array; range: number } {
  const times: number[] = [];
  let [lowest, highest] = [Infinity, -Infinity];
  function visit(time: number): void {
    const value = signal.at(time);
    if (!Number.isFinite(value)) return;
    times.push(time);
    [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
  }
  pieces.flat().forEach(visit);
  // Level by level, so that a peak is known before its tails are judged against it.
  for (let spans = pieces; spans.length > 0;) {
    spans = spans.flatMap(([from, to]): Span[] => {
      const { low, high } = signal.over(from, to);
      const settled = high - low <= Math.max(hiddenSwing * (highest - lowest), tail * Math.abs(low));
      if (settled || to - from < 8 * least || (!(high - low < Infinity) && isVoid(signal, from, to))) return [];
      const middle = (from + to) / 2;
      visit(middle);
      return [
        [from, middle],
        [middle, to],
      ];
    });
  }
  return { times: Float64Array.from(times).sort(), range: highest - lowest };
}

/** The times at which a function changes its sign. */
function crossingsOf(signal: Signal, pieces: readonly Span[], least: number): number[] {
  const { times } = survey(signal, pieces, least);
  const isBelow = (time: number): boolean => signal.at(time) < 0;
  return Array.from(times.subarray(1)).flatMap((to, i) => {
    let from = times[i];
    const before = isBelow(from);
    if (before === isBelow(to)) return [];
    while (to - from > least) {
      const middle = (from + to) / 2;
      if (isBelow(middle) === before) from = middle;
      else to = middle;
    }
    return [to];
  });
}

/**
 * Whether a function is found to leave some bounds within a span, by following the half in which interval arithmetic allows
 * it to go furthest. This finds a pulse that is too low to show beside the tallest.
 */
function leaves(signal: Signal, span: Span, bounds: Interval, least: number): boolean {
  const excess = ([from, to]: Span): number => {
    const { low, high } = signal.over(from, to);
    return Math.max(high - bounds.high, bounds.low - low) || 0;
  };
  for (let [[from, to], most] = [span, excess(span)]; most > 0 && to - from > 8 * least;) {
    const middle = (from + to) / 2;
    const value = signal.at(middle);
    if (value < bounds.low || value > bounds.high) return true;
    const [left, right] = [excess([from, middle]), excess([middle, to])];
    [from, to, most] = left > right ? [from, middle, left] : [middle, to, right];
  }
  return false;
}

/** Halves each piece until the function is close to a parabola in every part. */
function bendsOf(signal: Signal, pieces: readonly Span[], least: number): number[] {
  const { times, range } = survey(signal, pieces, least);
  const bends: number[] = [];
  let first = 0;
  function divide(from: number, to: number): void {
    while (times[first] < from) first++;
    const [middle, half] = [(from + to) / 2, (to - from) / 2];
    const [a, b, c] = [from, middle, to].map(signal.at);
    const probes = [middle - half / 2, middle + half / 2];
    for (let i = first; times[i] <= to; i++) probes.push(times[i]);
    let [low, high, miss] = [Math.min(a, b, c), Math.max(a, b, c), 0];
    for (const time of probes) {
      const [value, s] = [signal.at(time), (time - middle) / half];
      [low, high] = [Math.min(low, value), Math.max(high, value)];
      miss = Math.max(miss, Math.abs(value - b - (s * (c - a + s * (a + c - 2 * b))) / 2));
    }
    const slack = Math.max(bend * (high - low), tail * Math.max(range, Math.abs(b)));
    const close = miss <= slack && !leaves(signal, [from, to], { low: low - slack, high: high + slack }, least);
    if (close || half < 4 * least || (!Number.isFinite(miss) && probes.length === 2)) return;
    divide(from, middle);
    bends.push(middle);
    divide(middle, to);
  }
  for (const [from, to] of pieces) divide(from, to);
  return bends;
}
