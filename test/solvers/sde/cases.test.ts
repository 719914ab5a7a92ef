import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { loadScenario } from '../../../src/index.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { planDirect } from '../../../src/solvers/sde/plan.js';
import { expectRight, follow } from './support.js';

const cases = ['langevin', 'traps'].flatMap((folder) =>
  JSON.parse(readFileSync(`test/cases/${folder}/answers.json`, 'utf8'))
    .filter(({ rows }) => rows.length > 0)
    .map(({ file, rows }) => [`${folder}/${file}`, rows]),
);

/** Nominal nanoseconds. A dearer plan is carried out in part, and its errors are scaled. */
const mostWork = 2e8;

test.each(cases)('the default plan for %s is right and useful', async (file, truths) => {
  const [problem] = buildModel(await loadScenario(`test/cases/${file}`)).problems;
  const plan = planDirect(problem, {}, [1]);
  expect(plan.count * plan.sampleCost).toBeLessThan(1.3e10);
  const count = Math.min(plan.count, Math.ceil(mostWork / plan.sampleCost));
  const { rows, fault } = follow(problem, { ...plan, count });
  expect(fault).toBeUndefined();
  for (const { observable, time, at = {}, mean, accuracy = 0 } of truths) {
    const alike = rows.filter((row) => row.observable === observable);
    const row = alike.find((row) => row.time === time && Object.keys(at).every((name) => row.at[name] === at[name]));
    if (file.includes('geometric') && observable === 'm4' && time === 10) {
      expect(row.unsure).toMatch(/rests on rare paths/);
      continue;
    }
    const size = Math.max(...alike.map(({ mean }) => Math.abs(mean)));
    expectRight(row, mean, 0.05 * size * Math.sqrt(plan.count / count), 5 * accuracy);
  }
});
