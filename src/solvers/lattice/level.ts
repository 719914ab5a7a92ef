import type { Budget } from '../../limits.js';
import { largest } from '../../math/statistics/max-norm.js';
import type { Equation } from './equation.js';
import { lostToDamping, lostToRounding } from './error.js';
import { Generator } from './generator.js';
import { addScaled, dot, readOut, readoutAt, type Lattice, type Readout } from './lattice.js';
import { withoutTiny } from './matrix.js';
import { sampleTarget, type Question, type Sampled } from './question.js';
import { sample } from './sample.js';
import { chooseStepper, type Column, type Load, type Stepper } from './stepping.js';
import { nanoseconds } from './work.js';

/** Backward solutions are worth keeping at up to this many times the cost of forward ones. */
const keepingCost = 5;

/** Signed probabilities may pass 1, but one beyond this is an instability. */
const mostProbability = 20;
/** Doubles of backward solutions that a level may keep. */
const mostKept = 300_000;

/** What is the same at every refinement level. */
export interface Task {
  readonly equation: Equation;
  readonly question: Question;
  /** The times at which steps must end. */
  readonly mesh: readonly number[];
  readonly budget: Budget;
}

/** The value of each cell after time 0, and how much of it may rest on the edges. */
export interface Cells {
  readonly values: Float64Array;
  readonly edgeErrors: Float64Array;
}

/** A level that has been solved. */
export interface Solved extends Cells {
  readonly lattice: Lattice;
  readonly steps: number;
  /** By output time, if they were asked for and are small enough. */
  readonly solutions?: readonly Solution[];
}

/** What one sweep forward from all the starts together shows. */
export interface Survey {
  /** By time, the mean of each target and the mean of its size. */
  readonly means: ReadonlyMap<number, readonly number[]>;
  readonly sizes: ReadonlyMap<number, readonly number[]>;
  /** For each target, the most of its mean at an output that numerical damping and the rounding of the nodes may have taken. */
  readonly lost: Float64Array;
  /** For each stop, the time spent at each node so far. */
  readonly occupations: Float64Array[];
  /** The probability that would have leaked by each exit. */
  readonly leaked: Float64Array;
  /** How far the total probability strayed from 1, which measures rounding. */
  readonly rounding: number;
  /** Whether the probabilities kept to a sane size. On cells that are far too coarse they can grow without end. */
  readonly stable: boolean;
  /** The cells, if there is one start. */
  readonly cells?: Cells;
}

/** One lattice, and the sweeps through time that can be made on it. */
export class Level {
  readonly generator: Generator;
  readonly stepper: Stepper;
  /** Whether one sweep back for each target is the way to the cells, and not one forward for each start. */
  private readonly backward: boolean;
  readonly readouts: readonly Readout[];
  private readonly sampled: Sampled[] = [];

  /** `times` are the output times and any others that the survey should be accurate at. */
  constructor(
    readonly task: Task,
    readonly lattice: Lattice,
    readonly steps: number,
    readonly times: readonly number[],
    private readonly keep: boolean,
  ) {
    const { equation, question, mesh, budget } = task;
    const { starts, targets } = question;
    this.generator = new Generator(equation, lattice, times[times.length - 1], budget);
    this.readouts = starts.map((start) => readoutAt(lattice, start));
    budget.spend(starts.length * this.readouts[0].nodes.length * 3 * nanoseconds.operation);
    const sweeps = this.sharesSweep ? 1 : question.times.length;
    const [forward, backward] = [starts.length > 1 ? starts.length : 0, (targets.length + 1) * sweeps];
    this.backward = backward <= (keep ? keepingCost * (forward + 2) : forward);
    const load: Load = {
      outputs: times,
      steps,
      sweeps: 2 + (this.backward ? sweeps : Math.min(forward, 1)),
      columns: 2 + (this.backward ? backward : forward),
    };
    this.stepper = chooseStepper(this.generator, mesh, load, budget);
  }

  /** Whether nothing depends on the time, so that one sweep back passes every output. */
  private get sharesSweep(): boolean {
    return !this.task.equation.timed && !this.task.question.targets.some(({ field }) => field.timed);
  }

  private target(index: number, time: number): Sampled {
    const { equation, question, budget } = this.task;
    const target = question.targets[index];
    const take = (): Sampled => sampleTarget(target, equation, this.lattice, time, this.generator.voids, budget);
    return target.field.timed ? take() : (this.sampled[index] ??= take());
  }

  private noLeaks(): Float64Array {
    return new Float64Array(2 * this.lattice.axes.length + 1);
  }

  /** Sampling marks the nodes at which a target has no value, which must be known before a sweep. */
  private markVoids(): void {
    const { times, targets } = this.task.question;
    for (const [index, { field }] of targets.entries()) {
      for (const time of field.timed ? times : [times[0]]) this.target(index, time);
    }
  }

  private targets(time: number): Sampled[] {
    return this.task.question.targets.map((_, index) => this.target(index, time));
  }

  /** All the starts, with unequal weights so that the errors of symmetric ones do not cancel. */
  mixture(): Float64Array {
    const weights = this.readouts.map((_, i) => unevenWeight(i));
    const total = weights.reduce((a, b) => a + b);
    return this.distribution((start) => weights[start] / total);
  }

  private distribution(weightOf: (start: number) => number): Float64Array {
    const vector = new Float64Array(this.lattice.size);
    for (const [start, { nodes, weights }] of this.readouts.entries()) {
      const weight = weightOf(start);
      if (weight > 0) nodes.forEach((node, i) => (vector[node] += weight * weights[i]));
    }
    return vector;
  }

  /** It notes the occupation at the `pauses`, and the means at the level's times and the `others`. */
  survey(pauses: readonly number[], others: readonly number[], rough: boolean): Survey {
    const { times, lattice } = this;
    const { question, budget } = this.task;
    const stops = [...new Set([...times, ...pauses, ...others])].sort((a, b) => a - b);
    const [means, sizes] = [new Map<number, number[]>(), new Map<number, number[]>()];
    const occupations: Float64Array[] = [];
    const noted = new Set([...times, ...others]);
    const cells = question.starts.length === 1 ? emptyCells(this.task.question) : undefined;
    const [integral, leaked] = [new Float64Array(lattice.size), this.noLeaks()];
    const lost = new Float64Array(question.targets.length);
    let [rounding, stable] = [0, true];
    this.markVoids();
    const visit = (stop: number, [column]: readonly Column[]): void => {
      const [time, { vector }] = [stops[stop], column];
      if (pauses.includes(time)) occupations.push((column.integral as Float64Array).slice());
      if (!noted.has(time)) return;
      const targets = this.targets(time);
      budget.spend(2 * targets.length * lattice.size * nanoseconds.pass);
      means.set(
        time,
        targets.map(({ values }) => dot(vector, values)),
      );
      sizes.set(
        time,
        targets.map(({ values }) => meanSize(vector, values)),
      );
      rounding = Math.max(rounding, Math.abs(total(vector) - 1));
      stable &&= largest(vector) < mostProbability;
      leaked.set(column.leaked as Float64Array);
      if (!question.times.includes(time)) return;
      if (cells) this.fill(cells, question.times.indexOf(time), [column], targets);
      for (const [i, { field, point }] of question.targets.entries()) {
        lost[i] = Math.max(lost[i], lostToRounding(lattice, vector, targets[i].values));
        if (!field.periodic) continue;
        // Averages over cells would hide what oscillates within them.
        const values = sample(field, lattice, { point, time, radius: 0 }, budget);
        budget.spend(4 * lattice.axes.length * lattice.size * nanoseconds.pass);
        lost[i] = Math.max(lost[i], lostToDamping(lattice, vector, values));
      }
    };
    this.stepper.sweep({
      columns: [{ vector: this.mixture(), integral, leaked }],
      outputs: times,
      stops,
      steps: this.steps,
      rough,
      visit,
    });
    return { means, sizes, lost, occupations, leaked, rounding, stable, cells };
  }

  private fill(
    { values, edgeErrors }: Cells,
    output: number,
    columns: readonly Column[],
    targets: readonly Sampled[],
  ): void {
    const {
      question: { pairs },
      budget,
    } = this.task;
    budget.spend(pairs.length * this.lattice.size * nanoseconds.pass);
    const leaks = columns.map(({ leaked }) => total((leaked as Float64Array).map(Math.abs)));
    for (const [i, { start, target }] of pairs.entries()) {
      values[output * pairs.length + i] = withoutTiny(dot(columns[start].vector, targets[target].values));
      edgeErrors[output * pairs.length + i] = leaks[start] * targets[target].worth;
    }
  }

  solve(survey: Survey): Solved {
    const { lattice, steps } = this;
    const { question } = this.task;
    if (!this.backward) return { lattice, steps, ...(survey.cells ?? this.solveForward()) };
    const cells = emptyCells(question);
    const small = lattice.size * question.times.length * (question.targets.length + 1) <= mostKept;
    const solutions: Solution[] | undefined = this.keep && small ? [] : undefined;
    this.solveBackward((output, solution) => {
      readCells(cells, output, question, this.readouts, solution);
      solutions?.push({
        ...solution,
        expectations: solution.expectations.map((vector) => vector.slice()),
        leaks: solution.leaks.slice(),
      });
    });
    return { lattice, steps, ...cells, solutions };
  }

  solveForward(): Cells {
    const { times, starts } = this.task.question;
    const cells = emptyCells(this.task.question);
    this.markVoids();
    const columns = starts.map((_, own) => ({
      vector: this.distribution((start) => +(start === own)),
      leaked: this.noLeaks(),
    }));
    const visit = (stop: number, now: readonly Column[]): void =>
      this.fill(cells, stop, now, this.targets(times[stop]));
    this.stepper.sweep({ columns, outputs: times, stops: times, steps: this.steps, visit });
    return cells;
  }

  /** Calls `visit` with the solutions of each output time in turn. They are overwritten afterwards. */
  solveBackward(visit: (output: number, solution: Solution) => void): void {
    const { times } = this.task.question;
    this.markVoids();
    for (const [first, stops] of this.sharesSweep
      ? [[0, times] as const]
      : times.map((time, i) => [i, [time]] as const)) {
      const from = stops[stops.length - 1];
      const targets = this.targets(from);
      const worths = targets.map(({ worth }) => worth);
      this.stepper.sweep({
        columns: [
          { vector: new Float64Array(this.lattice.size), fed: true },
          ...targets.map(({ values }) => ({ vector: values })),
        ],
        from,
        outputs: stops,
        stops,
        steps: this.steps,
        visit: (stop, [leaks, ...rest]) =>
          visit(first + stop, { expectations: rest.map(({ vector }) => vector), leaks: leaks.vector, worths }),
      });
    }
  }

  /** A sum of all the targets as shares of their `magnitudes`, in units of what a path that leaks may be worth. */
  blend(time: number, magnitudes: Float64Array): Float64Array {
    const targets = this.targets(time);
    const scales = this.task.question.targets.map(({ observable }) => magnitudes[observable]);
    const unit = largest(targets.map(({ worth }, i) => worth / scales[i])) || 1;
    const blend = new Float64Array(this.lattice.size);
    targets.forEach(({ values }, i) => addScaled(blend, unevenWeight(i) / scales[i] / unit, values));
    return blend;
  }
}

/** The expectation of each target from every node at one output time, and the chance of leaking. */
export interface Solution {
  readonly expectations: readonly Float64Array[];
  readonly leaks: Float64Array;
  /** For each target, what a path that leaks may be worth. */
  readonly worths: readonly number[];
}

/** Reads the cells of one output time. */
export function readCells(
  { values, edgeErrors }: Cells,
  output: number,
  { pairs }: Question,
  readouts: readonly Readout[],
  solution: Solution,
): void {
  const leaks = readouts.map((readout) => Math.abs(readOut(readout, solution.leaks)));
  pairs.forEach(({ start, target }, i) => {
    values[output * pairs.length + i] = withoutTiny(readOut(readouts[start], solution.expectations[target]));
    edgeErrors[output * pairs.length + i] = leaks[start] * solution.worths[target];
  });
}

export function emptyCells({ times, pairs }: Question): Cells {
  return {
    values: new Float64Array(times.length * pairs.length),
    edgeErrors: new Float64Array(times.length * pairs.length),
  };
}

/** Between 1 and 2, by the golden ratio. */
const unevenWeight = (index: number): number => 1 + ((index * 0.6180339887498949) % 1);

function total(vector: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < vector.length; i++) sum += vector[i];
  return sum;
}

function meanSize(probabilities: Float64Array, values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += probabilities[i] * Math.abs(values[i]);
  return sum;
}
