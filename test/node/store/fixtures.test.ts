// Files that releases have stored, as scripts/fixtures.js made them. Each format's must open whole for ever.
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from '@jest/globals';
import { merge, openSolution, run } from '../../../src/index.js';
import { engineVersion } from '../../../src/node/package.js';
import { formatVersion } from '../../../src/node/store/migrate.js';
import { expectWithinErrors } from '../../double-well.js';
import { scratch } from '../../support.js';

const copies = scratch();
const folderOf = (version) => new URL(`fixtures/v${version}/`, import.meta.url);
const versions = Array.from({ length: formatVersion }, (_, i) => i + 1);

/** The same rows, but for the rounding that another order of sums may bring. */
const near = (rows) =>
  rows.map(({ observable, at, mean, stderr, quantiles }) => ({
    observable,
    at,
    mean: expect.closeTo(mean, 12),
    ...(stderr !== undefined && { stderr: expect.closeTo(stderr, 12) }),
    ...(quantiles && { quantiles }),
  }));

const expectExact = (rows, exact) => {
  expect(rows).toHaveLength(exact.length);
  expectWithinErrors(rows, (row) => exact[rows.indexOf(row)]);
};

const drawn = ({ replicas, samples }) => replicas ?? samples;

/** More events than any run here fires. Added to each stored tally, it lets a result tell how many it has used. */
const mark = 1e12;
const marksIn = ({ events }) => Math.floor(events / mark);

/** Copies a file with each of its tallies marked, and counts them. */
function markedCopy(from, to) {
  const [head, body] = readFileSync(from, 'utf8').split('\n');
  let marks = 0;
  const marked = body.replace(/(?<="events":)\d+/g, (events) => (marks++, String(Number(events) + mark)));
  const sha256 = createHash('sha256').update(marked).digest('hex');
  const seal = `"length":${Buffer.byteLength(marked)},"sha256":"${sha256}"`;
  writeFileSync(to, `${head.replace(/"length":\d+,"sha256":"\w+"/, seal)}\n${marked}\n}\n`);
  return marks;
}

describe.each(versions)('files of format version %i', (version) => {
  const path = (name) => fileURLToPath(new URL(name, folderOf(version)));
  const index = (name) => JSON.parse(readFileSync(path(name), 'utf8'));
  const copy = (name) => copies(`${version}-${name}`);
  const expected = index('expected.json');
  const network = expected['network.solution'].rows;
  const { engine } = index('network.solution').content;

  /** Options that collect the notices, and a check that they own up to another release, once. */
  function listen() {
    const log = [];
    const waivers = () => log.filter((line) => line.includes(`dual-ssa ${engine}`) && line.includes('same bytes'));
    const expectNotice = () => expect(waivers()).toHaveLength(engine === engineVersion ? 0 : 1);
    return { how: { workers: 1, onLog: (line) => log.push(line) }, expectNotice };
  }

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

  test.each(Object.entries(index('finished.json')))('%s gives what it gave', async (name, was) => {
    const { verdict, choices, rows } = (await openSolution(path(name))).result;
    expect([was.verdict, 'agrees']).toContain(verdict);
    expect(choices).toMatchObject(was.choices);
    expect(rows).toMatchObject(near(was.rows));
    expect(rows.map(({ direct, histogram }) => [direct, histogram])).toEqual(
      was.rows.map(({ direct, histogram }) => [direct, histogram]),
    );
    expectExact(rows, was.exact);
  });

  test('a finished checkpoint gives its result again', async () => {
    const checkpoint = copy('network.checkpoint');
    const marks = markedCopy(path('network.checkpoint'), checkpoint);
    const { scenario } = index('network.checkpoint').content;
    const result = await run({ document: scenario }, { checkpoint, workers: 1 });
    expect(result.rows).toMatchObject(near(network));
    expect(marksIn(result)).toBe(marks);
  });

  describe.each(Object.entries(index('interrupted.json')))('%s', (name, { document, options, exact, choices }) => {
    /** What fixes a batch. The amount may grow, and `step` may be the cross-check's. */
    const plan = Object.fromEntries(Object.entries(choices[0]).filter(([key]) => !/samples|replicas|step/.test(key)));

    async function goOn(amount) {
      const checkpoint = copy(name);
      const marks = markedCopy(path(name), checkpoint);
      const { how, expectNotice } = listen();
      const result = await run({ document }, { ...options, ...amount, ...how, checkpoint });
      expectNotice();
      expect(result).toMatchObject({ verdict: expect.stringMatching(/agrees|unchecked/) });
      expect(result.choices[0]).toMatchObject(plan);
      expect(marksIn(result)).toBe(marks);
      expect(drawn(result.choices[0])).toBeGreaterThanOrEqual(drawn(choices[0]));
      expectExact(result.rows, exact);
      return result;
    }

    test('keeps its samples and goes on', async () => {
      const result = await goOn({});
      if (options.targetError) expect(result.rows[0].stderr).toBeLessThanOrEqual(options.targetError);
      else expect(drawn(result.choices[0])).toBe(drawn(options));
    });

    // Within one release a fresh plan may take over, so that the bytes are those of an unbroken run.
    (engine === engineVersion ? test.skip : test)('is extended, under its own plan', async () => {
      const key = ['targetError', 'replicas', 'samples'].find((key) => key in options);
      const amount = { [key]: key === 'targetError' ? 0.9 * options[key] : options[key] + 7 };
      const result = await goOn(amount);
      if (key === 'targetError') expect(result.rows[0].stderr).toBeLessThanOrEqual(amount[key]);
      else expect(drawn(result.choices[0])).toBe(amount[key]);
    });
  });

  test.each(Object.entries(index('short.json')))('parts (%s) that miss their target merge', async (_, was) => {
    const marks = was.parts.map((part) => markedCopy(path(part), copy(part)));
    const { how, expectNotice } = listen();
    const result = await merge(was.parts.map(copy), how);
    expectNotice();
    expect(result.verdict).toBe('agrees');
    expect(drawn(result.choices[0])).toBeGreaterThan(was.firstRound);
    expect(result.rows[0].stderr).toBeLessThanOrEqual(was.options.targetError);
    // A further round fills up a short last batch, by drawing it again.
    expect([0, 1]).toContain(marks[0] + marks[1] - marksIn(result));
    expect(marksIn(result)).toBeGreaterThan(0);
    expectExact(result.rows, was.exact);
  });
});
