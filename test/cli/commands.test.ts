import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../support.js';
import { birth, explosion, relaxation } from './models.js';
import { bin, createSandbox } from './sandbox.js';

const files = { 'birth.yaml': birth, 'explosion.yaml': explosion, 'relaxation.yaml': relaxation };
const { run, start, read, path, folder } = createSandbox(files);

test('flags reach the run, and a report has histograms without changing what is printed', () => {
  const line = 'run --set k=4 birth.yaml --time 0:2:3 --samples 4e3 --seed 5 --format json';
  const plain = run(`${line} --workers 1`);
  const { verdict, seed, rows } = JSON.parse(plain.stdout);
  expect([plain.status, verdict, seed, rows.map(({ time }) => time)]).toEqual([0, 'agrees', 5, [0, 1, 2]]);
  expect(Math.abs(rows[2].mean - 8)).toBeLessThan(4 * Math.sqrt(8 / 4000));
  expect(plain.stderr).toMatch(/^Took .* s\.\n$/);

  expect(run(`${line} --report birth.html --plots plots/birth`).stdout).toBe(plain.stdout);
  expect(read('birth.html')).toContain(`dual-ssa ${line}`);
  expect(read('birth.html')).toContain('seed 5');
  expect(read('plots/birth/X-histogram.svg')).toContain('X at time = 2');
});

test.each([
  ['rnu birth.yaml', 'Did you mean "run"?'],
  ['run missing.yaml', 'missing.yaml'],
  ['run birth.yaml --samples -5', '--samples'],
  ['run birth.yaml --samples 1e15 --report nowhere/birth.html', 'nowhere/birth.html: cannot write'],
  ['run birth.yaml --samples 1e15 --plots birth.yaml', '--plots needs a folder'],
  ['run birth.yaml --save a.html --report ./a.html', '--report would overwrite'],
  ['examples vilar birth.yaml', 'exists already'],
  ['derive relaxation.yaml --output relaxation.yaml', '--output would overwrite'],
  ['worker', 'needs --queue'],
])('"%s" exits with 2 and one line, before any work', (line, message) => {
  const { status, stdout, stderr } = run(line);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(/^dual-ssa: .*\n$/)]);
  expect(stderr).toContain(message);
  expect(read('birth.yaml')).toBe(birth);
});

test('an unreliable result exits with 3, prints its JSON and gives the reason', () => {
  const { status, stdout, stderr } = run('run explosion.yaml --format json');
  const { verdict, reason } = JSON.parse(stdout);
  expect([status, verdict]).toEqual([3, 'unreliable']);
  expect(stderr).toBe(`dual-ssa: the result cannot be trusted. ${reason}\n`);
});

test.each(['SIGINT', 'SIGTERM'])('%s prints the estimate so far, even if the report then fails', async (signal) => {
  mkdirSync(path(signal));
  const flags = `--samples 1e12 --workers 1 --check none --checkpoint ${signal}.kept --report ${signal}/lost.html`;
  const { child, ended } = start(`run birth.yaml --format json ${flags}`);
  await until(() => existsSync(path(`${signal}.kept`)), 'the checkpoint');
  await sleep(500);
  rmSync(path(signal), { recursive: true });
  child.kill(signal);
  const { status, stdout, stderr } = await ended;
  expect([status, JSON.parse(stdout).partial]).toEqual([130, true]);
  expect(stderr).toMatch(/partial[^]*lost\.html: cannot write/);
});

test('a large result reaches a slow reader whole', async () => {
  const { child, ended } = start('run birth.yaml --time 0:1:20001 --samples 2 --check none --format json');
  child.stdout.once('data', () => {
    child.stdout.pause();
    setTimeout(() => child.stdout.resume(), 300);
  });
  expect(JSON.parse((await ended).stdout).rows).toHaveLength(20001);
});

test('trajectories stream, and end quietly when the pipe closes', () => {
  const pipeline = `"$0" "$1" trajectories birth.yaml --every-event --samples 1e12 | head -n 4`;
  const options = { cwd: folder, encoding: 'utf8', timeout: 60_000 };
  const { status, stdout, stderr } = spawnSync(
    'bash',
    ['-o', 'pipefail', '-c', pipeline, process.execPath, bin],
    options,
  );
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^trajectory,time,X\n1,0,0\n1,0\.\d+,1\n1,0\.\d+,2\n$/);
});

test('a saved solution is evaluated at new points', () => {
  expect(run('solve relaxation.yaml --save relaxation.solution').status).toBe(0);
  const { stdout } = run('eval relaxation.solution --at x=-0.5 --format csv');
  const [, observable, x, mean] = stdout.split('\n')[1].split(',');
  expect([observable, x]).toEqual(['square', '-0.5']);
  expect(Number(mean)).toBeCloseTo(0.25 / Math.E + (1 - 1 / Math.E) / 2, 6);
});

test('derive shows the dual, and writes a scenario with the same answers', () => {
  expect(run('derive relaxation.yaml --output dual.json').stdout).toMatch(/^n0 +counts[^]*^2 n1 -> +0\.5 \* n1/m);
  const { rows } = JSON.parse(run('solve dual.json --format json').stdout);
  expect(rows[2].mean).toBeCloseTo(1 / Math.E + (1 - 1 / Math.E) / 2, 6);
});

test('merged shards print the table of the whole run', () => {
  const line = 'run birth.yaml --samples 5e4 --workers 1';
  for (const i of [1, 2]) expect(run(`${line} --shard ${i}/2 --save ${i}.part`).stdout).toContain('Verdict: partial');
  expect(run('merge 2.part 1.part --report merged.html').stdout).toBe(run(line).stdout);
  expect(read('merged.html')).toContain('add --histogram');
});

test('help, the version and the examples are shown', () => {
  expect(run('--help').stdout).toMatch(/dual-ssa run FILE[^]*Examples:/);
  expect(run('solve --help').stdout).toMatch(/--cutoff[^]*Examples:/);
  expect(run('--version').stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
  expect(run('examples').stdout).toMatch(/^double-well +The paper/m);
  run('examples vilar');
  expect(read('vilar.yaml')).toContain('massAction');
});
