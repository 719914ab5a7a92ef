import { log, square } from '../../math/elementary.js';
import { standardDeviation, standardError, type Moments } from '../../math/statistics/moments.js';
import type { Slope } from './study.js';

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** JSON has no infinity. The largest double still compares as a size should. */
export const saturated = (size: number): number => (Number.isFinite(size) ? size : Number.MAX_VALUE);

/** The standard error of a sample's standard deviation, from how the variance differs among its blocks. */
export function sdError(whole: Moments, blocks: readonly Moments[], cell: number): number {
  const sd = standardDeviation(whole, cell);
  if (sd === 0) return 0;
  // In units of the variance, so that its square cannot overflow.
  const ratios = blocks.map(
    ({ count, mean, squares }) => (squares[cell] / count + square(mean[cell] - whole.mean[cell])) / square(sd),
  );
  const seen = scatter(ratios) / (2 * Math.sqrt(blocks.length));
  // Blocks of one sample are too few to tell, so they get at least what a normal sample would.
  return sd * (blocks.length < whole.count ? seen : Math.max(seen, 1 / Math.sqrt(2 * whole.count - 2)));
}

/** The standard deviation of some values, or their root mean square distance from a centre that is known. */
function scatter(values: readonly number[], centre?: number): number {
  const middle = centre ?? sum(values) / values.length;
  return Math.sqrt(sum(values.map((value) => square(value - middle))) / (values.length - Number(centre === undefined)));
}

/**
 * How far some estimates lie from the truth, or without it from each other. A few of them tend to understate how unsure
 * that figure is, so its standard error is at least what normal estimates would give.
 */
export function errorOf(means: readonly number[], truth?: number): { error: number; errorStderr: number } {
  const error = scatter(means, truth);
  const centre = truth ?? sum(means) / means.length;
  const seen = scatter(means.map((mean) => square((mean - centre) / error))) / (2 * Math.sqrt(means.length));
  const normal = 1 / Math.sqrt(2 * (means.length - 1));
  return { error: saturated(error), errorStderr: saturated(error * Math.max(normal, seen || 0)) };
}

/** What rounding and RK4's own step may add to a gap, relative to the value. */
const numericalSlack = 1e-9;

/** The share of the estimates that lie within so many of their own standard errors of the truth. */
export function coverageOf(estimates: readonly Moments[], cell: number, truth: number, width: number): number {
  const slack = numericalSlack * Math.abs(truth);
  const covers = (moments: Moments): boolean => {
    const reach = width * standardError(moments, cell) + slack;
    return reach < Infinity && Math.abs(moments.mean[cell] - truth) <= reach;
  };
  return estimates.filter(covers).length / estimates.length;
}

/** Wilson's 95% interval for a share of so many trials. */
export function wilsonInterval(share: number, trials: number): [number, number] {
  const pull = square(1.959964) / trials;
  const reach = Math.sqrt(pull * share * (1 - share) + (pull * pull) / 4);
  const edge = (sign: number): number => Math.max(0, Math.min(1, (share + pull / 2 + sign * reach) / (1 + pull)));
  return [edge(-1), edge(1)];
}

/** A root mean square `y` at `x`, and its standard error. */
export interface Point {
  readonly x: number;
  readonly y: number;
  readonly stderr: number;
}

/** Fits `y ∝ x^slope` by weighted least squares. The log of a root mean square lies too low by about its variance. */
export function fitSlope(all: readonly Point[]): Slope | undefined {
  const points = all
    .filter(({ y, stderr }) => stderr > 0 && stderr < y)
    .map(({ x, y, stderr }) => ({ x: log(x), y: log(y) + square(stderr / y), weight: square(y / stderr) }));
  if (points.length < 2) return undefined;
  const middle = sum(points.map(({ x, weight }) => weight * x)) / sum(points.map(({ weight }) => weight));
  const leverage = sum(points.map(({ x, weight }) => weight * square(x - middle)));
  const value = sum(points.map(({ x, y, weight }) => weight * (x - middle) * y)) / leverage;
  return { value, stderr: 1 / Math.sqrt(leverage) };
}
