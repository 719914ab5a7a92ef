import { derivative } from '../../math/expression/derivative.js';
import { constant, namesIn, sum, type Expression } from '../../math/expression/expression.js';
import type { Process } from './equation.js';
import { formula, type Routine } from './routine.js';

// One Wiener process acting alone for a time h, to weak order 2: dX = √u(X) c(X) dW, where u is the radicand and c the
// factors. This flow is a martingale, so it may reach a zero of u but never passes it.

/** Where the variance of a step passes this multiple of the squared distance to the edge, the step may end on the edge. */
const nearEdge = 1.5;
/** A step that comes this much closer to an edge has reached it, but for rounding. */
const arrived = 1e-12;

/**
 * The normal tail Q(z) is exp(-z²/2) t p(t), with t = 1 / (1 + z/4). This is p, interpolated at Chebyshev points for z from
 * -0.85 to 10. Its relative error is below 2e-7.
 */
const millsRatio = [
  0.100054944305, 0.0945078718917, 0.130479154447, -0.0671609970478, 0.43339290194, -0.548909208799, 0.620700562345,
  -0.341109442122, 0.0860752023908, -0.00803098891931,
];

type State = readonly Expression[];

/** Evaluates the equation's formulas at one time. */
export interface Stage {
  readonly routine: Routine;
  readonly names: readonly string[];
  readonly at: (expression: Expression, state: State) => Expression;
}

/** The radicand, or 0 beyond an edge. */
export const rootOf = ({ radicand, bases }: Process, { at, routine }: Stage, state: State): Expression =>
  bases.reduce((u, base) => routine.value(formula`if(${at(base, state)} > 0, ${u}, 0)`), at(radicand, state));

/** The state after a process has acted, from a standard normal variate z. */
export function diffuse(process: Process, stage: Stage, state: State, z: Expression, h: Expression): State {
  const { moves, bases } = process;
  const { at, names, routine } = stage;
  const { value } = routine;
  const u = rootOf(process, stage, state);
  const c = moves.map(({ factor }) => at(factor, state));
  const moved = (to: (x: Expression, m: number) => Expression): State => {
    const next = [...state];
    moves.forEach(({ variable }, m) => (next[variable] = value(to(state[variable], m))));
    return next;
  };

  const spread = value(formula`sqrt(${u} * ${h})`);
  const { kick, slope } =
    bases.length > 0
      ? boundedKick(process, stage, state, { u, c, z, h })
      : { kick: value(formula`${spread} * ${z}`), slope: constant(0) };

  // Differences along the noise stand in for the first and second derivatives of c, as in Platen's scheme.
  const movedNames = new Set(moves.map(({ variable }) => names[variable]));
  const varies = moves.map(({ factor }) => [...namesIn(factor)].some((name) => movedNames.has(name)));
  const [ahead, behind] = varies.includes(true)
    ? [1, -1].map((sign) => moved((x, m) => formula`${x} + ${sign} * ${c[m]} * ${spread}`))
    : [];
  return moved((x, m) => {
    const { factor, edges } = moves[m];
    let change = formula`${c[m]} * ${kick}`;
    if (varies[m]) {
      const [more, less] = [at(factor, ahead), at(factor, behind)];
      const difference = value(formula`${more} - ${less}`);
      const mean = formula`(${more} + ${less}) / 4 + ${c[m]} / 2 + ${slope} * ${h} / 8 * ${difference} / ${spread}`;
      change = formula`${mean} * ${kick} + ${spread} / 4 * ${difference} * (${z}^2 - 1)`;
    }
    if (bases.length === 0) return formula`${x} + ${change}`;
    const end = edges.reduce(
      (y, edge) =>
        value(formula`if((${y} - ${edge}) * (${x} - ${edge}) <= ${arrived} * (${x} - ${edge})^2, ${edge}, ${y})`),
      value(formula`${x} + ${change}`),
    );
    return formula`if(${u} > 0, ${end}, ${x})`;
  });
}

/**
 * How far to move along c under a root: a variate with mean 0 and the right variance and skew, which stops at the nearest
 * edge. It is the quadratic-exponential rule of Andersen (2008). `slope` is that of u along c.
 */
function boundedKick(
  { radicand, moves }: Process,
  { at, names, routine }: Stage,
  state: State,
  { u, c, z, h }: { u: Expression; c: State; z: Expression; h: Expression },
): { kick: Expression; slope: Expression } {
  const { value } = routine;
  const along = (f: Expression, inner: (g: Expression) => Expression): Expression =>
    value(sum(moves.map(({ variable }, m) => formula`${c[m]} * ${inner(derivative(f, names[variable]))}`)));
  const slope = along(radicand, (g) => at(g, state));
  const curvature = along(radicand, (g) => along(g, (second) => at(second, state)));
  const variance = value(formula`${u} * ${h} * min(max(1 + ${h} / 4 * ${curvature}, 0.5), 2)`);

  // The edge lies at a kick of -1 / nearness. Where none is known, it is where u would be 0 if it were linear.
  const known = moves.flatMap(({ variable, edges }, m) =>
    edges.map((edge) => value(formula`${c[m]} / (${state[variable]} - ${edge})`)),
  );
  const nearer = (a: Expression, b: Expression, margin: number): Expression =>
    value(formula`if(abs(${b}) > ${margin} * abs(${a}), ${b}, ${a})`);
  const linear = value(formula`${slope} / ${u}`);
  // Toward a known edge, u may fall as a power below 2, and so look up to twice as near.
  const nearness =
    known.length > 0
      ? nearer(
          known.reduce((a, b) => nearer(a, b, 1)),
          linear,
          2,
        )
      : linear;
  const lean = value(formula`${variance} * ${nearness}`);
  const ratio = value(formula`${lean} * ${nearness}`);

  // The skew that just reaches the edge, and the rest of the true one, which fades before it could carry a path across.
  const rest = formula`${h} / 4 * (${slope} - ${u} * ${nearness}) * max(1 - 2 * ${ratio}, 0)`;
  const skew = value(formula`${lean} / (2 + sqrt(4 - 2 * ${ratio})) + ${rest}`);
  const quadratic = formula`sqrt(max(${variance} - 2 * ${skew}^2, 0)) * ${z} + ${skew} * (${z}^2 - 1)`;
  const exponential = routine.onlyIf(formula`(${ratio} > ${nearEdge}) * ${u} > 0`, () => {
    const away = value(formula`max(if(${nearness} > 0, ${z}, -${z}), -0.85)`);
    const t = value(formula`1 / (1 + ${away} / 4)`);
    const p = millsRatio.map(constant).reduceRight((higher, term) => value(formula`${higher} * ${t} + ${term}`));
    const mean = value(formula`(1 + min(${ratio}, 1e100)) / 2`);
    return formula`(${mean} * max(${away}^2 / 2 - log(${mean} * ${t} * ${p}), 0) - 1) / ${nearness}`;
  });
  return { kick: value(formula`if(${ratio} > ${nearEdge}, ${exponential}, ${quadratic})`), slope };
}
