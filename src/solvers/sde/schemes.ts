import { derivative } from '../../math/expression/derivative.js';
import { call, constant, isZero, named, namesIn, sum, type Expression } from '../../math/expression/expression.js';
import { simplify } from '../../math/expression/simplify.js';
import type { DirectPlan } from '../solver.js';
import { isSteep, type Equation, type Process } from './equation.js';
import { diffuse, rootOf, type Stage } from './noise.js';
import { formula, type Routine } from './routine.js';

export type Scheme = DirectPlan['scheme'];

/** The noise of one step may cross this share of the gap between two walls or to a pole, and so hardly ever all of it. */
const gapShare = 1 / 4;

/** A path is mirrored in a wall by at most this many standard deviations of one step's noise there. */
const mirrorReach = 8;

export type State = readonly Expression[];

/** What one step starts from. */
export interface Step {
  readonly state: State;
  /** A standard normal variate for each process. */
  readonly normals: readonly Expression[];
  readonly h: Expression;
  readonly from: Expression;
  readonly to: Expression;
}

/** A formula with values in the place of its names and of the time. */
export function evaluateAt(
  expression: Expression,
  valueOf: (name: string) => Expression,
  time: Expression,
): Expression {
  if (expression.kind === 'name') return valueOf(expression.name);
  if (expression.kind === 'time') return time;
  if (expression.kind === 'number') return expression;
  return { ...expression, args: expression.args.map((argument) => evaluateAt(argument, valueOf, time)) };
}

/** Formulas are never evaluated beyond a wall, where they may have no value. */
function stageOf({ names, variables }: Equation, routine: Routine): (time: Expression) => Stage {
  const indices = new Map(names.map((name, i) => [name, i]));
  const within = (x: Expression, i: number): Expression => {
    const { below, above } = variables[i];
    const raised = below === undefined ? x : formula`max(${x}, ${below})`;
    return above === undefined ? raised : formula`min(${raised}, ${above})`;
  };
  return (time) => ({
    routine,
    names,
    at: (expression, state) =>
      routine.value(
        evaluateAt(expression, (name) => within(state[indices.get(name) ?? 0], indices.get(name) ?? 0), time),
      ),
  });
}

/**
 * A path that noise carried through a wall is mirrored in it, but no further than the noise at the wall could have carried
 * it. So where that noise is 0, a drift into the wall brings the path to rest there.
 */
function reflect({ variables, processes }: Equation, stage: Stage, state: State, h: Expression): State {
  return variables.map(({ below, above }, i) => {
    const reachAt = (wall: number): Expression => {
      const there = state.with(i, constant(wall));
      const variances = processes.flatMap((process) =>
        process.moves
          .filter(({ variable }) => variable === i)
          .map(({ factor }) => formula`${rootOf(process, stage, there)} * ${stage.at(factor, there)}^2`),
      );
      const variance = stage.routine.value(sum(variances));
      // A noise such as sin(x) / x has no value on the wall itself.
      return formula`if(${variance} >= 0, ${mirrorReach} * sqrt(${h} * ${variance}), ${Number.MAX_VALUE})`;
    };
    let x = state[i];
    if (below !== undefined) x = formula`max(${x}, min(${2 * below} - ${x}, ${below} + ${reachAt(below)}))`;
    if (above === undefined) return x;
    x = stage.routine.value(x);
    x = formula`min(${x}, max(${2 * above} - ${x}, ${above} - ${reachAt(above)}))`;
    return below === undefined ? x : formula`max(${x}, ${below})`;
  });
}

/** The Euler-Maruyama step, of weak order 1. */
export function eulerStep(equation: Equation, routine: Routine, { state, normals, h, from }: Step): State {
  const stage = stageOf(equation, routine)(from);
  const terms = equation.variables.map(({ drift }, i) => [state[i], formula`${h} * ${stage.at(drift, state)}`]);
  equation.processes.forEach((process, k) => {
    const { moves } = process;
    const kick = routine.value(formula`sqrt(${rootOf(process, stage, state)}) * sqrt(${h}) * ${normals[k]}`);
    for (const { variable, factor } of moves) terms[variable].push(formula`${stage.at(factor, state)} * ${kick}`);
  });
  const ends = terms.map((each) => routine.value(sum(each)));
  return reflect(equation, stage, ends, h);
}

/**
 * A step of weak order 2: half an explicit Euler step of the drift, the noise of each process in turn, and half an implicit
 * Euler step, solved by one prediction and one correction. With additive noise that is Heun's method. Where processes do
 * not commute, every other step must take them `backward`, which makes up for the Lévy areas.
 *
 * A stiff linear decay divides both moves of the last part, as in Newton's method. That gives the trapezoidal rule, which
 * has the exact stationary variance at any step.
 */
export function heunStep(equation: Equation, routine: Routine, step: Step, backward: boolean): State {
  const { variables, processes } = equation;
  const { state, normals, h, from, to } = step;
  const { value } = routine;
  const [early, middle, late] = [from, formula`(${from} + ${to}) / 2`, to].map(stageOf(equation, routine));
  const drifts = (stage: Stage, at: State): State => variables.map(({ drift }) => stage.at(drift, at));

  /** The drift does not cross an edge unless it points across at the edge itself. */
  const halfStep = (stage: Stage, start: State, slopes: State): State =>
    variables.map(({ drift, edges }, i) =>
      edges.reduce(
        (x, edge) => {
          const side = formula`${start[i]} - ${edge}`;
          const inward = formula`${stage.at(drift, start.with(i, constant(edge)))} * ${side} >= 0`;
          return value(formula`if(${inward} * (${x} - ${edge}) * ${side} < 0, ${edge}, ${x})`);
        },
        value(formula`${start[i]} + ${h} / 2 * ${slopes[i]}`),
      ),
    );
  const damped = (start: State, end: State): State =>
    variables.map(({ damping }, i) =>
      damping ? value(formula`${start[i]} + (${end[i]} - ${start[i]}) * (1 / (1 + ${damping / 2} * ${h}))`) : end[i],
    );

  const slopes = drifts(early, state);
  const order = backward ? [...processes.keys()].reverse() : [...processes.keys()];
  const kicked = order.reduce(
    (x, k) => diffuse(processes[k], middle, x, normals[k], h),
    halfStep(early, state, slopes),
  );
  // With the old slope, a path that an edge has just absorbed would leave it again.
  const absorbs = variables.some(({ edges }) => edges.length > 0);
  const predicted = damped(state, halfStep(late, kicked, absorbs ? drifts(late, kicked) : slopes));
  return reflect(equation, middle, damped(predicted, halfStep(late, kicked, drifts(late, predicted))), h);
}

/** Whether the order of the processes does not matter, since none moves a variable that another's noise uses. */
export function commute({ names, processes }: Equation): boolean {
  const uses = ({ radicand, moves }: Process): Set<string> =>
    namesIn(sum([radicand, ...moves.map(({ factor }) => factor)]));
  return processes.every((process) => {
    const used = uses(process);
    return (
      used.size === 0 ||
      processes.every((other) => other === process || !other.moves.some(({ variable }) => used.has(names[variable])))
    );
  });
}

/**
 * The squares of the rates at which the equation changes near a state. A step must be short beside each. They come from
 * products ∂f_i/∂x_j · ∂f_j/∂x_i, which do not depend on the units of the variables. Roots count as level, since the
 * infinite slope at an edge is no reason for short steps.
 */
export function squaredRates(equation: Equation, routine: Routine, state: State, time: Expression): Expression[] {
  const { names, variables, processes } = equation;
  const stage = stageOf(equation, routine)(time);
  const indices = new Map(names.map((name, i) => [name, i]));
  const slope = (f: Expression, j: number): Expression => simplify(derivative(f, names[j], isSteep));

  /** For each component i of a vector field, the sum of those products over j. */
  function feedback(field: ReadonlyMap<number, Expression>, shift: (i: number) => number): Expression[] {
    return Array.from(field, ([i, f]) => {
      const loops = [...namesIn(f)].flatMap((name) => {
        const j = indices.get(name) ?? 0;
        if (j === i) return [formula`${stage.at(formula`${slope(f, i)} + ${shift(i)}`, state)}^2`];
        const back = slope(field.get(j) ?? constant(0), i);
        return isZero(back) ? [] : [call('abs', stage.at(formula`${slope(f, j)} * ${back}`, state))];
      });
      return routine.value(sum(loops));
    });
  }

  const ofNoise = processes.flatMap((process) => {
    const { radicand, moves } = process;
    const u = rootOf(process, stage, state);
    const spreading = feedback(new Map(moves.map(({ variable, factor }) => [variable, factor])), () => 0);
    const bending = moves.map(({ variable: i, factor }) => formula`${slope(slope(radicand, i), i)} * ${factor}^2`);
    const crossing = moves.flatMap(({ variable, factor }) => {
      const { below = -Infinity, above = Infinity, poles } = variables[variable];
      const gaps = [constant(above - below), ...poles.map((pole) => formula`${named(names[variable])} - ${pole}`)];
      return gaps.map((gap) => formula`(${factor} * (1 / (${gapShare} * ${gap})))^2`);
    });
    return [
      ...spreading.map((square) => formula`2 * ${u} * ${square}`),
      ...bending.map((rate) => stage.at(rate, state)),
      ...crossing.map((rate) => formula`${u} * ${stage.at(rate, state)}`),
    ];
  });
  const ofDrift = feedback(new Map(variables.map(({ drift }, i) => [i, drift])), (i) => variables[i].damping);
  return [...ofDrift, ...ofNoise.map((rate) => routine.value(formula`${rate}^2`))].filter((square) => !isZero(square));
}
