import { createEvaluator, slotsOf } from '../../math/expression/evaluator.js';
import { fillNormals } from '../../math/random/normals.js';
import type { Uniforms } from '../../math/random/uniforms.js';
import { stepsFor } from '../../math/sparse/rk4.js';
import { addSample, emptyMoments, type Moments } from '../../math/statistics/moments.js';
import { cellCount, intervalsOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import { compileStepper } from './euler-maruyama.js';

export interface Paths {
  readonly moments: Moments;
  /** Each path's values less those of the same Brownian path taken in steps twice as long. */
  readonly stepChange: Moments;
}

export interface PathSampler {
  /** The distinct starts. Points that differ in their free symbols alone share a path. */
  readonly starts: number;
  draw(count: number, step: number, uniforms: Uniforms): Paths;
}

/** Direct simulation of a Langevin equation by the Euler-Maruyama method. It needs no dual, and shares no code with it. */
export function createPathSampler(problem: LangevinProblem): PathSampler {
  const { variables, observables, at } = problem;
  const advance = compileStepper(problem);
  const slots = slotsOf(at.names);
  const places = variables.map(({ name }) => slots.get(name) ?? 0);
  const observers = observables.map(({ formula }) => createEvaluator(formula.expression, slots));
  const processes = new Set(variables.flatMap(({ noise }) => noise.map(({ process }) => process))).size;

  const distinct = new Map<string, number>();
  const initial: number[] = [];
  const baseOf = at.values.map((point) => {
    const start = places.map((place) => point[place]);
    const base = distinct.get(start.join()) ?? initial.push(...start) - start.length;
    distinct.set(start.join(), base);
    return base;
  });

  const values = new Float64Array(at.names.length);
  function observe(states: Float64Array, output: number, cells: Float64Array): void {
    at.values.forEach((point, p) => {
      values.set(point);
      for (let i = 0; i < places.length; i++) values[places[i]] = states[baseOf[p] + i];
      observers.forEach((observer, i) => {
        cells[(output * observers.length + i) * baseOf.length + p] = observer(values, problem.times[output]);
      });
    });
  }

  const [fine, coarse] = [new Float64Array(initial.length), new Float64Array(initial.length)];
  const normals = new Float64Array(2 * processes);
  const [first, second] = [normals.subarray(0, processes), normals.subarray(processes)];
  function cross(from: number, duration: number, step: number, uniforms: Uniforms): void {
    const pairs = stepsFor(duration, 2 * step);
    const h = duration / pairs / 2;
    const root = Math.sqrt(h);
    for (let pair = 0; pair < pairs; pair++) {
      const time = from + 2 * h * pair;
      fillNormals(normals, uniforms);
      for (let i = 0; i < normals.length; i++) normals[i] *= root;
      advance(fine, time, h, first);
      advance(fine, time + h, h, second);
      for (let i = 0; i < processes; i++) first[i] += second[i];
      advance(coarse, time, 2 * h, first);
    }
  }

  function draw(count: number, step: number, uniforms: Uniforms): Paths {
    const cells = cellCount(problem);
    const intervals = intervalsOf(problem);
    const paths = { moments: emptyMoments(cells), stepChange: emptyMoments(cells) };
    const [sample, change] = [new Float64Array(cells), new Float64Array(cells)];
    for (let path = 0; path < count; path++) {
      fine.set(initial);
      coarse.set(initial);
      intervals.forEach((duration, output) => {
        cross(problem.times[output] - duration, duration, step, uniforms);
        observe(fine, output, sample);
        observe(coarse, output, change);
      });
      for (let cell = 0; cell < cells; cell++) change[cell] = sample[cell] - change[cell];
      addSample(paths.moments, sample);
      addSample(paths.stepChange, change);
    }
    return paths;
  }

  return { starts: distinct.size, draw };
}

let last: { problem: LangevinProblem; sampler: PathSampler } | undefined;

/** A thread mostly gets batch after batch of one problem. */
export function pathsOf(problem: LangevinProblem): PathSampler {
  if (last?.problem !== problem) last = { problem, sampler: createPathSampler(problem) };
  return last.sampler;
}
