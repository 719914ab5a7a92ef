import { describe, expect, test } from '@jest/globals';
import { createStream } from '../../src/math/random/stream.js';
import { Uniforms } from '../../src/math/random/uniforms.js';
import { addSample, emptyMoments } from '../../src/math/statistics/moments.js';
import { buildModel } from '../../src/scenario/build/model.js';
import { conclude, furtherPlans } from '../../src/solvers/conclude.js';

const uniforms = new Uniforms(createStream([8]));
const { cos, PI, sqrt } = Math;
const normal = () => sqrt(2 * uniforms.exponential()) * cos(2 * PI * uniforms.next());
const vector = (...values) => Float64Array.from(values);
const problemOf = (document) => buildModel({ document }).problems[0];
const network = (cells) =>
  problemOf({ species: { X: 0 }, reactions: [{ equation: '-> X', rate: 1 }], time: { from: 1, to: cells, step: 1 } });

/** Normal samples of mean 0 and deviation 1, whose first cell is moved by `shift`. */
function draw(cells, count, shift) {
  const moments = emptyMoments(cells);
  const sample = new Float64Array(cells);
  for (let i = 0; i < count; i++) {
    for (let cell = 0; cell < cells; cell++) sample[cell] = normal();
    sample[0] += shift;
    addSample(moments, sample);
  }
  return { events: 0, moments };
}

/** Does as a run does, with a first sample and a repeat that are off by so many of the first one's standard errors. */
function outcome(problem, count, errors = 0, errorsAgain = errors) {
  const cells = problem.times.length;
  const first = { plan: { method: 'simd', count }, tally: draw(cells, count, errors / Math.sqrt(count)) };
  const findings = { samplings: [first], check: { reference: new Float64Array(cells) } };
  const repeats = furtherPlans(problem, {}, findings, 1);
  for (const plan of repeats)
    findings.samplings.push({ plan, tally: draw(cells, plan.count, errorsAgain / Math.sqrt(count)) });
  return {
    ...conclude(problem, {}, findings),
    repeated: repeats.length > 0,
    first,
    left: furtherPlans(problem, {}, findings, 1),
  };
}

const outcomes = (runs, cells, ...args) => {
  const problem = network(cells);
  return Array.from({ length: runs }, () => outcome(problem, ...args));
};

describe('an alarm', () => {
  test.each([
    [1, 32],
    [8, 4],
  ])('with %d rows and %d samples is seldom raised, and is not borne out', (cells, count) => {
    const all = outcomes(10_000, cells, count);
    // The design rate gives 5 ± 2.
    expect(all.filter(({ repeated }) => repeated).length).toBeLessThan(15);
    expect(all.filter(({ verdict }) => verdict !== 'agrees')).toHaveLength(0);
  });

  test('that was chance is borne out under once in 1,000, and leaves the first mean, in an error bar that holds the check', () => {
    const raised = outcomes(5000, 1, 32, 5.5, 0).filter(({ repeated }) => repeated);
    expect(raised.length).toBeGreaterThan(4000);
    expect(raised.filter(({ verdict }) => verdict !== 'agrees').length).toBeLessThan(5);
    expect(raised.filter(({ rows, first }) => rows[0].mean !== first.tally.moments.mean[0])).toHaveLength(0);
    const cleared = raised.filter(({ verdict }) => verdict === 'agrees');
    expect(cleared.filter(({ rows: [{ mean, stderr }] }) => !(Math.abs(mean) < 3.01 * stderr))).toHaveLength(0);
    expect(raised[0]).toMatchObject({ notes: [expect.stringContaining('fresh samples do not')], left: [] });
  });

  test('that is a fault is borne out', () => {
    const raised = outcomes(300, 26, 32, 6).filter(({ repeated }) => repeated);
    expect(raised.length).toBeGreaterThan(200);
    expect(raised.filter(({ verdict }) => verdict !== 'unreliable')).toHaveLength(0);
    expect(raised[0].reason).toContain('Fresh samples do not clear it');
  });

  test('is not cleared by fresh samples that cannot judge', () => {
    const plan = { method: 'simd' };
    const samplings = [
      { plan, tally: tally(0.06, 0.01) },
      { plan: { ...plan, repeats: true }, tally: tally(NaN, NaN) },
    ];
    expect(conclude(network(1), {}, { samplings, check: { reference: vector(0) } }).verdict).toBe('unreliable');
  });

  test('beyond doubt costs no fresh samples', () => {
    expect(outcome(network(26), 32, 40)).toMatchObject({ verdict: 'unreliable', repeated: false });
  });
});

/** Samples with this mean and standard error. */
const tally = (mean, stderr, count = 1000) => ({
  events: 0,
  moments: { count, mean: vector(mean), squares: vector(stderr * stderr * count * (count - 1)) },
  stepChange: { count, mean: vector(0), squares: vector(0) },
});

describe('against RK4', () => {
  const verdictOn = (sampled, check) =>
    conclude(network(1), {}, { samplings: [{ plan: { method: 'simd' }, tally: sampled }], check }).verdict;

  test('a rare outcome that was never drawn is judged by its exact standard deviation', () => {
    expect(verdictOn(tally(0, 0), { reference: vector(1e-4), sd: vector(0.01) })).toBe('agrees');
    expect(verdictOn(tally(0, 0), { reference: vector(1e-4), sd: vector(0) })).toBe('unreliable');
  });

  test.each([
    { truncation: vector(Infinity) },
    { truncation: vector(NaN) },
    { sd: vector(Infinity) },
    { magnitudes: [Infinity] },
    { reference: vector(NaN) },
  ])('a check that could not fail does not agree: %p', (flaw) => {
    expect(verdictOn(tally(5, 0.01), { reference: vector(0), ...flaw })).not.toBe('agrees');
  });
});

describe('a Langevin answer', () => {
  const problem = problemOf({ sde: { x: { drift: '-x', noise: 1 } }, time: 1, at: { x: 1 } });
  const dual = { plan: { method: 'population', cutoff: [4], magnitude: 1 }, tally: tally(1, 1e-3, 32) };
  const paths = (...args) => ({ plan: { method: 'direct', scheme: 'euler', step: 0.01 }, tally: tally(...args) });
  const asCheck = ({ plan, tally }) => ({ plan: { ...plan, checks: true }, tally });
  const lattice = (value, error = 1e-6) => ({
    method: 'lattice',
    values: vector(value),
    errors: vector(error),
    magnitudes: [1],
  });
  const rk4 = { reference: vector(1), truncation: vector(1e-6), magnitudes: [1] };
  const judged = (samplings, check) => conclude(problem, {}, { samplings, check });

  test('agrees only once an independent method confirms it', () => {
    expect(judged([dual], { ...rk4, independent: lattice(1) }).verdict).toBe('agrees');
    expect(judged([dual, asCheck(paths(1.002, 0.003))], { ...rk4, independent: {} })).toMatchObject({
      verdict: 'agrees',
      rows: [{ independent: { method: 'direct', mean: 1.002, error: expect.closeTo(0.003) } }],
    });
    expect(judged([dual], { ...rk4, independent: { skipped: 'Too dear.' } })).toMatchObject({
      verdict: 'unchecked',
      reason: 'Too dear.',
    });
    expect(judged([dual], { ...rk4, independent: lattice(1, 0.1) }).reason).toContain('too coarse');
  });

  test('from a series that may be wrong is unreliable unless it is confirmed', () => {
    const doubt = 'its variance can turn negative';
    expect(judged([dual], { ...rk4, independent: { ...lattice(1), doubt } }).verdict).toBe('agrees');
    expect(judged([dual], { ...rk4, independent: { skipped: 'Too dear.', doubt } })).toMatchObject({
      verdict: 'unreliable',
      reason: expect.stringContaining(doubt),
    });
  });

  test('whose series is off by less than the sampling could show is caught, and the series is blamed', () => {
    const { verdict, reason } = judged([dual], { ...rk4, independent: lattice(1.002) });
    expect(verdict).toBe('unreliable');
    expect(reason).toMatch(/series does not describe this process/);
  });

  test('whose replicas are skewed far inside their target gets the gap as its error bar, and outside it fails', () => {
    const skewed = (targetError) => ({ plan: { ...dual.plan, targetError }, tally: tally(1.00005, 2.5e-6, 32) });
    expect(judged([skewed(1e-4)], { ...rk4, independent: lattice(1) })).toMatchObject({
      verdict: 'agrees',
      rows: [{ stderr: expect.closeTo(5e-5, 9) }],
    });
    expect(judged([skewed(1e-5)], { ...rk4, independent: lattice(1) }).verdict).toBe('unreliable');
  });

  test('whose truncation the lattice shows to be understated gets their gap', () => {
    const check = { ...rk4, truncation: vector(1e-3), independent: lattice(1.004, 0) };
    expect(judged([], check).rows[0].truncation).toBeCloseTo(0.004, 9);
  });

  test('from a doubtful series is not let through for having one sample', () => {
    const one = { plan: { method: 'plain' }, tally: tally(1, 0, 1) };
    expect(judged([one], { independent: { ...lattice(0.7), doubt: 'it is' } }).verdict).toBe('unreliable');
  });

  test('is not refuted by paths that have missed what matters', () => {
    const { verdict, reason } = judged([dual, asCheck(paths(0, 0))], { ...rk4, independent: {} });
    expect(verdict).toBe('unchecked');
    expect(reason).toContain('gave one value');
  });

  test('from paths that missed a rare outcome gets an error bar that holds it, or is refused if that outcome is all', () => {
    expect(judged([paths(0, 0)], { independent: lattice(1e-4, 0) })).toMatchObject({
      verdict: 'agrees',
      rows: [{ stderr: 1e-4 }],
    });
    expect(judged([paths(0, 0)], { independent: { ...lattice(1e-4, 0), magnitudes: [1e-4] } })).toMatchObject({
      verdict: 'unreliable',
      reason: expect.stringContaining('Use solve'),
    });
  });

  test('from paths that stop short of a useful error says so', () => {
    expect(judged([paths(0.8, 0.2)], { independent: lattice(1) }).notes).toEqual([
      expect.stringContaining('over 5% of its size'),
    ]);
    expect(judged([paths(1, 0.01)], { independent: lattice(1) }).notes).toEqual([]);
  });

  test('that paths and the lattice differ on blames neither', () => {
    expect(judged([paths(1.1, 1e-3)], { independent: lattice(1) })).toMatchObject({
      verdict: 'unreliable',
      reason: expect.stringMatching(/Either the paths .* or the lattice/),
    });
  });
});
