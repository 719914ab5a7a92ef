// Saves one file of each kind in the present format, with what it gives today, for every later release to be tested on.
// Run it once, after `npm run build`, whenever the format version is raised.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { openSolution, run, solve } from '../dist/index.js';
import { formatVersion } from '../dist/node/store/migrate.js';

const folder = fileURLToPath(new URL(`../test/node/store/fixtures/v${formatVersion}/`, import.meta.url));
if (existsSync(folder)) throw new Error(`${folder} exists. The fixtures of a released format must never change.`);
mkdirSync(folder, { recursive: true });

const decay = { document: { species: { A: 10 }, reactions: [{ equation: 'A ->', massAction: 1 }], time: 1 } };
const noisy = {
  document: {
    sde: { x: { drift: '-x', noise: 0.5 } },
    observables: { square: 'x^2', step: 'sigmoid(x - alpha)' },
    time: 0.1,
    at: { x: [-0.5, 0.5], alpha: 0 },
  },
};

const expected = {};
const solutions = {
  plain: (save) => run(noisy, { estimator: 'plain', samples: 2000, cutoff: [4, 5], save }),
  population: (save) => run(noisy, { estimator: 'population', replicas: 8, walkers: 200, cutoff: [4, 5], save }),
  hermite: (save) => solve(noisy, { basis: { x: 'hermite' }, cutoff: [6, 6], save }),
};
for (const [name, make] of Object.entries(solutions)) {
  const file = `${name}.solution`;
  const { rows } = await make(folder + file);
  expected[file] = { rows, elsewhere: (await openSolution(folder + file)).at({ x: 0.3, alpha: 0.1 }) };
}

const options = { samples: 40_000, quantiles: [0.5] };
const files = { save: `${folder}network.solution`, checkpoint: `${folder}network.checkpoint` };
expected['network.solution'] = { rows: (await run(decay, { ...options, ...files })).rows };
for (const index of [1, 2])
  await run(decay, { ...options, shard: { index, count: 2 }, save: `${folder}${index}.part` });
writeFileSync(`${folder}expected.json`, `${JSON.stringify(expected, undefined, 2)}\n`);
