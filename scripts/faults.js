// Kills runs with SIGKILL at random moments, repeats each command, and compares its output with an unbroken run's.
// Usage: npm run faults -- [KILLS] [SEED]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createStream } from '../dist/math/random/stream.js';
import { Uniforms } from '../dist/math/random/uniforms.js';

const [kills = 50, seed = 1] = process.argv.slice(2).map(Number);
const random = new Uniforms(createStream([seed, 'faults']));
const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'dual-ssa-faults-'));
const [sweep, checkpoint, solution] = ['sweep.yaml', 'checkpoint', 'solution'].map((name) => join(folder, name));

writeFileSync(
  sweep,
  `species: { X: 0 }
reactions: [{ equation: -> X, rate: k }, { equation: X ->, massAction: 1 }]
sweep: { k: { from: 5, to: 20, points: 12 } }
time: [1, 5]`,
);

// Each lasts a few seconds on two cores, so that it writes several checkpoints.
const well = inPackage('scenarios/double-well.yaml');
const jobs = {
  ordinary: [inPackage('scenarios/vilar.yaml'), '--samples', '1001'],
  'plain dual': [well, '--estimator', 'plain', '--time', '0.02', '--samples', '40000001'],
  population: [well, '--estimator', 'population', '--target-error', '4e-6'],
  sweep: [sweep, '--target-error', '0.006'],
};

/** Gives the output and the saved solution, or nothing if the kill came first. */
async function attempt(job, killAfter) {
  const workers = String(1 + Math.floor(3 * random.next()));
  const flags = ['--format', 'json', '--checkpoint', checkpoint, '--save', solution, '--workers', workers];
  const child = spawn(process.execPath, [inPackage('dist/cli/main.js'), 'run', ...job, ...flags]);
  let [output, errors] = ['', ''];
  child.stdout.on('data', (chunk) => (output += chunk));
  child.stderr.on('data', (chunk) => (errors += chunk));
  if (killAfter !== undefined) sleep(killAfter, undefined, { ref: false }).then(() => child.kill('SIGKILL'));
  const [code, signal] = await once(child, 'close');
  if (signal === 'SIGKILL') return undefined;
  if (code !== 0) throw new Error(`dual-ssa run ${job.join(' ')} ended with ${code ?? signal}:\n${errors}`);
  return output + readFileSync(solution, 'utf8');
}

function clear() {
  for (const file of [checkpoint, solution]) rmSync(file, { force: true });
}

async function runUnbroken(job) {
  clear();
  const began = performance.now();
  return { expected: await attempt(job), duration: performance.now() - began };
}

/** A run that ends before its kill does not count. */
async function killAtRandom(job, duration) {
  for (;;) {
    clear();
    const moment = duration * random.next();
    if ((await attempt(job, moment)) === undefined) return moment;
  }
}

try {
  const unbroken = [];
  for (const [name, job] of Object.entries(jobs)) unbroken.push({ name, job, ...(await runUnbroken(job)) });
  let [identical, resumed] = [0, 0];
  for (let kill = 0; kill < kills; kill++) {
    const { name, job, expected, duration } = unbroken[kill % unbroken.length];
    const moment = await killAtRandom(job, duration);
    const kept = existsSync(checkpoint);
    const same = (await attempt(job)) === expected && !readdirSync(folder).some((file) => file.includes('.draft-'));
    identical += Number(same);
    resumed += Number(kept);
    const start = kept ? 'from its checkpoint' : 'from the start';
    console.log(`${name}: killed at ${(moment / 1000).toFixed(2)} s, ${start}: ${same ? 'identical' : 'DIFFERENT'}`);
  }
  console.log(`${identical} of ${kills} results are identical; ${resumed} went on from a checkpoint.`);
  // Runs that all began again from the start would be identical too.
  process.exitCode = identical === kills && resumed > 0 ? 0 : 1;
} finally {
  rmSync(folder, { recursive: true });
}
