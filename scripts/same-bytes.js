// Checks that a seed gives the same JSON on this Node and on the newest long-term release, which it takes from npm.
// Usage: node scripts/same-bytes.js [--node OTHER_NODE] [--package BUILT_PACKAGE]
import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';

const { values: options } = parseArgs({ options: { node: { type: 'string' }, package: { type: 'string' } } });
const root = resolve(options.package ?? fileURLToPath(new URL('..', import.meta.url)));
const folder = mkdtempSync(join(tmpdir(), 'same-bytes-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

const models = {
  'hill.json': {
    species: { A: 5, B: 0 },
    reactions: [
      { equation: '-> A', rate: '12 / (1 + (B / 4)^2.7) + log(1 + A) / 3' },
      { equation: '-> B', rate: '4 * tanh(A / 7) * (1.1 + sin(t)^3) * (1 + t)^0.3' },
      { equation: 'A ->', rate: 'A^1.1' },
      { equation: 'B ->', rate: 'B * exp(-A / 30)' },
    ],
    events: [{ when: 't^1.3 > 1.7', set: { B: 0 } }],
    observables: { A: 'A', power: '(A + B / 7)^1.37', others: 'atan(A) + asinh(B) + log10(1 + A) * cos(B)' },
    time: [0.5, 1, 2],
  },
  'pendulum.json': {
    at: { x: [0.4] },
    sde: { x: { drift: '-sin(x) - x / 3', noise: '(1 + x^2)^0.15 / 2' } },
    observables: { power: 'abs(x)^1.37', wave: 'cos(x)' },
    time: 1,
  },
};
for (const [name, model] of Object.entries(models)) writeFileSync(join(folder, name), JSON.stringify(model));

/** Sizes that keep the shipped scenarios quick. The others draw what they draw by default. */
const sizes = {
  'vilar.yaml': '--samples 16',
  'gene-switch.yaml': '--samples 32',
  'ring.yaml': '--samples 200',
  'variance-study.yaml': '--samples 2000',
};
const shipped = (name) => join(root, 'scenarios', name);
const requests = [
  ...readdirSync(join(root, 'scenarios')).map((name) => ['run', shipped(name), sizes[name] ?? '']),
  ...['simd', 'rejection', 'reference'].map((method) => ['run', 'hill.json', `--method ${method} --check none`]),
  ...['plain', 'population'].map((name) => ['run', shipped('double-well.yaml'), `--estimator ${name} --time 0.1`]),
  ['run', 'pendulum.json', '--estimator direct --samples 2000'],
  ['solve', 'hill.json', ''],
  ['solve', shipped('double-well.yaml'), ''],
];

const ask = (program, ...args) => execFileSync(program, args, { cwd: folder, encoding: 'utf8' }).trim();

/** The newest long-term release that is not of this Node's own line. npm has no tag for it, but Node itself knows. */
function installOtherNode() {
  const node = join(folder, 'node_modules/node/bin/node');
  for (let major = parseInt(ask('npm', 'view', 'node', 'version')); major >= 20; major--) {
    // Before Node 27, odd lines never became long-term.
    if (major === parseInt(process.versions.node) || (major < 27 && major % 2 === 1)) continue;
    ask('npm', 'install', '--prefix', folder, '--silent', '--no-audit', '--no-fund', `node@${major}`);
    if (ask(node, '-p', 'Boolean(process.release.lts)') === 'true') return node;
  }
  throw new Error('npm has no other long-term release of Node.');
}

async function answer(node, [command, file, flags]) {
  const args = [join(root, 'dist/cli/main.js'), command, file, ...`${flags} --format json`.trim().split(' ')];
  const { stdout } = await promisify(execFile)(node, args, { cwd: folder, maxBuffer: 2 ** 28 }).catch((error) => {
    // Exit 3 comes with an answer, whose verdict is not this script's business.
    if (error.code === 3) return error;
    throw error;
  });
  // Two empty answers would be the same too.
  JSON.parse(stdout);
  return stdout;
}

const nodes = [process.execPath, options.node ? resolve(options.node) : installOtherNode()];
console.log(nodes.map((node) => `Node ${ask(node, '--version')}`).join(' against '));
for (const request of requests) {
  const [ours, theirs] = await Promise.all(nodes.map((node) => answer(node, request)));
  console.log(ours === theirs ? 'same   ' : 'DIFFERS', request.join(' ').replace(join(root, '/'), ''));
  if (ours !== theirs) process.exitCode = 1;
}
