import { expect, test } from '@jest/globals';
import { printKernel, trajectories } from '../../../src/index.js';
import { everyMethod, rated } from '../../solvers/ssa/sampling.js';

const decay = {
  document: { parameters: { k: 1 }, species: { A: 20 }, reactions: rated(['A ->', 'k * A']), time: [0, 1, 100] },
};
const births = (rate, time) => ({ document: { species: { X: 0 }, reactions: rated(['-> X', rate]), time } });

async function collect(scenario, options) {
  const chunks = [];
  for await (const chunk of trajectories(scenario, options)) chunks.push(chunk);
  return chunks;
}

test('each point of a sweep has its own trajectories on the grid, fixed by the seed', async () => {
  const swept = { document: { ...decay.document, sweep: { k: [0, 1] } } };
  const chunks = await collect(swept, { samples: 2 });
  expect(chunks.map(({ at, trajectory, values }) => [at.k, trajectory, values[2]])).toEqual([
    [0, 1, 20],
    [0, 2, 20],
    [1, 1, 0],
    [1, 2, 0],
  ]);
  expect(chunks[3]).toMatchObject({ observables: ['A'], times: Float64Array.of(0, 1, 100) });
  const paths = (options) => collect(decay, { everyEvent: true, ...options });
  expect((await paths({ samples: 3 }))[0]).toEqual((await paths())[0]);
  expect(await paths({ seed: 2 })).not.toEqual(await paths());
});

test.each(everyMethod)('%s: every reaction and event gives a row', async (method) => {
  const scenario = { document: { ...decay.document, events: [{ when: 't >= 50', set: { A: 1 } }] } };
  const [{ times, values }] = await collect(scenario, { everyEvent: true, method });
  expect([...values]).toEqual([...Array.from({ length: 21 }, (_, i) => 20 - i), 1, 0, 0]);
  expect([times[0], times[21], times[23]]).toEqual([0, 50, 100]);
  expect(times.every((time, i) => i === 0 || time > times[i - 1])).toBe(true);
});

test('a long trajectory comes in bounded chunks, with no row lost', async () => {
  const chunks = await collect(births(20_000, 1), { everyEvent: true });
  expect(Math.max(...chunks.map(({ times }) => times.length))).toBeLessThan(5000);
  const counts = chunks.flatMap(({ values }) => [...values]);
  expect(counts.slice(0, -1).every((X, row) => X === row)).toBe(true);
  const onGrid = await collect(births(1, { from: 0, to: 1, points: 70_001 }));
  expect(onGrid.length).toBeGreaterThan(1);
  expect(onGrid.reduce((rows, { times }) => rows + times.length, 0)).toBe(70_001);
});

test('a timer can stop a run that gives no rows', async () => {
  expect(await collect(births(5e9, 1), { signal: AbortSignal.timeout(50) })).toEqual([]);
});

test('the rows before a fault are delivered', async () => {
  const stream = trajectories(births('2.5 - X', 100), { everyEvent: true });
  expect([...(await stream.next()).value.values]).toEqual([0, 1, 2, 3]);
  await expect(stream.next()).rejects.toThrow(/cannot be negative/);
});

test('a signed network has neither trajectories nor a kernel', async () => {
  const document = { species: { s: 0, A: 1 }, signed: { counter: 's' }, time: 1 };
  await expect(collect({ document })).rejects.toThrow(/a signed network has no/);
  await expect(printKernel({ document })).rejects.toThrow(/a signed network has no/);
});

const wander = (drift, noise, time) => ({ document: { sde: { x: { drift, noise } }, at: { x: [1, 3] }, time } });

test('the paths of an equation have its law, and share their noise between starts', async () => {
  const chunks = await collect(wander('-x', 1, [0, 1]), { samples: 400, step: 0.05 });
  const [low, high] = [1, 3].map((x) => chunks.filter(({ at }) => at.x === x).map(({ values }) => values[1]));
  expect(chunks[0]).toMatchObject({ at: { x: 1 }, trajectory: 1, times: Float64Array.of(0, 1) });
  low.forEach((x, i) => expect(high[i] - x).toBeCloseTo(2 / Math.E, 2));
  const variance = low.reduce((sum, x) => sum + (x - 1 / Math.E) ** 2, 0) / 400;
  expect(Math.abs(variance / ((1 - Math.exp(-2)) / 2) - 1)).toBeLessThan(4 * Math.sqrt(2 / 400));
});

test('two streams of paths do not disturb each other', async () => {
  const options = { everyEvent: true, step: 1e-5, at: { x: 1 } };
  const [slow, fast] = ['-2 * x', '-3 * x'].map((drift) => trajectories(wander(drift, 0, 1), options));
  const ends = [];
  for await (const { values } of slow) ends.splice(0, 2, values.at(-1), (await fast.next()).value.values.at(-1));
  expect(ends).toEqual([-2, -3].map((rate) => expect.closeTo(Math.exp(rate), 8)));
});

test('a path that explodes is shown up to its end', async () => {
  const times = [];
  const follow = async () => {
    for await (const chunk of trajectories(wander('x^2', 0, [0.5, 0.9, 2]))) times.push(...chunk.times);
  };
  await expect(follow()).rejects.toThrow(/The drift of x, x\^2, stops being finite at t = 1(\.00\d)?, x = /);
  expect(times).toEqual([0.5, 0.9]);
});

test('a kernel holds neither the names nor the numbers of its scenario', async () => {
  const network = (name, k) => ({
    document: { species: { [name]: k }, reactions: rated([`${name} ->`, `${k} * exp(${name})`]), time: 1 },
  });
  const text = await printKernel(network('Wolves', 17));
  expect(text).toContain('f64x2.mul');
  expect(await printKernel(network('Sheep', 23))).toBe(text);
});
