import { inspect } from 'node:util';
import { expect } from '@jest/globals';
import { loadScenario } from '../src/node/api/load.js';
import { buildModel } from '../src/scenario/build/model.js';
import { withOverrides } from '../src/scenario/overrides.js';
import { signedFor } from '../src/solvers/signed/candidate-duals.js';

export { trueEscape } from '../scripts/reference.js';

export const doubleWell = await loadScenario('scenarios/double-well.yaml');

/** The dual of the paper's scenario, in the paper's bases unless others are given. */
export function doubleWellDual(overrides = {}, bases = []) {
  return signedFor(buildModel(withOverrides(doubleWell, overrides)).problems[0], bases);
}

/**
 * Every row lies within 4.5 standard errors of the truth, beyond the truncation and bias that it owns up to. A row
 * fails if its mean, one of its errors or the truth is not finite.
 */
export function expectWithinErrors(rows, truth, slack = 1e-9) {
  expect(rows.length).toBeGreaterThan(0);
  for (const row of rows) {
    const allowed = 4.5 * (row.stderr ?? 0) + (row.truncation ?? 0) + 2 * (row.bias ?? 0) + slack;
    const exact = truth(row);
    // JSON writes NaN as null, which arithmetic would take for 0.
    const finite = [row.mean, exact, row.stderr, row.truncation, row.bias].every(
      (value, i) => Number.isFinite(value) || (i > 1 && value === undefined),
    );
    if (finite && Math.abs(row.mean - exact) <= allowed) continue;
    throw new Error(`Expected a mean within ${allowed} of ${exact}, and got ${inspect(row)}`);
  }
}
