import { expect, test } from '@jest/globals';
import { loadScenario, run } from '../../../src/index.js';
import { mergeTallies } from '../../../src/math/statistics/tally.js';
import { conclude } from '../../../src/solvers/conclude.js';
import { checkDual } from '../../../src/solvers/signed/check.js';
import { population } from '../../../src/solvers/signed/method.js';
import { Walker } from '../../../src/solvers/signed/walker.js';
import { doubleWell, doubleWellDual, expectWithinErrors, trueEscape } from '../../double-well.js';

test('the paper’s figure reaches 2e-4 by default with every jump sampled', async () => {
  const { verdict, rows, choices } = await run(doubleWell, { exactJumps: 0 });
  expect({ verdict, choices }).toMatchObject({ verdict: 'agrees', choices: [{ exactJumps: 0, sampledShare: 1 }] });
  expect(Math.max(...rows.map(({ stderr }) => stderr))).toBeLessThan(2e-4);
  expectWithinErrors(rows, trueEscape);
});

/**
 * Samples on this thread with some methods of the walkers swapped, and holds that against RK4. A spy would record each
 * of a million calls.
 */
function verdictWith(mutation) {
  const problem = doubleWellDual({ time: 0.02 });
  const plan = population.plan(problem, { exactJumps: 0, cutoff: [8, 8], slices: 2, walkers: 6000, replicas: 32 }, [1]);
  const replica = (index) => population.sample(problem, {}, plan, { index, size: 1, stream: [2, index], keep: false });
  const originals = Object.getOwnPropertyDescriptors(Walker.prototype);
  Object.assign(Walker.prototype, mutation);
  try {
    const tally = Array.from({ length: plan.count }, (_, index) => replica(index)).reduce(mergeTallies);
    return conclude(problem, {}, { samplings: [{ plan, tally }], check: checkDual(problem, {}, plan, false) }).verdict;
  } finally {
    Object.defineProperties(Walker.prototype, originals);
  }
}

test('sound walkers agree, at the size at which faults are sought', () => {
  expect(verdictWith({})).toBe('agrees');
});

test.each(
  Object.entries({
    'sign counter': {
      weight() {
        return Math.exp(this.exponent);
      },
    },
    potential: {
      weight() {
        return (-1) ** this.flips;
      },
    },
    'later jumps': {
      walk(from, duration) {
        Object.assign(this, { flips: 0, exponent: (from.exitRate + from.diagonal) * duration });
        return from;
      },
    },
  }),
)('walkers without their %s are caught', (_, mutation) => {
  expect(verdictWith(mutation)).toBe('unreliable');
});

test('the sampled share is measured: with one jump summed, it is about half the jumps in a slice', async () => {
  const document = {
    species: { n0: 0, A: 1, B: 0 },
    reactions: [
      { equation: 'A -> B', rate: 1 },
      { equation: 'B -> A', rate: 1 },
    ],
    signed: { counter: 'n0' },
    time: 1,
  };
  for (const slices of [4, 40]) {
    const { choices } = await run({ document }, { slices, walkers: 2000, replicas: 2, workers: 1 });
    // Jumps are Poisson, so this is the chance of two or more, given one or more.
    const exact = 1 - 1 / slices / Math.expm1(1 / slices);
    expect(choices[0].exactJumps).toBe(1);
    expect(Math.abs(choices[0].sampledShare / exact - 1)).toBeLessThan(0.06);
  }
});

test('without a box, no jump can be summed', async () => {
  const asked = run(await loadScenario('scenarios/ring.yaml'), { estimator: 'population', exactJumps: 1, workers: 1 });
  await expect(asked).rejects.toThrow(/--exact-jumps: jumps can be summed only in a box/);
});
