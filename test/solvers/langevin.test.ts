import { describe, expect, test } from '@jest/globals';
import { loadScenario, openSolution, run, solve } from '../../src/index.js';
import { doubleWell, trueEscape } from '../double-well.js';
import { scratch } from '../support.js';

const path = scratch();
const trap = (name) => loadScenario(`test/cases/traps/${name}.yaml`);

/** x(t) is normal, with mean x exp(-t) and variance (1 - exp(-2t)) / 2. */
const relaxing = (observables, at = { x: 1 }, time = 1) => ({
  document: { sde: { x: { drift: '-x', noise: 1 } }, observables, time, at },
});

/** E[f(x(t))] for that equation, by the trapezoidal rule, which converges geometrically here. */
function exactly(f, x, time) {
  const [mean, sd] = [x * Math.exp(-time), Math.sqrt((1 - Math.exp(-2 * time)) / 2)];
  let sum = 0;
  for (let z = -9; z <= 9; z += 0.01) sum += f(mean + sd * z) * Math.exp((-z * z) / 2);
  return (sum * 0.01) / Math.sqrt(2 * Math.PI);
}

function expectRight({ mean, stderr = 0, truncation = 0, bias = 0 }, truth, widest) {
  expect(Math.abs(mean - truth)).toBeLessThan(5 * stderr + 2 * truncation + 2 * bias + 1e-9);
  expect(stderr + truncation + bias).toBeLessThan(widest);
}

describe('auto', () => {
  test('does not let a few thousand paths that all miss a rare escape refute the lattice', async () => {
    const { verdict, rows } = await solve(doubleWell, { time: 5, at: { x: { from: -1.2, to: 1.2, points: 49 } } });
    expect(verdict).toBe('agrees');
    expect(rows).toHaveLength(98);
    for (const row of rows) expectRight(row, trueEscape(row), 1e-6);
  });

  test('takes the dual where it is sound and cheap, and the lattice confirms it', async () => {
    for (const command of [run, solve]) {
      const { verdict, notes, choices, rows } = await command(relaxing({ square: 'x^2' }));
      expect({ verdict, notes }).toEqual({ verdict: 'agrees', notes: [expect.stringContaining('the dual')] });
      expect(choices[0].cutoff).toBeDefined();
      expectRight(
        rows[0],
        exactly((x) => x * x, 1, 1),
        1e-3,
      );
      expect(rows[0].independent).toMatchObject({ method: 'lattice', mean: expect.closeTo(rows[0].mean, 3) });
    }
  });

  test('otherwise simulates or solves on a lattice, says why, and checks each by the other', async () => {
    const scenario = relaxing({ size: 'sqrt(1 + x^2)' });
    const [sampled, solved] = [await run(scenario), await solve(scenario)];
    expect(sampled).toMatchObject({
      verdict: 'agrees',
      choices: [{ estimator: 'direct' }],
      rows: [{ independent: { method: 'lattice' } }],
    });
    expect(solved).toMatchObject({
      verdict: 'agrees',
      choices: [{ lattice: [{ variable: 'x' }] }],
      rows: [{ independent: { method: 'direct' } }],
    });
    for (const { notes, rows } of [sampled, solved]) {
      expect(notes).toEqual([expect.stringContaining('cannot express one of its observables')]);
      expectRight(
        rows[0],
        exactly((x) => Math.hypot(1, x), 1, 1),
        0.01,
      );
    }
  });

  test('searches for the dual where paths would be slow, or have no lattice', async () => {
    const well = { x: { drift: 'x - x^3', noise: 0.5 } };
    const idle = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, { drift: `-${name}`, noise: 1 }]));
    const common = { observables: { square: 'x^2' }, time: 0.7 };
    const tight = await run({ document: { ...common, sde: well, at: { x: 0.5 } } }, { targetError: 2e-5 });
    const wide = await run({ document: { ...common, sde: { ...well, ...idle }, at: { x: 0.5, a: 0, b: 0, c: 0 } } });
    for (const { verdict, choices, rows } of [tight, wide]) {
      expect([verdict, choices[0].estimator]).toEqual(['agrees', 'population']);
      expectRight(rows[0], tight.rows[0].independent!.mean, 2e-3);
    }
  });

  test('gives the slow escape over a barrier', async () => {
    const { verdict, rows } = await solve(await trap('escape'));
    expect(verdict).toBe('agrees');
    expect(rows[0].mean).toBeCloseTo(0.945705, 5);
  });

  test('simulates where quantiles are asked for, which the dual refuses by name', async () => {
    const { rows } = await run(relaxing({ x: 'x' }), { quantiles: [0.5], samples: 20_000 });
    // The median's standard error is 0.006.
    expect(Math.abs(rows[0].quantiles![0].value - Math.exp(-1))).toBeLessThan(0.025);
    await expect(run(relaxing({ x: 'x' }), { quantiles: [0.5], estimator: 'population' })).rejects.toThrow(
      /no quantiles.*Use direct/,
    );
  });
});

test.each(['negative-variance', 'local-martingale'])(
  'the dual, asked for by name, is not believed on %s',
  async (name) => {
    const { verdict, reason } = await run(await trap(name), { estimator: 'population' });
    expect(verdict).toBe('unreliable');
    expect(reason).toMatch(/series (does|may) not describe this process/);
  },
);

test('with more variables than a lattice takes, paths check the dual and the dual checks paths', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const sde = Object.fromEntries(names.map((name) => [name, { drift: `-${name}`, noise: 1 }]));
  const document = { sde, observables: { sum: 'a + b * c + d' }, time: 1, at: { a: 1, b: 1, c: 1, d: 1 } };
  const truth = 2 * Math.exp(-1) + Math.exp(-2);
  for (const [estimator, method] of [
    ['auto', 'direct'],
    ['direct', 'series'],
  ]) {
    const { verdict, rows } = await run({ document }, { estimator });
    expect([verdict, rows[0].independent?.method]).toEqual(['agrees', method]);
    expectRight(rows[0], truth, 0.01);
  }
});

test('a check can be turned off', async () => {
  const { verdict, rows } = await solve(relaxing({ size: 'abs(x)' }), { check: 'none' });
  expect([verdict, rows[0].independent]).toEqual(['unchecked', undefined]);
});

test.each([
  ['the dual', run, { time: 0.1 }],
  ['the lattice', solve, { time: 5 }],
  ['paths', run, { time: 5, samples: 2000, estimator: 'direct' }],
])('a solution from %s serves new starts and thresholds', async (name, command, options) => {
  const scenario = relaxing({ p: 'sigmoid(2 * (x - alpha))' }, { x: [-0.5, 0.5], alpha: [0, 0.2] });
  const result = await command(scenario, { ...options, save: path(name) });
  const solution = await openSolution(path(name));
  expect(JSON.stringify(solution.result)).toBe(JSON.stringify(result));
  const truth = exactly((x) => 1 / (1 + Math.exp(-2 * (x - 0.13))), 0.3, options.time);
  expectRight(solution.at({ x: 0.3, alpha: 0.13 })[0], truth, 1e-3);
  const { rows } = solution.evaluate({ x: 0.3, alpha: 0.13 });
  expectRight(rows[0], truth, 1e-3);
  expect('stderr' in rows[0]).toBe(command === run);
});

test('paths without a lattice are drawn again for new points', async () => {
  await run(relaxing({ x: 'x' }), { estimator: 'direct', check: 'none', samples: 20_000, save: path('paths alone') });
  const { rows, notes } = (await openSolution(path('paths alone'))).evaluate({ x: 2 });
  expectRight(rows[0], 2 * Math.exp(-1), 0.02);
  expect(notes).toEqual([expect.stringContaining('simulated afresh')]);
});

test('a long run says so at the start, with what is quicker', async () => {
  const stop = new AbortController();
  const said: string[] = [];
  const onLog = (message) => (said.push(message), stop.abort());
  const { partial } = await run(relaxing({ size: 'abs(x)' }), { samples: 1e11, signal: stop.signal, onLog });
  expect(partial).toBe(true);
  expect(said).toEqual([
    expect.stringMatching(/^This will take about \d+ (minutes|hours|days).*fewer --samples; solve/),
  ]);
});

test('a heavy-tailed mean that nothing checks is refused', async () => {
  const idle = Object.fromEntries(['a', 'b', 'c'].map((name) => [name, { drift: `-sin(${name})`, noise: 1 }]));
  const document = {
    sde: { x: { drift: 0, noise: 'x' }, ...idle },
    observables: { x: 'x' },
    time: 20,
    at: { x: 1, a: 0, b: 0, c: 0 },
  };
  expect(await run({ document }, { samples: 5000 })).toMatchObject({
    verdict: 'unreliable',
    reason: expect.stringContaining('rare paths'),
  });
});

test('paths that all miss an outcome do not claim that it cannot happen', async () => {
  // The mean is 1/e and the standard deviation 0.6575, so 3.5 lies 4.763 of them away.
  const [scenario, truth] = [relaxing({ far: 'x > 3.5' }), 9.5e-7];
  const [alone] = (await run(scenario, { samples: 1000, check: 'none' })).rows;
  expect(alone).toMatchObject({ mean: 0, stderr: 3 / 1000 });
  const [checked] = (await run(scenario, { samples: 1000 })).rows;
  expect(checked.stderr / truth).toBeCloseTo(1, 1);
  // This chance, of 1e-22, is below the lattice's own error too.
  const [remote] = (await run(relaxing({ far: 'x > 6.8' }), { samples: 1000 })).rows;
  expect(remote.stderr).toBeGreaterThan(1e-22);
  expect(remote.stderr).toBeLessThan(1e-8);
});

test('neither saving nor a checkpoint changes an answer or its check', async () => {
  const scenario = relaxing({ a: 'abs(x)', b: 'cos(x^2)', c: 'x^2', d: 'x^3' });
  expect(await solve(scenario, { save: path('kept') })).toEqual(await solve(scenario));
  expect(await run(scenario, { samples: 4000, checkpoint: path('kept run') })).toEqual(
    await run(scenario, { samples: 4000 }),
  );
  const said: string[] = [];
  const { choices } = await run(scenario, {
    samples: 8000,
    checkpoint: path('kept run'),
    onLog: (line) => said.push(line),
  });
  expect([said, choices[0].samples]).toEqual([[expect.stringMatching(/^Extending/)], 8000]);
});

test('solving at a tiny step says that it will take long', async () => {
  const stop = new AbortController();
  const said: string[] = [];
  const onLog = (message) => (said.push(message), stop.abort());
  await solve(await loadScenario('scenarios/double-well.yaml'), {
    cutoff: [50, 50],
    step: 5e-8,
    signal: stop.signal,
    onLog,
  });
  expect(said).toEqual([expect.stringMatching(/will take about \d minutes/)]);
});
