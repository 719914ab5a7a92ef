import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const inPackage = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const scratch = mkdtempSync(join(tmpdir(), 'dual-ssa-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

export function writeScenario(name, document) {
  writeFileSync(join(scratch, name), JSON.stringify(document));
  return join(scratch, name);
}

/** Runs a process to its end, and gives its output and wall seconds. */
export function timed(command, args, options = {}) {
  const began = performance.now();
  const child = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    stdio: new Array(4).fill('pipe'),
    ...options,
  });
  // A result that cannot be trusted has no figures worth giving, so it ends the benchmark like any other failure.
  const stopped = child.error?.code === 'ETIMEDOUT';
  if (child.status !== 0 && !stopped) {
    throw new Error(`${command} ${args.join(' ')} failed: ${child.error ?? child.stderr}`);
  }
  return { output: child.output, wall: (performance.now() - began) / 1000, stopped };
}

/**
 * The whole `dual-ssa` process: its JSON result, wall and CPU seconds, and peak memory in MB. `folder` holds the built
 * package that is run. After `patience` seconds it is `stopped`, and has only its wall time.
 */
export function dualSsa(command, file, flags = '', { folder = inPackage(''), patience = 0 } = {}) {
  const args = [
    join(folder, 'dist/cli/main.js'),
    command,
    file,
    ...flags.split(' ').filter(Boolean),
    '--format',
    'json',
  ];
  const { output, wall, stopped } = timed(
    process.execPath,
    ['--require', inPackage('scripts/bench/usage.cjs'), ...args],
    {
      timeout: 1000 * patience,
      killSignal: 'SIGKILL',
    },
  );
  if (stopped) return { wall, stopped };
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(output[3]);
  return { ...JSON.parse(output[1]), wall, cpu: (userCPUTime + systemCPUTime) / 1e6, memory: (maxRSS * 1024) / 1e6 };
}

/** Builds the native baseline, and gives a function that runs it. */
export function buildBaseline(source) {
  const binary = join(scratch, 'baseline');
  execFileSync(process.env.CXX ?? 'g++', ['-O3', '-march=native', source, '-o', binary]);
  return (job, count) => JSON.parse(timed(binary, [job, String(count)]).output[1]);
}

/** Repeats a side-by-side measurement, and gives the median of each of its figures. */
export function medians(rounds, measure) {
  const all = Array.from({ length: rounds }, (_, round) => measure(round));
  const middle = (name) => all.map((figures) => figures[name]).sort((a, b) => a - b)[Math.floor(rounds / 2)];
  return Object.fromEntries(Object.keys(all[0]).map((name) => [name, middle(name)]));
}

export function worst({ rows }, of) {
  const largest = Math.max(...rows.map(of));
  if (!Number.isFinite(largest)) throw new Error('The result lacks the figure that is to be measured.');
  return largest;
}

/** Puts the name of a job before that of each of its figures. */
export const labelled = (label, figures) =>
  Object.fromEntries(Object.entries(figures).map(([name, value]) => [`${label}: ${name}`, value]));

/** The figures of each of some named jobs, in one record. */
export const forEach = (jobs, measure) =>
  Object.assign({}, ...Object.entries(jobs).map(([label, job]) => labelled(label, measure(job))));

/** The ring of scenarios/ring.yaml at any size. The first start is 0.5 throughout; the others are waves within ±0.5. */
export function ring(size, starts) {
  const x = (i) => `x${((i + size) % size) + 1}`;
  const each = (value) => Object.fromEntries(Array.from({ length: size }, (_, i) => [x(i), value(i)]));
  return writeScenario(`ring-${size}-${starts}.json`, {
    sde: each((i) => ({ drift: `${x(i)} - ${x(i)}^3 + 0.5 * (${x(i - 1)} + ${x(i + 1)} - 2 * ${x(i)})`, noise: 0.3 })),
    observables: { position: 'x1', correlation: 'x1 * x2' },
    time: 0.25,
    at: Array.from({ length: starts }, (_, start) => each((i) => 0.5 * Math.cos(start * (i + 1)))),
  });
}
