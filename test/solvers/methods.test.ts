import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { methods, run, solve, trajectories } from '../../src/index.js';
import { arrivals, ornsteinUhlenbeck } from '../support.js';

test('the manual lists each method of a Langevin equation as its descriptor does', () => {
  const rows = readFileSync('docs/choosing.md', 'utf8')
    .split('\n')
    .map((line) => line.split(/ *\| */).slice(1, 4));
  expect(rows.filter(([name]) => name?.startsWith('`')).sort()).toEqual(
    methods
      .filter(({ problems }) => problems.includes('langevin'))
      .map(({ name, summary, source }) => [`\`${name}\``, summary, source])
      .sort(),
  );
});

test('direct is Gillespie’s method for a network, and direct simulation for an equation', async () => {
  const options = { method: 'direct', samples: 100, workers: 1 };
  expect((await run(arrivals, options)).choices[0].method).toBe('simd');
  expect((await run(ornsteinUhlenbeck, options)).choices[0].estimator).toBe('direct');
});

test('a method that there is not is refused wherever it is asked for', async () => {
  const refusal = /--method: .*Did you mean "rejection"/;
  await expect(run(arrivals, { method: 'rejektion' })).rejects.toThrow(refusal);
  await expect(trajectories(arrivals, { method: 'rejektion' }).next()).rejects.toThrow(refusal);
});

test.each([
  [run, arrivals, { walkers: 5, basis: 'hermite' }, [/^--walkers has no effect on an ordinary/, /^--basis has no/]],
  [run, ornsteinUhlenbeck, { estimator: 'direct', slices: 5 }, [/^--slices has no effect with direct.*population/]],
  [run, ornsteinUhlenbeck, { method: 'simd' }, [/^--method has no effect on a Langevin/]],
  [run, ornsteinUhlenbeck, { walkers: 50, step: 0.001, maxEvents: 1000 }, []],
  [run, arrivals, { method: 'rejection', cutoff: [30], estimator: 'plain' }, []],
  [solve, arrivals, { scale: 2 }, [/^--scale has no/]],
])('a setting that no open method reads gets a notice (%#)', async (command, scenario, settings, notices) => {
  const said: string[] = [];
  await command(scenario, { ...settings, samples: 100, workers: 1, onLog: (message) => said.push(message) });
  expect(said).toEqual(notices.map((notice) => expect.stringMatching(notice)));
});

test('the rows of a solved network have no sampling error', async () => {
  const [row] = (await solve(arrivals, { workers: 1 })).rows;
  expect(Object.keys(row)).toEqual(['time', 'observable', 'at', 'mean', 'truncation', 'lostProbability']);
});

test('every sampled result states its sampled share', async () => {
  const shareOf = async (scenario, options) =>
    (await run(scenario, { workers: 1, check: 'none', ...options })).choices[0].sampledShare;
  expect(await shareOf(arrivals, { samples: 10 })).toBe(1);
  expect(await shareOf(ornsteinUhlenbeck, { estimator: 'direct', samples: 10 })).toBe(1);
});
