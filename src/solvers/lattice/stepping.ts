import type { Budget } from '../../limits.js';
import type { Generator, Leaks } from './generator.js';
import { addScaled } from './lattice.js';
import { bandBytes, BandSolver, costsOf, Diagonals, tiny } from './matrix.js';
import { nanoseconds } from './work.js';

/** The exponential is a polynomial of this degree in `1 / (1 - pole · step · L)`: of order 7, and L-stable for this pole. */
const degree = 8;
const pole = 0.16;
/** The step of the exponential grows once an output is this many times further than it was chosen for. */
const stepGrowth = 4;
/** The L-stable diagonally implicit method of order 4 in Hairer and Wanner's Solving ODEs II. Its diagonal is 1/4. */
const implicitStages = [
  [],
  [1 / 2],
  [17 / 50, -1 / 25],
  [371 / 1360, -137 / 2720, 15 / 544],
  [25 / 24, -49 / 48, 125 / 16, -85 / 12],
];
const implicitDiagonal = 1 / 4;
/** RK4 is stable while the step times the generator's radius is below about 2.8. */
const stableStep = 2.6;
/** RK4 takes at least this many steps for each that an implicit method would. */
const explicitSteps = 8;
/** A span between two times of the mesh takes at least this share of the steps. */
const spanShare = 0.25;
const roughShare = 0.6;
const largestBand = 2 ** 28;

/** A vector on its way through time: probabilities going forward, or expectations going backward. */
export interface Column {
  readonly vector: Float64Array;
  /** If given, gathers the vector's integral over time. */
  readonly integral?: Float64Array;
  /** If given, gathers the probability that would have leaked by each exit. */
  readonly leaked?: Float64Array;
  /** Whether the leaks feed this vector, which makes it what would leak from each start. */
  readonly fed?: boolean;
}

export interface Sweep {
  readonly columns: readonly Column[];
  /** The time from which the sweep goes backward. Without one it goes forward from 0. */
  readonly from?: number;
  /** Rising durations after which the columns must be accurate. */
  readonly outputs: readonly number[];
  /** Those and perhaps others, after which `visit` is called. */
  readonly stops: readonly number[];
  /** About how many steps lead up to an output. */
  readonly steps: number;
  /** Whether an implicit method takes fewer steps everywhere, to measure their error. */
  readonly rough?: boolean;
  readonly visit: (stop: number, columns: readonly Column[]) => void;
}

export interface Stepper {
  /** Whether the steps are as short as stability asks, which ties their error to the spacing. */
  readonly explicit: boolean;
  /** Nominal nanoseconds for the sweeps that it was chosen for. */
  readonly cost: number;
  readonly sweep: (sweep: Sweep) => void;
}

/** What a stepper is chosen for. */
export interface Load extends Pick<Sweep, 'outputs' | 'steps'> {
  readonly sweeps: number;
  /** In all the sweeps together. */
  readonly columns: number;
}

/** Times that stand for the whole horizon, each with its weight: the middles of some spans of the mesh. */
export function typicalTimes(mesh: readonly number[], horizon: number): { time: number; weight: number }[] {
  const ends = [0, ...mesh, horizon];
  const spans = ends.slice(1).map((end, i) => ({ time: (ends[i] + end) / 2, weight: end - ends[i] }));
  // An odd stride meets both phases of a square wave.
  const chosen = spans.filter((_, i) => i % (2 * Math.floor(spans.length / 16) + 1) === 0);
  const covered = chosen.reduce((total, { weight }) => total + weight, 0);
  return chosen.map(({ time, weight }) => ({ time, weight: weight / covered }));
}

/** The cheaper of an explicit and an implicit method. `mesh` holds the times at which steps must end. */
export function chooseStepper(generator: Generator, mesh: readonly number[], load: Load, budget: Budget): Stepper {
  const { outputs, steps, sweeps, columns } = load;
  const { shape, equation } = generator;
  const { product, factor, solve } = costsOf(shape);
  const pass = shape.size * nanoseconds.pass;
  const horizon = outputs[outputs.length - 1];
  const spans = spansOf({ outputs, stops: outputs }, mesh);
  const count = (least: number): number => spans.reduce((total, { share }) => total + stepCount(least * share), 0);
  const assembly = equation.timed ? generator.assemblyCost : 0;

  const radius = typicalTimes(mesh, horizon).reduce(
    (mean, { time, weight }) => mean + weight * generator.radius(time),
    0,
  );
  const explicit =
    Math.max((horizon * radius) / stableStep, count(explicitSteps * steps)) *
    (columns * (4 * product + 2 * pass) + sweeps * 2 * assembly);

  const runs = runsOf(outputs, steps);
  const rational =
    runs.reduce((total, run) => total + run.count, 0) * degree * (columns + roughShare) * (solve + 3 * pass);
  const implicit = equation.timed
    ? count(steps) *
      implicitStages.length *
      ((sweeps + roughShare) * (assembly + factor) + (columns + roughShare) * (solve + 5 * pass))
    : rational + runs.length * factor * (runs.length > 1 ? sweeps + 1 : 2);

  if (explicit < implicit || bandBytes(shape) > largestBand) {
    return { explicit: true, cost: explicit, sweep: (sweep) => rungeKutta(generator, mesh, sweep, budget) };
  }
  let sweep: Stepper['sweep'] | undefined;
  const create = equation.timed ? createImplicit : createExponential;
  return { explicit: false, cost: implicit, sweep: (task) => (sweep ??= create(generator, budget, mesh))(task) };
}

/** A stretch of a sweep in which the formulas are smooth. */
interface Span {
  readonly begin: number;
  readonly length: number;
  /** Its share of the steps that lead up to an output. */
  readonly share: number;
  /** The stop at its end, or -1. */
  readonly stop: number;
  /** The time after so much of the span, kept a hair inside it, as a formula may jump at its ends. */
  readonly timeAt: (elapsed: number) => number;
}

function spansOf({ from, outputs, stops }: Pick<Sweep, 'from' | 'outputs' | 'stops'>, mesh: readonly number[]): Span[] {
  const last = stops[stops.length - 1];
  const breaks = mesh.map((time) => (from === undefined ? time : from - time)).filter((end) => end > 0 && end < last);
  const ends = [...new Set([...stops, ...breaks])].sort((a, b) => a - b);
  let [stop, output] = [0, 0];
  return ends.map((end, i) => {
    const begin = ends[i - 1] ?? 0;
    const length = end - begin;
    const hair = Math.min(length / 2, Math.max(1e-10 * length, 1e-15 * (from ?? end)));
    while (outputs[output] < end) output++;
    return {
      begin,
      length,
      share: Math.max(length / outputs[output], breaks.length > 0 ? spanShare : 0),
      stop: stops[stop] === end ? stop++ : -1,
      timeAt: (elapsed) => {
        const inside = begin + Math.min(Math.max(elapsed, hair), length - hair);
        return from === undefined ? inside : from - inside;
      },
    };
  });
}

function stepCount(least: number, rough = false): number {
  const count = Math.max(2, Math.ceil(least));
  return rough ? Math.floor(roughShare * count) : count;
}

function feed(vector: Float64Array, duration: number, { nodes, rates }: Leaks): void {
  for (let i = 0; i < nodes.length; i++) vector[nodes[i]] += duration * rates[i];
}

/** Counts a vector as the column's for a while. */
function gather(
  { integral, leaked }: Column,
  duration: number,
  vector: Float64Array,
  { nodes, rates, exits }: Leaks,
): void {
  if (integral) addScaled(integral, duration, vector);
  if (leaked) for (let i = 0; i < nodes.length; i++) leaked[exits[i]] += duration * rates[i] * vector[nodes[i]];
}

/** The classical method of order 4. */
function rungeKutta(generator: Generator, mesh: readonly number[], sweep: Sweep, budget: Budget): void {
  const { shape, equation } = generator;
  const forward = sweep.from === undefined;
  const matrix = new Diagonals(shape, 4 * sweep.columns.length);
  const stages = sweep.columns.map((_, i) => matrix.vectors.slice(4 * i, 4 * i + 4));
  const columns = sweep.columns.map((column, i) => ({ ...column, vector: stages[i][0] }));
  columns.forEach(({ vector }, i) => vector.set(sweep.columns[i].vector.map((value) => value + tiny)));
  const stepCost = columns.length * (4 * costsOf(shape).product + 2 * shape.size * nanoseconds.pass);
  const spans = spansOf(sweep, mesh);
  let leaks = generator.assemble(matrix, spans[0].timeAt(0));
  let radius = generator.radius(spans[0].timeAt(0));
  const moveTo = (time: number): void => void (equation.timed && (leaks = generator.assemble(matrix, time)));
  const stage = (out: number, base: number, factor: number, from: number): void =>
    stages.forEach((vectors, i) => {
      matrix.product(vectors[out], vectors[base], factor, vectors[from], forward);
      if (columns[i].fed) feed(vectors[out], factor, leaks);
    });

  for (const { length, share, stop, timeAt } of spans) {
    const longest = length / Math.ceil(explicitSteps * sweep.steps * share);
    moveTo(timeAt(0));
    for (let left = length; left > 0;) {
      budget.spend(stepCost);
      if (equation.timed) radius = 1.1 * generator.radius(timeAt(length - left));
      const step = left / Math.ceil((left / Math.min(longest, stableStep / radius)) * (1 - 1e-9));
      stage(1, 0, step / 2, 0);
      moveTo(timeAt(length - left + step / 2));
      stage(2, 0, step / 2, 1);
      stage(3, 0, step, 2);
      columns.forEach((column, i) => gather(column, step, stages[i][2], leaks));
      for (const [u, a, b, c] of stages)
        for (let i = 0; i < u.length; i++) u[i] = (a[i] - u[i] + 2 * b[i] + c[i]) * (1 / 3);
      left -= step;
      moveTo(timeAt(length - left));
      stage(0, 0, step / 6, 3);
    }
    if (stop >= 0) sweep.visit(stop, columns);
  }
}

/** For stiff formulas that depend on the time. Every stage has its own factorisation. */
function createImplicit(generator: Generator, budget: Budget, mesh: readonly number[]): Stepper['sweep'] {
  const { shape } = generator;
  const [matrix, solver, costs] = [new Diagonals(shape, 0), new BandSolver(shape), costsOf(shape)];
  const right = new Float64Array(shape.size);
  const weights = [...implicitStages[implicitStages.length - 1], implicitDiagonal];

  return (sweep) => {
    const columns = sweep.columns.map((column) => ({ ...column, vector: column.vector.slice() }));
    const changes = columns.map(() => implicitStages.map(() => new Float64Array(shape.size)));
    for (const { length, share, stop, timeAt } of spansOf(sweep, mesh)) {
      const count = stepCount(sweep.steps * share, sweep.rough);
      const step = length / count;
      for (let done = 0; done < count; done++) {
        for (const [stage, earlier] of implicitStages.entries()) {
          budget.spend(costs.factor + columns.length * (costs.solve + 5 * shape.size * nanoseconds.pass));
          const leaks = generator.assemble(
            matrix,
            timeAt(step * earlier.reduce((a, b) => a + b, done + implicitDiagonal)),
          );
          solver.factor(matrix, implicitDiagonal * step);
          for (const [i, column] of columns.entries()) {
            right.set(column.vector);
            earlier.forEach((weight, j) => addScaled(right, weight, changes[i][j]));
            const change = changes[i][stage];
            change.set(right);
            if (column.fed) feed(right, implicitDiagonal * step, leaks);
            const value = solver.solve(right, sweep.from === undefined);
            for (let node = 0; node < value.length; node++)
              change[node] = (value[node] - change[node]) / implicitDiagonal;
            gather(column, weights[stage] * step, value, leaks);
            if (stage === implicitStages.length - 1) column.vector.set(value);
          }
        }
      }
      if (stop >= 0) sweep.visit(stop, columns);
    }
  };
}

/** Runs of equal steps, such that at least `steps` of them lead up to every output. */
function runsOf(outputs: readonly number[], steps: number, rough = false): { step: number; count: number }[] {
  const runs: { step: number; count: number }[] = [];
  for (let i = 0, reached = 0; i < outputs.length;) {
    const first = outputs[i];
    while (outputs[i] <= stepGrowth * first) i++;
    const count = stepCount((steps * (outputs[i - 1] - reached)) / first, rough);
    runs.push({ step: (outputs[i - 1] - reached) / count, count });
    reached = outputs[i - 1];
  }
  return runs;
}

/** Laguerre's polynomials, up to the degree. */
function laguerre(x: number): number[] {
  const values = [1, 1 - x];
  for (let n = 1; n < degree - 1; n++) values.push(((2 * n + 1 - x) * values[n] - n * values[n - 1]) / (n + 1));
  return values;
}

/**
 * Nørsett's approximation, for formulas without the time: with `w = 1 / (1 - pole · step · L)`, `exp(θ · step · L)` is
 * the sum of `Laguerre_n(θ / pole) · (1 - w)^n · w`. One real factorisation serves every step of a run and every time
 * within a step, and a few steps cover any horizon over which the solution only decays.
 */
function createExponential(generator: Generator, budget: Budget): Stepper['sweep'] {
  const { shape } = generator;
  const [matrix, solver, costs] = [new Diagonals(shape, 0), new BandSolver(shape), costsOf(shape)];
  const leaks = generator.assemble(matrix, 0);
  const right = new Float64Array(shape.size);
  let factored = NaN;

  function expand({ vector, fed }: Column, step: number, terms: readonly Float64Array[], forward: boolean): void {
    budget.spend(degree * (costs.solve + 3 * shape.size * nanoseconds.pass));
    for (const [n, term] of terms.entries()) {
      right.set(n > 0 ? terms[n - 1] : vector);
      if (fed && n < 2) feed(right, pole * step, leaks);
      const solved = solver.solve(right, forward);
      if (n === 0) term.set(solved);
      else for (let i = 0, before = terms[n - 1]; i < term.length; i++) term[i] = before[i] - solved[i];
    }
  }

  function after(share: number, column: Column, step: number, terms: readonly Float64Array[]): Column {
    const result = {
      ...column,
      vector: new Float64Array(shape.size),
      integral: column.integral?.slice(),
      leaked: column.leaked?.slice(),
    };
    const weights = laguerre(share / pole);
    budget.spend(degree * shape.size * nanoseconds.pass);
    for (const [n, term] of terms.entries()) {
      addScaled(result.vector, weights[n], term);
      gather(result, pole * step * (weights[n] - (weights[n + 1] ?? 0)), term, leaks);
    }
    return result;
  }

  return ({ columns: given, from, outputs, stops, steps, rough, visit }) => {
    const terms = given.map(() => Array.from({ length: degree }, () => new Float64Array(shape.size)));
    let [columns, elapsed, stop] = [given, 0, 0];
    for (const { step, count } of runsOf(outputs, steps, rough)) {
      if (step !== factored) {
        budget.spend(costs.factor);
        solver.factor(matrix, pole * (factored = step));
      }
      for (let done = 0; done < count; done++, elapsed += step) {
        columns.forEach((column, i) => expand(column, step, terms[i], from === undefined));
        const advanced = (share: number): Column[] => columns.map((column, i) => after(share, column, step, terms[i]));
        for (; stops[stop] <= elapsed + step * (1 + 1e-6); stop++)
          visit(stop, advanced((stops[stop] - elapsed) / step));
        columns = advanced(1);
      }
    }
  };
}
