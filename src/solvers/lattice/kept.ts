import { Budget } from '../../limits.js';
import type { Estimate } from './assessment.js';
import type { Equation } from './equation.js';
import { createLattice, readoutAt, type Lattice } from './lattice.js';
import { emptyCells, Level, readCells, type Solution, type Solved } from './level.js';
import type { Question, Target } from './question.js';
import { edgeKinds, type Range } from './range.js';

/** Doubles of solutions that a reader remembers. Beyond that it forgets the oldest targets. */
const mostRemembered = 20_000_000;
/** New targets that are solved for in one sweep. */
const batch = 32;
/** With this many times more new targets than starts, it solves forward from the starts and remembers nothing. */
const forwardFrom = 4;

/** The last few refinement levels, as named arrays: their nodes and edges, and their backward solutions if those are small. */
export interface Kept {
  readonly [name: string]: Float64Array;
}

export function keepEstimate(
  { levels, magnitudes, hidden }: Estimate,
  question: Question,
  mesh: readonly number[],
): Kept {
  const kept: Record<string, Float64Array> = {
    magnitudes,
    hidden: Float64Array.of(hidden),
    mesh: Float64Array.from(mesh),
    steps: Float64Array.from(levels, ({ steps }) => steps),
  };
  for (const [level, { lattice, solutions }] of levels.entries()) {
    for (const [axis, { nodes, range }] of lattice.axes.entries()) {
      kept[`nodes ${level} ${axis}`] = nodes;
      kept[`edges ${level} ${axis}`] = Float64Array.from(range, ({ kind }) => edgeKinds.indexOf(kind));
    }
    if (!solutions) continue;
    kept[`leaks ${level}`] = joined(solutions.map(({ leaks }) => leaks));
    for (const [i, { key }] of question.targets.entries()) {
      kept[`expectations ${level} ${key}`] = joined(solutions.map(({ expectations }) => expectations[i]));
      kept[`worths ${level} ${key}`] = Float64Array.from(solutions, ({ worths }) => worths[i]);
    }
  }
  return kept;
}

function joined(vectors: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(vectors.length * vectors[0].length);
  vectors.forEach((vector, i) => all.set(vector, i * vector.length));
  return all;
}

/** One target's solution on one lattice, with the output times one after another. */
interface Course {
  readonly expectations: Float64Array;
  readonly leaks: Float64Array;
  readonly worths: Float64Array;
}

/** Reads cells from kept levels, and solves for the targets that they lack. */
export class KeptLevels {
  readonly magnitudes: Float64Array;
  readonly hidden: number;
  private readonly lattices: readonly Lattice[];
  private readonly courses: readonly Map<string, Course>[];

  constructor(
    private readonly equation: Equation,
    private readonly original: Question,
    private readonly kept: Kept,
  ) {
    [this.magnitudes, this.hidden] = [kept.magnitudes, kept.hidden[0]];
    this.lattices = Array.from(kept.steps, (_, level) => {
      const nodes = equation.variables.map((_, axis) => kept[`nodes ${level} ${axis}`]);
      const ranges = nodes.map((own, axis): Range => {
        const [lower, upper] = Array.from(kept[`edges ${level} ${axis}`], (kind) => edgeKinds[kind]);
        return [
          { at: own[0], kind: lower },
          { at: own[own.length - 1], kind: upper },
        ];
      });
      return createLattice(nodes, ranges);
    });
    this.courses = this.lattices.map((_, level) => {
      const leaks = kept[`leaks ${level}`] as Float64Array | undefined;
      if (!leaks) return new Map<string, Course>();
      return new Map(
        original.targets.map(({ key }) => [
          key,
          { leaks, expectations: kept[`expectations ${level} ${key}`], worths: kept[`worths ${level} ${key}`] },
        ]),
      );
    });
  }

  get finest(): Lattice {
    return this.lattices[this.lattices.length - 1];
  }

  /** The cells at each level, coarsest first. */
  read(question: Question): Solved[] {
    const fresh = question.targets.filter(({ key }) => !(`worths 0 ${key}` in this.kept));
    return this.lattices.map((lattice, level) => {
      const steps = this.kept.steps[level];
      if (fresh.length > forwardFrom * question.starts.length)
        return { lattice, steps, ...this.levelFor(question, level).solveForward() };
      const known = this.courses[level];
      const missing = question.targets.filter(({ key }) => !known.has(key));
      for (let i = 0; i < missing.length; i += batch) this.solve(level, missing.slice(i, i + batch));
      const courses = question.targets.map(({ key }) => known.get(key) as Course);
      // Targets that were solved for apart may lack a value at different nodes.
      const leaks = [...new Set(courses.map((course) => course.leaks))].reduce((a, b) =>
        a.map((leak, i) => (Math.abs(b[i]) > Math.abs(leak) ? b[i] : leak)),
      );
      const readouts = question.starts.map((start) => readoutAt(lattice, start));
      const cells = emptyCells(question);
      for (const output of question.times.keys()) {
        const part = (all: Float64Array): Float64Array =>
          all.subarray(output * lattice.size, (output + 1) * lattice.size);
        readCells(cells, output, question, readouts, {
          expectations: courses.map(({ expectations }) => part(expectations)),
          leaks: part(leaks),
          worths: courses.map(({ worths }) => worths[output]),
        });
      }
      for (const key of known.keys()) {
        if (known.size * question.times.length * lattice.size <= mostRemembered / 2 || known.size === 1) break;
        known.delete(key);
      }
      return { lattice, steps, ...cells };
    });
  }

  private levelFor(question: Question, level: number): Level {
    const { equation, kept } = this;
    const task = { equation, question, mesh: Array.from(kept.mesh), budget: new Budget(Infinity) };
    return new Level(task, this.lattices[level], kept.steps[level], question.times, true);
  }

  private solve(level: number, targets: readonly Target[]): void {
    const question = { ...this.original, targets };
    const { size } = this.lattices[level];
    const { length } = question.times;
    const leaks = new Float64Array(length * size);
    const courses = targets.map(() => ({
      leaks,
      expectations: new Float64Array(length * size),
      worths: new Float64Array(length),
    }));
    this.levelFor(question, level).solveBackward((output, solution: Solution) => {
      leaks.set(solution.leaks, output * size);
      for (const [i, { expectations, worths }] of courses.entries()) {
        expectations.set(solution.expectations[i], output * size);
        worths[output] = solution.worths[i];
      }
    });
    targets.forEach(({ key }, i) => this.courses[level].set(key, courses[i]));
  }
}
