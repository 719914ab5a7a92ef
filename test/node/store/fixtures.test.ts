import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from '@jest/globals';
import { merge, openSolution } from '../../../src/index.js';
import { formatVersion } from '../../../src/node/store/migrate.js';
import { readSaved } from '../../../src/node/store/read.js';
import { findingsOf } from '../../../src/schedule/state.js';

/** The same rows, but for the rounding that another order of sums may bring. */
const near = (rows) =>
  rows.map(({ observable, at, mean, stderr, quantiles }) => ({
    observable,
    at,
    mean: expect.closeTo(mean, 12),
    ...(stderr !== undefined && { stderr: expect.closeTo(stderr, 12) }),
    ...(quantiles && { quantiles }),
  }));

describe.each(Array.from({ length: formatVersion }, (_, i) => i + 1))('files of format version %i', (version) => {
  const path = (name) => fileURLToPath(new URL(`fixtures/v${version}/${name}`, import.meta.url));
  const expected = JSON.parse(readFileSync(path('expected.json'), 'utf8'));
  const network = expected['network.solution'].rows;

  test.each(['plain.solution', 'population.solution', 'hermite.solution'])('%s reads out as it did', async (name) => {
    const solution = await openSolution(path(name));
    expect(solution.result.rows).toMatchObject(near(expected[name].rows));
    const rows = solution.at({ x: 0.3, alpha: 0.1 });
    expect(rows).toMatchObject(near(expected[name].elsewhere));
    const [{ mean, stderr = 0 }] = rows;
    const exact = 0.09 * Math.exp(-0.2) + (1 - Math.exp(-0.2)) / 8;
    expect(Math.abs(mean - exact)).toBeLessThan(5 * stderr + 1e-7);
  });

  test('the solution of a network opens', async () => {
    const { rows } = (await openSolution(path('network.solution'))).result;
    expect(rows).toMatchObject(near(network));
    expect(Math.abs(rows[0].mean - 10 / Math.E)).toBeLessThan(5 * rows[0].stderr);
  });

  test('parts merge', async () => {
    expect((await merge([path('2.part'), path('1.part')])).rows).toMatchObject(near(network));
  });

  test('a checkpoint opens', () => {
    const [{ amount, work }] = readSaved('checkpoint', path('network.checkpoint')).attempts;
    const { moments } = findingsOf(work[0]).samplings[0].tally;
    expect([amount.samples, moments.count, moments.mean[0]]).toEqual([40_000, 40_000, network[0].mean]);
  });
});
