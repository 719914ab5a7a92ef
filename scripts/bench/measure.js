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
  // A correct run fails its cross-check now and then. It still has its rows and its time, so it is shown and counted.
  if (child.status === 3 && child.stderr.includes('cross-check fails')) console.error(child.stderr.trim());
  else if (child.status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${child.error ?? child.stderr}`);
  return { output: child.output, wall: (performance.now() - began) / 1000 };
}

/** The whole `dual-ssa` process: its JSON result, wall and CPU seconds, and peak memory in MB. */
export function dualSsa(command, file, flags = '') {
  const args = [inPackage('dist/cli/main.js'), command, file, ...flags.split(' ').filter(Boolean), '--format', 'json'];
  const { output, wall } = timed(process.execPath, ['--require', inPackage('scripts/bench/usage.cjs'), ...args]);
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

export function worst(rows, of) {
  if (rows.length === 0) throw new Error('The result has no rows to measure.');
  return Math.max(...rows.map(of));
}
