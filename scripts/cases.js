// Runs the command on folders of cases with known answers, with default settings, and judges each row.
// Usage: npm run cases [-- FOLDER...] [--only NAME]
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The most that a row's stated errors may add up to, as a share of its observable's largest value. */
const useful = { run: 0.05, solve: 0.001 };

const near = (a, b) => Math.abs(a - b) <= 1e-9 * Math.abs(b);

/** How far the worst row is from its answer, in units of what its errors allow, and how wide the widest errors are. */
function judge({ rows }, answers) {
  const figures = answers.map(({ observable, time, at = {}, mean: truth, accuracy = 0 }) => {
    const isThere = (row) => Object.entries(at).every(([name, value]) => near(row.at[name], value));
    const row = rows.find((row) => row.observable === observable && near(row.time, time) && isThere(row));
    const { mean = NaN, stderr = 0, truncation = 0, bias = 0 } = row ?? {};
    const size = Math.max(
      ...answers.filter((each) => each.observable === observable).map(({ mean }) => Math.abs(mean)),
    );
    // The answers are written to 11 digits.
    const allowed = 5 * stderr + 2 * truncation + 2 * bias + 5 * accuracy + 1e-10 * size;
    return { off: Math.abs(mean - truth) / allowed, width: (stderr + truncation + bias) / size };
  });
  return { off: Math.max(...figures.map(({ off }) => off)), width: Math.max(...figures.map(({ width }) => width)) };
}

function attempt(folder, { file, flags = [], mayRefuse = [], rows }, command) {
  const began = performance.now();
  const args = [inPackage('dist/cli/main.js'), command, join(folder, file), ...flags, '--format', 'json'];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  const seconds = `${((performance.now() - began) / 1000).toFixed(1)} s`;
  if (status !== 0) {
    const passed = mayRefuse.includes(command) && [2, 3].includes(status);
    return { passed, seconds, detail: `exit ${status}: ${stderr.trim().slice(0, 300)}` };
  }
  const result = JSON.parse(stdout);
  const { off, width } = judge(result, rows);
  const [{ estimator, lattice }] = result.choices;
  const check = result.rows[0].independent?.method ?? 'nothing';
  const detail =
    `${estimator ?? (lattice ? 'lattice' : 'series')}, checked by ${check}: ${result.verdict}; ` +
    `errors ${width.toExponential(0)} of the value, of which the gap uses ${Math.round(100 * off)}%`;
  return { passed: rows.length > 0 && off <= 1 && width <= useful[command], seconds, detail };
}

const { values, positionals } = parseArgs({ allowPositionals: true, options: { only: { type: 'string' } } });
const folders =
  positionals.length > 0 ? positionals : ['langevin', 'traps'].map((name) => inPackage(`test/cases/${name}`));
const counts = { passed: 0, failed: 0 };
for (const folder of folders) {
  for (const entry of JSON.parse(readFileSync(join(folder, 'answers.json'), 'utf8'))) {
    if (!new RegExp(values.only ?? '').test(entry.file)) continue;
    for (const command of entry.commands) {
      const { passed, seconds, detail } = attempt(folder, entry, command);
      counts[passed ? 'passed' : 'failed']++;
      console.log(passed ? 'ok  ' : 'FAIL', `${command} ${entry.file}`.padEnd(30), seconds.padStart(7), detail);
    }
  }
}
console.log(`${counts.passed} passed, ${counts.failed} failed`);
process.exitCode = counts.failed > 0 || counts.passed === 0 ? 1 : 0;
