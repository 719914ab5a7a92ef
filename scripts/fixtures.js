// Saves files of every kind as a release writes them, with what they give, for every later release to be tested on.
// Run it after `npm run build` whenever the format version is raised: `node scripts/fixtures.js [PACKAGE]`.
// It uses the public library alone, so PACKAGE may be the folder of any built release. It never changes a fixture.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { trueEscape } from './reference.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const { loadScenario, merge, openSolution, run, solve } = await import(
  pathToFileURL(resolve(process.argv[2] ?? root, 'dist/index.js'))
);

const decay = { species: { A: 10 }, reactions: [{ equation: 'A ->', massAction: 1 }], time: 1 };
const noisy = {
  sde: { x: { drift: '-x', noise: 0.5 } },
  observables: { square: 'x^2', step: 'sigmoid(x - alpha)' },
  time: 0.1,
  at: { x: [-0.5, 0.5], alpha: 0 },
};

// Each model comes with the exact mean of each of its rows.
const network = { document: decay, exact: [10 / Math.E] };
const sweep = {
  document: {
    ...decay,
    parameters: { k: 1 },
    reactions: [{ equation: 'A ->', massAction: 'k' }],
    sweep: { k: [1, 2, 3, 4] },
  },
  exact: [1, 2, 3, 4].map((k) => 10 * Math.exp(-k)),
};

/** E[x⁶] of the Ornstein-Uhlenbeck process with unit noise, from x = 0.5 and at time 1. */
function sixthMoment(k) {
  const [mean, variance] = [0.5 * Math.exp(-k), (1 - Math.exp(-2 * k)) / (2 * k)];
  return mean ** 6 + 15 * mean ** 4 * variance + 45 * mean ** 2 * variance ** 2 + 15 * variance ** 3;
}
const relaxation = {
  parameters: { k: 1 },
  sde: { x: { drift: '-k * x', noise: 1 } },
  observables: { sixth: 'x^6' },
  time: 1,
  at: { x: 0.5 },
};
const langevin = { document: relaxation, exact: [sixthMoment(1)] };
const langevinSweep = { document: { ...relaxation, sweep: { k: [1, 2] } }, exact: [1, 2].map(sixthMoment) };

const paper = await loadScenario(join(root, 'scenarios/double-well.yaml'));
const well = {
  document: { ...paper.document, at: { x: -0.1, alpha: 0 }, settings: {} },
  exact: [trueEscape({ time: 0.1, at: { x: -0.1, alpha: 0 } })],
};

/** A ring with too many states for a box. By its symmetry, every variable has the same mean. */
const names = Array.from({ length: 12 }, (_, i) => `x${i}`);
const ring = {
  document: {
    sde: Object.fromEntries(names.map((x, i) => [x, { drift: `${names.at(i - 1)} - ${x}^3`, noise: 0.3 }])),
    observables: { difference: 'x0 - x1' },
    time: 0.2,
    at: Object.fromEntries(names.map((x) => [x, 0.5])),
  },
  exact: [0],
};

const interrupted = {
  network: { ...network, options: { samples: 1_500_001, quantiles: [0.5] } },
  sweep: { ...sweep, options: { samples: 500_000 } },
  automatic: { ...well, options: { targetError: 2e-5 } },
  boxed: { ...langevin, options: { estimator: 'population', replicas: 400, walkers: 500, slices: 16 } },
  unboxed: { ...ring, options: { estimator: 'population', replicas: 64, walkers: 100, slices: 8, check: 'none' } },
  plain: { ...langevin, options: { estimator: 'plain', samples: 1_000_000 } },
  direct: { ...langevin, options: { estimator: 'direct', samples: 200_000, step: 0.02 } },
  // So many samples are there only once direct simulation has begun.
  checked: { ...langevin, options: { check: 'direct', targetError: 0.02, step: 0.02 }, after: 10_000 },
};

const shortOfTarget = {
  network: { ...network, options: { targetError: 0.005 } },
  population: {
    ...langevin,
    options: { estimator: 'population', targetError: 1e-3, replicas: 8, walkers: 50, slices: 8 },
  },
  direct: { ...langevin, options: { estimator: 'direct', targetError: 0.02, step: 0.1 } },
};

const finished = {
  direct: { ...langevin, options: { estimator: 'direct', samples: 2000 } },
  checked: { ...langevin, options: { check: 'direct', samples: 2000 } },
  unboxed: { ...ring, options: { estimator: 'population', replicas: 8, walkers: 100, slices: 8, check: 'none' } },
  sweep: { ...langevinSweep, options: { targetError: 1e-3 } },
  'network-sweep': { ...sweep, options: { samples: 2000, histogram: true } },
};

/** One small file of each kind. */
async function writeBasics(path) {
  const expected = {};
  const scenario = { document: noisy };
  const solutions = {
    plain: (save) => run(scenario, { estimator: 'plain', samples: 2000, cutoff: [4, 5], save }),
    population: (save) => run(scenario, { estimator: 'population', replicas: 8, walkers: 200, cutoff: [4, 5], save }),
    hermite: (save) => solve(scenario, { basis: { x: 'hermite' }, cutoff: [6, 6], save }),
  };
  for (const [name, make] of Object.entries(solutions)) {
    const file = `${name}.solution`;
    const { rows } = await make(path(file));
    expected[file] = { rows, elsewhere: (await openSolution(path(file))).at({ x: 0.3, alpha: 0.1 }) };
  }

  const options = { samples: 40_000, quantiles: [0.5] };
  const files = { save: path('network.solution'), checkpoint: path('network.checkpoint') };
  expected['network.solution'] = { rows: (await run({ document: decay }, { ...options, ...files })).rows };
  for (const index of [1, 2]) {
    await run({ document: decay }, { ...options, shard: { index, count: 2 }, save: path(`${index}.part`) });
  }
  return expected;
}

const twiceTheWork = ({ samples, replicas, targetError, ...rest }) => ({
  ...rest,
  samples: samples && 2 * samples,
  replicas: replicas && 2 * replicas,
  targetError: targetError && Number((0.7 * targetError).toPrecision(2)),
});

/** Checkpoints of runs that were stopped as soon as they had some samples. A run that ends too soon gets more to do. */
async function writeInterrupted(path) {
  const written = {};
  for (const [name, { document, options: least, exact, after = 1 }] of Object.entries(interrupted)) {
    const file = `interrupted-${name}.checkpoint`;
    for (let options = least; !written[file]; options = twiceTheWork(options)) {
      rmSync(path(file), { force: true });
      const stop = new globalThis.AbortController();
      const how = { workers: 1, checkpoint: path(file), signal: stop.signal };
      const onProgress = ({ samples, fraction }) => samples > after && fraction < 0.9 && stop.abort();
      const { partial, verdict, reason, choices } = await run({ document }, { ...options, ...how, onProgress });
      if (verdict === 'unreliable') throw new Error(`The run "${name}" failed. ${reason}`);
      if (partial) written[file] = { document, options, exact, choices };
    }
  }
  return written;
}

/** Pairs of parts whose first round misses the target error. That is a matter of luck, so seeds are tried in turn. */
async function writeShortOfTarget(path) {
  const written = {};
  for (const [name, { document, options: least, exact }] of Object.entries(shortOfTarget)) {
    const parts = [1, 2].map((index) => `short-${name}-${index}.part`);
    for (let options = least, seed = 1; !written[name]; seed++) {
      if (seed > 50) throw new Error(`The parts of "${name}" always meet their target. Give it a weaker pilot.`);
      options = { ...options, seed };
      const held = [];
      for (const [i, part] of parts.entries()) {
        const { choices } = await run(
          { document },
          { ...options, shard: { index: i + 1, count: 2 }, save: path(part) },
        );
        held.push(choices[0] ? drawn(choices[0]) : 0);
      }
      // A further round would replace a single short batch, and keep nothing.
      if (held.includes(0)) {
        options = { ...options, targetError: twiceTheWork(options).targetError };
        continue;
      }
      const firstRound = held[0] + held[1];
      const { choices } = await merge(parts.map(path));
      if (drawn(choices[0]) > firstRound) written[name] = { parts, document, options, exact, firstRound, choices };
    }
  }
  return written;
}

const drawn = ({ replicas, samples }) => replicas ?? samples;

async function writeFinished(path) {
  const written = {};
  for (const [name, { document, options, exact }] of Object.entries(finished)) {
    const file = `${name}.solution`;
    const { verdict, choices, rows } = await run({ document }, { ...options, save: path(file) });
    written[file] = { exact, verdict, choices, rows };
  }
  return written;
}

async function formatVersion() {
  const folder = mkdtempSync(join(tmpdir(), 'dual-ssa-'));
  try {
    await solve({ document: decay }, { save: join(folder, 'probe') });
    return JSON.parse(readFileSync(join(folder, 'probe'), 'utf8')).version;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const folder = join(root, `test/node/store/fixtures/v${await formatVersion()}`);
mkdirSync(folder, { recursive: true });
const sets = {
  'expected.json': writeBasics,
  'interrupted.json': writeInterrupted,
  'short.json': writeShortOfTarget,
  'finished.json': writeFinished,
};
for (const [index, write] of Object.entries(sets)) {
  if (existsSync(join(folder, index))) {
    console.log(`Kept ${index} and its files: the fixtures of a released format never change.`);
    continue;
  }
  // A set that fails half way must leave nothing that a second try would go on from.
  const draft = mkdtempSync(join(tmpdir(), 'dual-ssa-'));
  try {
    writeFileSync(join(draft, index), `${JSON.stringify(await write((name) => join(draft, name)))}\n`);
    cpSync(draft, folder, { recursive: true, force: false, errorOnExist: true });
    console.log(`Wrote ${index} and its files to ${folder}.`);
  } finally {
    rmSync(draft, { recursive: true });
  }
}
