import { describe, expect, test } from '@jest/globals';
import { constant } from '../../../src/math/expression/expression.js';
import { createStream } from '../../../src/math/random/stream.js';
import { Uniforms } from '../../../src/math/random/uniforms.js';
import { addSample, emptyMoments, standardDeviation, standardError } from '../../../src/math/statistics/moments.js';
import { cellsOf } from '../../../src/model/cells.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { readCells } from '../../../src/solvers/signed/coefficients.js';
import { weightTail } from '../../../src/solvers/signed/plain/plan.js';
import { plainSd } from '../../../src/solvers/signed/plain/variance.js';
import { thin } from '../../../src/solvers/signed/population/sparse.js';
import { SignedSampler } from '../../../src/solvers/signed/sampler.js';
import { doubleWellDual, trueEscape } from '../../double-well.js';

function replicate(problem, count, draw) {
  const moments = emptyMoments(cellsOf(problem).length);
  for (let i = 0; i < count; i++) addSample(moments, readCells(problem, draw([5, i]).coefficients));
  return moments;
}

/** Few, long slices leave most of the work to the walkers, and would show any bias from the length of a slice. */
const estimators = {
  plain: (problem, sampler) => sampler.trajectories(200_000, [5]).moments,
  'population in a box': (problem, sampler) =>
    replicate(problem, 200, (key) => sampler.boxReplica({ slices: 2, walkers: 300, exactJumps: 1 }, key)),
  'population in a box, every jump sampled': (problem, sampler) =>
    replicate(problem, 200, (key) => sampler.boxReplica({ slices: 2, walkers: 300, exactJumps: 0 }, key)),
  'sparse population': (problem, sampler) =>
    replicate(problem, 200, (key) => sampler.sparseReplica({ slices: 2, walkers: 300 }, key)),
  'sparse population, thinned hard': (problem, sampler) =>
    replicate(problem, 4000, (key) => sampler.sparseReplica({ slices: 6, walkers: 4 }, key)),
};

function worstGap(moments, truths) {
  // An infinite error would make any gap 0, and no truths would leave none.
  expect(Array.from(moments.squares, Number.isFinite)).toEqual(truths.map(() => true));
  return Math.max(...truths.map((truth, cell) => Math.abs(moments.mean[cell] - truth) / standardError(moments, cell)));
}

/** p1' = -p2, p2' = p1. */
const rotation = buildModel({
  document: {
    species: { A: 1, n0: 0, B: 0 },
    reactions: [
      { equation: 'A -> B', rate: 1 },
      { equation: 'B -> A + n0', rate: 1 },
    ],
    signed: { counter: 'n0', potential: 1 },
    observables: { p1: 'A', p2: 'B' },
    time: [1, 3],
  },
}).problems[0];

describe.each(Object.keys(estimators))('%s', (name) => {
  const dual = doubleWellDual({ time: 0.02 });
  const gapOf = (problem) => {
    const sampler = new SignedSampler(problem, { cutoff: [14, 12], rescaling: [0.7, 1] });
    return worstGap(estimators[name](problem, sampler), cellsOf(problem).map(trueEscape));
  };

  test('is right for the double well at T = 0.02', () => {
    expect(gapOf(dual)).toBeLessThan(4.5);
  });

  test('would be caught without the sign', () => {
    const reactions = dual.network.reactions.map((each) => ({
      ...each,
      change: each.change.filter((term) => term.species > 0),
    }));
    expect(gapOf({ ...dual, network: { ...dual.network, reactions } })).toBeGreaterThan(10);
  });

  test('would be caught without the potential', () => {
    const weighting = { counter: 0, potential: constant(0), plusRates: false };
    expect(gapOf({ ...dual, network: { ...dual.network, weighting } })).toBeGreaterThan(10);
  });

  test('turns a rotation', () => {
    const moments = estimators[name](rotation, new SignedSampler(rotation, { cutoff: [1, 1] }));
    expect(worstGap(moments, [Math.cos(1), Math.sin(1), Math.cos(3), Math.sin(3)])).toBeLessThan(4.5);
  });

  test('gives the same bytes whatever it has drawn before', () => {
    const [fresh, used] = [0, 1].map(() => new SignedSampler(dual, { cutoff: [8, 8] }));
    used.trajectories(1000, [99]);
    const draw = (sampler) =>
      name === 'plain'
        ? sampler.trajectories(500, [1]).moments
        : readCells(
            dual,
            sampler[name.includes('box') ? 'boxReplica' : 'sparseReplica'](
              { slices: 4, walkers: 9, exactJumps: Number(!name.includes('every')) },
              [1],
            ).coefficients,
          );
    expect(draw(used)).toEqual(draw(fresh));
  });
});

test('the plain estimator of the rotation has variance 201.23 at t = 3', () => {
  const sampler = new SignedSampler(rotation, { cutoff: [1, 1] });
  expect(plainSd(rotation, sampler.box)[2] ** 2).toBeCloseTo(201.23, 2);
  // A squared sample is e^6 or 0, about evenly, so the variance of n samples is off by about e^6 / (2 √n).
  const variance = standardDeviation(sampler.trajectories(100_000, [1]).moments, 2) ** 2;
  expect(Math.abs(variance - 201.23)).toBeLessThan((4 * Math.exp(6)) / 2 / Math.sqrt(100_000));
});

test.each([
  [
    [16, 12],
    ['0.28256', '0.44942', '0.63336', '13.05', '1.05e+10'],
  ],
  [
    [50, 50],
    ['0.28256', '0.44942', '2.5e+8', '1.2e+35', '5.6e+101'],
  ],
])('the exact standard deviation in the box %j is as tabulated', (cutoff, table) => {
  const dual = doubleWellDual({ time: [0.01, 0.02, 0.03, 0.05, 0.1], at: { x: -0.4, alpha: 0 } });
  const sd = plainSd(dual, new SignedSampler(dual, { cutoff }).box);
  const digits = (text) => text.replace(/e.*|^0\.|\./g, '').length;
  expect(table.map((text, i) => sd[i].toPrecision(digits(text)))).toEqual(table);
});

test('the measured standard deviation at T = 0.02 is the exact one', () => {
  const dual = doubleWellDual({ time: 0.02, at: { x: -0.4, alpha: 0 } });
  const sampler = new SignedSampler(dual, { cutoff: [16, 12] });
  const variances = emptyMoments(1);
  for (let i = 0; i < 40; i++) {
    addSample(variances, Float64Array.of(standardDeviation(sampler.trajectories(10_000, [2, i]).moments, 0) ** 2));
  }
  expect(worstGap(variances, [0.44942 ** 2])).toBeLessThan(4);
  expect(standardError(variances, 0)).toBeLessThan(0.01 * 0.44942 ** 2);
});

test('thinning bounds the states and keeps the expectation of every weight', () => {
  const weights = [5, -0.4, 0.3, -0.05, 0.9, 0.01, -0.7, 0.2];
  const uniforms = new Uniforms(createStream([3]));
  const moments = emptyMoments(weights.length);
  for (let i = 0; i < 5000; i++) {
    const thinned = thin(new Map(weights.entries()), 4, uniforms);
    expect(thinned.size).toBeLessThanOrEqual(4);
    addSample(
      moments,
      Float64Array.from(weights, (_, state) => thinned.get(state) ?? 0),
    );
  }
  weights.forEach((weight, i) =>
    expect(Math.abs(moments.mean[i] - weight)).toBeLessThanOrEqual(4 * standardError(moments, i)),
  );
});

test.each([0.2, 0.8])('the tail of Pareto weights is found to be %d', (k) => {
  const uniforms = new Uniforms(createStream([4]));
  const weights = Array.from({ length: 40_000 }, () => Math.exp(k * uniforms.exponential()));
  expect(Math.abs(weightTail(weights) - k)).toBeLessThan((4 * k) / Math.sqrt(200));
});
