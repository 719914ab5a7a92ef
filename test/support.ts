import { afterAll } from '@jest/globals';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** X(1) is Poisson with mean k. */
export const arrivals = {
  document: { parameters: { k: 3 }, species: { X: 0 }, reactions: [{ equation: '-> X', rate: 'k' }], time: 1 },
};

export const sweep = { document: { ...arrivals.document, sweep: { k: [1, 2, 4] } } };

/** E[x(t)²] = x² exp(-2t) + (1 - exp(-2t)) / 8. */
export const ornsteinUhlenbeck = {
  document: {
    sde: { x: { drift: '-x', noise: 0.5 } },
    observables: { square: 'x^2' },
    time: 0.2,
    at: { x: [-0.5, 0.5] },
  },
};

export const bytes = (result) => JSON.stringify(result);

export const builtFile = (path) => new URL(`../dist/${path}`, import.meta.url).href;

/** Gives paths in a folder that is removed after the file's tests. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'dual-ssa-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name = '') => join(folder, name);
}

export async function until(condition, what = 'the condition') {
  for (const deadline = Date.now() + 60_000; !(await condition());) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
