// What release 0.1.0 promised to programs and scripts. Later releases may add to it, and must keep all of it.
// With DUAL_SSA_PACKAGE naming the folder of that release, built, these tests show that the pins are true of it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { hasRedis, startRedis } from '../../scripts/redis.js';
import { scratch, until } from '../support.js';

const packageFolder = resolve(process.env.DUAL_SSA_PACKAGE ?? '.');
const bin = join(packageFolder, JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8')).bin['dual-ssa']);
const path = scratch();
const read = (name) => readFileSync(path(name), 'utf8');
const options = { cwd: path(), encoding: 'utf8', timeout: 100_000, killSignal: 'SIGKILL' };
const node = (...args) => spawnSync(process.execPath, args, options);

const withRedis = hasRedis() || process.env.REQUIRE_REDIS;
let redis;
beforeAll(async () => (redis = withRedis ? await startRedis() : undefined));
afterAll(() => redis?.remove());

test('a typed program that uses the whole library compiles and runs', () => {
  mkdirSync(path('node_modules'));
  symlinkSync(packageFolder, path('node_modules/dual-ssa'), 'junction');
  writeFileSync(path('package.json'), '{ "type": "module" }');
  copyFileSync('test/release/program.ts', path('program.ts'));
  const flags = '--strict --skipLibCheck --module nodenext --target es2023 --lib es2023 --types node'.split(' ');
  const types = ['--typeRoots', resolve('node_modules/@types')];
  const compiled = node(resolve('node_modules/typescript/bin/tsc'), ...flags, ...types, 'program.ts');
  expect(compiled).toMatchObject({ stdout: '', status: 0 });
  expect(node('program.js', ...(redis ? [redis.url] : []))).toMatchObject({ stderr: '', stdout: 'done\n', status: 0 });
});

/** The flags of each command. The last test makes sure that each was used. */
const flagsOf = {
  run: `set at time seed samples target-error estimator check method max-events replicas walkers slices cutoff step basis
    scale centre observe quantiles histogram no-histogram format all report plots workers save checkpoint shard queue`,
  solve: 'set at time target-error cutoff step basis scale centre seed observe format all report plots workers save',
  derive: 'set at time target-error cutoff step basis scale centre seed observe format output',
  variance: `set at time boxes sizes estimators repeats samples target-error check estimator seed method max-events
    replicas walkers slices cutoff step basis scale centre observe format all report plots timings workers`,
  eval: 'at format all report plots',
  merge: 'format all report plots workers save',
  worker: 'queue workers',
  trajectories: 'set time samples seed method max-events observe every-event',
  kernel: 'set',
};
const used = new Set();

function argumentsOf(line) {
  const args = line.trim().split(/\s+/);
  for (const arg of args) used.add(`${args[0]} ${arg}`);
  return [bin, ...args];
}

/** The standard output of a command that must end with this code. */
function output(line, status = 0) {
  const ended = node(...argumentsOf(line));
  expect({ line, status: ended.status, stderr: ended.stderr }).toEqual({ line, status, stderr: expect.any(String) });
  return ended.stdout;
}

const json = (line, status = 0) => JSON.parse(output(`${line} --format json`, status));

/** JSON writes a number that is not finite as null, so these are all finite. */
const numbers = (keys) => Object.fromEntries(keys.split(' ').map((key) => [key, expect.any(Number)]));

/** Scripts cut columns by position, so new ones may only follow the released ones. */
function expectColumns(csv, columns, rows) {
  const [headings, ...records] = csv
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  expect(headings.slice(0, columns.split(',').length).join()).toBe(columns);
  expect(records.map((record) => record.length)).toEqual(Array(rows).fill(headings.length));
}

function expectNear({ mean, stderr = 0, bias = 0 }, exact) {
  const allowed = 6 * stderr + 2 * bias + 1e-5;
  expect(allowed).toBeLessThan(exact / 2);
  expect(Math.abs(mean - exact)).toBeLessThan(allowed);
}

const page = (name) => `--report ${name}.html --plots ${name}-plots`;

function expectPage(name) {
  expect(read(`${name}.html`)).toContain('<svg');
  expect(readdirSync(path(`${name}-plots`))).toContainEqual(expect.stringMatching(/\.svg$/));
}

describe('the command', () => {
  beforeAll(() => {
    const network = 'parameters: { k: 3 }\nspecies: { X: 0, Y: 0 }\ntime: 1\nreactions:';
    writeFileSync(path('network.yaml'), `${network} [{ equation: -> X, rate: k }]`);
    writeFileSync(path('explosion.yaml'), `${network} [{ equation: -> X, rate: 1 + X^3 }]`);
    const sde = 'sde: { x: { drift: -k * x, noise: 1 } }\nobservables: { position: x, square: x^2 }';
    writeFileSync(path('sde.yaml'), `parameters: { k: 2 }\n${sde}\ntime: 1\nat: { x: 0 }`);
  });
  const sde = 'sde.yaml --set k=1 --at x=0.5,k --time 0.5 --observe square --seed 2';
  const expansion = '--basis x=power --scale x=1 --centre 0 --cutoff 4 --step 0.01';
  const square = (x) => x * x * Math.exp(-1) + (1 - Math.exp(-1)) / 2;
  const figures = 'mean,stderr,sd,reference,truncation,lostProbability,bias,verdict';
  const basis = { variable: 'x', basis: 'power', scale: 1, centre: 0 };
  const powers = { bases: [basis], cutoff: [4] };

  test('run and merge on a network', () => {
    const line = `run network.yaml --set k=4 --time 0.5:1:2 --seed 7 --samples 4e3 --check rk4 --method simd
      --max-events 1e5 --observe X --quantiles 0.1,0.5 --histogram --workers 1`;
    const result = json(`${line} --checkpoint network.checkpoint`);
    const row = {
      observable: 'X',
      at: {},
      ...numbers('time mean stderr sd reference lostProbability'),
      quantiles: [0.1, 0.5].map((probability) => ({ probability, ...numbers('value') })),
      histogram: { ...numbers('from width'), counts: expect.any(Array) },
    };
    const choices = [{ at: {}, estimator: 'plain', method: 'simd', samples: 4000 }];
    expect(result).toMatchObject({ verdict: 'agrees', ...numbers('events'), seed: 7, choices, rows: [row, row] });
    expectNear(result.rows[1], 4);
    expect(JSON.parse(read('network.checkpoint'))).toMatchObject({ format: 'dual-ssa', kind: 'checkpoint' });

    const part = { verdict: 'unchecked', reason: expect.any(String), shard: { index: 1, count: 2 } };
    expect(json(`${line} --shard 1/2 --save 1.part`)).toMatchObject(part);
    output(`${line} --shard 2/2 --save 2.part --format table --all`);
    const csv = output(`merge 2.part 1.part --format csv --all --workers 1 --save merged.solution ${page('merged')}`);
    expectColumns(csv, `time,observable,${figures},q0.1,q0.5`, 2);
    expectPage('merged');
    expect(json('eval merged.solution')).toEqual(result);
  });

  test('run and eval on a Langevin equation', () => {
    const result = json(`run ${sde} ${expansion} --estimator population --replicas 16 --walkers 200 --slices 8
      --target-error 0.01 --check direct --no-histogram --workers 1 --save sde.solution ${page('run')}`);
    const rows = [0.5, 1].map((x) => ({
      time: 0.5,
      at: { x },
      ...numbers('mean stderr'),
      direct: numbers('mean stderr bias'),
    }));
    const sizes = { ...numbers('replicas step'), walkers: 200, slices: 8, rescaling: [expect.any(Number)] };
    expect(result).toMatchObject({
      verdict: 'agrees',
      choices: [{ estimator: 'population', ...sizes, ...powers }],
      rows,
    });
    expectNear(result.rows[1], square(1));
    expectPage('run');
    const direct = 'direct.mean,direct.stderr,direct.bias';
    expectColumns(output('eval sde.solution --format csv'), `time,observable,x,${figures},${direct}`, 2);
    expectNear(json(`eval sde.solution --at x=0.6:0.8:3 --all ${page('eval')}`).rows[2], square(0.8));
    expectPage('eval');

    const [plain] = json(`run ${sde} --estimator plain --samples 2000 --workers 1`).rows;
    expect(plain).toMatchObject(numbers('stderr sd reference truncation'));
    const [simulated] = json(`run ${sde} --estimator direct --samples 2000 --workers 1`).rows;
    expect(simulated).toMatchObject(numbers('stderr sd bias'));
    for (const row of [plain, simulated]) expectNear(row, square(0.5));
  });

  test('solve', () => {
    const result = json(
      `solve ${sde} ${expansion} --target-error 1e-4 --all --workers 1 --save solved.solution ${page('solve')}`,
    );
    const row = { observable: 'square', ...numbers('mean truncation') };
    const verdict = expect.stringMatching(/^(agrees|unchecked)$/);
    expect(result).toMatchObject({
      verdict,
      events: 0,
      choices: [{ ...powers, ...numbers('step') }],
      rows: [row, row],
    });
    expectNear(result.rows[1], square(1));
    expectPage('solve');
    expect(JSON.parse(read('solved.solution'))).toMatchObject({ format: 'dual-ssa', kind: 'solution' });
  });

  test('derive', () => {
    const text = expect.any(String);
    const dual = json(`derive ${sde} ${expansion} --target-error 1e-3 --output dual.json`);
    expect(dual).toMatchObject({ bases: [basis], potential: text, scenario: JSON.parse(read('dual.json')) });
    expect([dual.species[0], dual.reactions[0]]).toMatchObject([
      { name: text, meaning: text },
      { equation: text, rate: text },
    ]);
    writeFileSync(path('dual.yaml'), output(`derive ${sde} --format yaml`));
    expectNear(json('solve dual.yaml --workers 1').rows[1], square(1));
  });

  test('variance', () => {
    const study =
      json(`variance ${sde} --boxes 4,5 --sizes 100,200,400 --estimators plain --repeats 4 --target-error 0.01
      --check rk4 --timings --all --workers 1 ${page('study')}`);
    const setup = {
      time: 0.5,
      observable: 'square',
      at: numbers('x'),
      estimator: 'plain',
      cutoff: [expect.any(Number)],
      usable: true,
    };
    expect(study).toMatchObject({ verdict: 'agrees', seed: 2, ...numbers('events'), notes: expect.any(Array) });
    expect(study.advice).toMatchObject([
      {
        at: {},
        targetError: 0.01,
        time: 0.5,
        settings: {},
        plain: [4, 5].map((n) => ({ cutoff: [n], exact: true, ...numbers('horizon') })),
      },
    ]);
    expect(study.series[0]).toMatchObject({
      ...setup,
      ...numbers('workToTarget secondsToTarget'),
      slope: numbers('value stderr'),
      bases: [basis],
      n0: expect.any(Array),
      rows: expect.any(Array),
    });
    expect(study.rows[0]).toMatchObject({
      ...setup,
      ...numbers('samples mean stderr sd sdStderr predictedSd reference truncation repeats error errorStderr coverage'),
      ...numbers('averageSign effectiveSamples largestWeight events work'),
      resolved: expect.any(Boolean),
      coverageInterval: [expect.any(Number), expect.any(Number)],
    });
    expectPage('study');

    const csv = output(
      `variance ${sde} ${expansion} --estimator population --replicas 8 --walkers 50 --slices 8 --repeats 2 --workers 1 --format csv`,
    );
    const columns = `time observable x estimator cutoff samples replicas walkers slices step usable mean stderr sd sdStderr
      predictedSd resolved reference truncation bias repeats error errorStderr coverage coverageLow coverageHigh
      averageSign effectiveSamples largestWeight events work`;
    expectColumns(csv, columns.split(/\s+/).join(), 2);
    const { rows } = json(
      'variance network.yaml --time 1 --samples 200 --method rejection --max-events 1e4 --repeats 2 --observe X --workers 1',
    );
    expect(rows).toMatchObject([{ samples: 200, repeats: 2 }]);
  });

  test('trajectories, kernel, examples, --version and --help', () => {
    const line =
      'trajectories network.yaml --set k=20 --time 0:2:3 --samples 2 --seed 2 --method reference --max-events 1e4 --observe X';
    expectColumns(output(line), 'trajectory,time,X', 6);
    expect(output(`${line} --every-event`)).toMatch(/^trajectory,time,X\n1,0,0\n1,[\d.e-]+,1\n/);
    expect(output('kernel network.yaml --set k=2')).toContain('(module');
    const examples = `double-well-dual double-well gene-switch ornstein-uhlenbeck ring sir van-der-pol variance-study vilar
      wright-fisher`;
    expect(output('examples').split(/\s+/)).toEqual(expect.arrayContaining(examples.split(/\s+/)));
    output('examples sir');
    output('examples sir copy.yaml');
    expect(read('copy.yaml')).toBe(read('sir.yaml'));
    expect(output('--version')).toMatch(/^\d+\.\d+\.\d+\S*\n$/);
    for (const line of ['--help', 'help run', 'run -h']) expect(output(line)).toContain('run');
  });

  function start(line) {
    const child = spawn(process.execPath, argumentsOf(line), options);
    let stdout = '';
    child.stdout.on('data', (chunk) => (stdout += chunk));
    child.stderr.resume();
    const closed = once(child, 'close');
    return async (signal) => (child.kill(signal), { status: (await closed)[0], stdout });
  }

  test('exit codes', async () => {
    expect(output('run network.yaml --samples -1', 2)).toBe('');
    expect(output('run missing.yaml', 2)).toBe('');
    const line = 'run explosion.yaml --time 10 --max-events 1e4 --workers 1';
    expect(json(line, 3)).toMatchObject({ verdict: 'unreliable', reason: expect.any(String), rows: expect.any(Array) });
    if (process.platform === 'win32') return;
    const stop = start('run network.yaml --samples 1e12 --workers 1 --checkpoint endless.checkpoint --format json');
    const begun = until(() => readdirSync(path()).includes('endless.checkpoint'));
    await Promise.allSettled([begun]);
    const { status, stdout } = await stop('SIGINT');
    expect([status, JSON.parse(stdout).partial]).toEqual([130, true]);
  });

  (withRedis ? test : test.skip)('worker', async () => {
    const stop = start(`worker --queue ${redis.url} --workers 1`);
    try {
      expectNear(json(`run network.yaml --samples 1000 --workers 1 --queue ${redis.url}`).rows[0], 3);
    } finally {
      expect((await stop('SIGTERM')).status).toBe(130);
    }
  });

  test('every released flag was used above', () => {
    const all = Object.entries(flagsOf).flatMap(([command, flags]) =>
      flags.split(/\s+/).map((flag) => `${command} --${flag}`),
    );
    expect(all.filter((flag) => !used.has(flag) && (withRedis || !/^worker|--queue/.test(flag)))).toEqual([]);
  });
});
