// How often mean ± 1.96 standard errors holds the true value of the double well, over many seeds. Every seed plans
// afresh, as a user's run does. It fails if a case falls outside 93 to 97%, or is often called unreliable.
// Usage: npm run coverage -- [SEEDS]
import { loadScenario } from '../dist/index.js';
import { createPool } from '../dist/node/pool/pool.js';
import { buildModel } from '../dist/scenario/build/model.js';
import { withOverrides } from '../dist/scenario/overrides.js';
import { sampleOn } from '../dist/schedule/sample.js';
import { conclude } from '../dist/solvers/conclude.js';
import { trueEscape } from './reference.js';

const seeds = Number(process.argv[2] ?? 600);
const cases = {
  'plain, T = 0.02': { time: 0.02, settings: { estimator: 'plain', samples: 20_000 } },
  'population, T = 0.1': { settings: { estimator: 'population', targetError: 2e-4 } },
};

const well = await loadScenario('scenarios/double-well.yaml');
const pool = createPool();
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const average = (numbers) => numbers.reduce((total, number) => total + number, 0) / numbers.length;

async function trial({ time, settings }, seed) {
  const scenario = withOverrides(well, { time, settings: { ...settings, seed } });
  const model = buildModel(scenario);
  const [findings] = await sampleOn(pool, scenario);
  const { verdict, rows } = conclude(model.problems[0], model.settings, findings);
  return { verdict, covered: rows.map((row) => Number(Math.abs(row.mean - trueEscape(row)) <= 1.96 * row.stderr)) };
}

for (const [name, options] of Object.entries(cases)) {
  const trials = [];
  let next = 1;
  const lane = async () => {
    while (next <= seeds) trials.push(await trial(options, next++));
  };
  await Promise.all([lane(), lane()]);

  // The rows of one run are correlated, so the uncertainty comes from the spread between seeds.
  const bySeed = trials.map(({ covered }) => average(covered));
  const coverage = average(bySeed);
  const stderr = Math.sqrt(average(bySeed.map((share) => (share - coverage) ** 2)) / (seeds - 1));
  const byRow = trials[0].covered.map((_, row) => average(trials.map(({ covered }) => covered[row])));
  const alarms = trials.filter(({ verdict }) => verdict !== 'agrees').length;
  console.log(
    `${name}: ${percent(coverage)} ± ${percent(stderr)} over ${seeds} seeds; single rows from ` +
      `${percent(Math.min(...byRow))} to ${percent(Math.max(...byRow))}; ${alarms} called unreliable`,
  );
  // One false alarm is chance. A refusal has no rows, which makes the coverage NaN.
  if (!(coverage >= 0.93 && coverage <= 0.97) || alarms > 1 + seeds / 200) process.exitCode = 1;
}
await pool.close();
