import { InputError, UnreliableError } from '../../errors.js';
import type { Problem } from '../../model/problem.js';
import type { Result, Row } from '../../model/result.js';
import { buildModel } from '../../scenario/build/model.js';
import { isMap } from '../../scenario/field.js';
import { withOverrides, type Overrides } from '../../scenario/overrides.js';
import { locateError, type Scenario } from '../../scenario/scenario.js';
import { combine } from '../../schedule/result.js';
import { engineFor } from '../../solvers/registry.js';
import type { Engine } from '../../solvers/solver.js';
import { expectProblems, readSaved } from '../store/read.js';

/** A saved solution. Reading it out samples nothing, unless it holds only paths of direct simulation. */
export interface Solution {
  /** What was solved, with the overrides and settings of that run. */
  readonly scenario: Scenario;
  /** The result of the run that saved it. */
  readonly result: Result;
  /** The result with new grids for some names under `at`. Out of the solution's range, its verdict is `unreliable`. */
  evaluate(at?: Overrides['at']): Result;
  /**
   * The rows at one point, which gives a number for every name under `at`. It is meant for loops: it parses nothing, and
   * leaves out the independent check of a sound series.
   * It throws `UnreliableError` where `evaluate` would give that verdict.
   */
  at(point: Readonly<Record<string, number>>): readonly Row[];
}

export function readSolution(file: string): Solution {
  const { scenario: document, findings: saved, sampled } = readSaved('solution', file);
  const scenario = { document, file };
  const model = buildModel(scenario);
  const { problems, settings } = model;
  expectProblems(file, saved, problems.length);
  const findings = problems.map((problem, i) => engineFor(problem).review?.(problem, settings, saved[i]) ?? saved[i]);
  const result = combine(model, findings, sampled);
  const isStratonovich = isMap(document) && document.calculus === 'stratonovich';
  let readers: ReturnType<Engine['reopen']>[] | undefined;

  function readOut(moved: readonly Problem[], checked: boolean): Result {
    // A solution that failed at its own points might pass at others by luck.
    if (result.verdict === 'unreliable') return { ...result, rows: [] };
    readers ??= problems.map((problem, i) => engineFor(problem).reopen(problem, settings, findings[i]));
    const found = readers.map((read, i) => read(moved[i], checked));
    return combine({ settings, problems: moved }, found, sampled);
  }

  function refuseNetwork(): never {
    const problem = 'this is the solution of an ordinary network, which has no points to evaluate it at.';
    throw new InputError(`${problem} Other starts need another run.`, { file });
  }

  return {
    scenario,
    result,
    evaluate(at = {}) {
      if (Object.keys(at).length === 0) return result;
      if (problems[0].kind === 'network') refuseNetwork();
      const moved = withOverrides(scenario, { at });
      try {
        return readOut(buildModel(moved).problems, true);
      } catch (error) {
        if (!(error instanceof UnreliableError)) throw locateError(error, moved);
        return { ...result, verdict: 'unreliable', reason: error.message, rows: [] };
      }
    },
    at(point) {
      const moved = problems.map((problem) => {
        if (problem.kind === 'network') refuseNetwork();
        const { names } = problem.at;
        return { ...problem, at: { names, values: [coordinatesOf(point, names)] } };
      });
      // The Itô form of a Stratonovich equation may hold only among the starts for which it was written.
      const isStale = isStratonovich && problems.some((problem) => !isAmongStarts(point, problem));
      const fresh = isStale ? buildModel(withOverrides(scenario, { at: point })).problems : moved;
      const { verdict, reason, rows } = readOut(fresh, false);
      if (verdict === 'unreliable') throw new UnreliableError(reason);
      return rows;
    },
  };
}

function isAmongStarts(point: Readonly<Record<string, number>>, problem: Problem): boolean {
  if (problem.kind !== 'langevin') return true;
  const { names, values } = problem.at;
  return problem.variables.every(({ name }) => {
    const place = names.indexOf(name);
    return values.some((start) => start[place] <= point[name]) && values.some((start) => start[place] >= point[name]);
  });
}

function coordinatesOf(point: Readonly<Record<string, number>>, names: readonly string[]): Float64Array {
  const lacking = names.find((name) => !Number.isFinite(point[name]));
  if (lacking !== undefined) throw new InputError(`The point needs a finite number for ${lacking}.`);
  const given = Object.keys(point);
  if (given.length > names.length) {
    const stray = given.find((name) => !names.includes(name));
    throw new InputError(`The point has ${stray}, but this solution only takes ${names.join(', ')}.`);
  }
  return Float64Array.from(names, (name) => point[name]);
}
