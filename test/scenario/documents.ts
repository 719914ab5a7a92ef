import { readdirSync } from 'node:fs';
import { loadScenario } from '../../src/node/api/load.js';

/** The shipped examples, and three documents that between them use every part of the format. */
export async function sampleDocuments() {
  const files = readdirSync('scenarios').filter((name) => name.endsWith('.yaml'));
  const examples = await Promise.all(files.map((name) => loadScenario(`scenarios/${name}`)));
  return [...small, ...examples.map(({ document }) => document)];
}

export const small = [
  {
    name: 'network',
    parameters: { k: 1, q: '2 * k', r: 'initial(k)' },
    species: { A: 3, B: 'q' },
    reactions: [
      { name: 'bind', equation: '2 A -> B', massAction: 'q' },
      { equation: '-> A', rate: 'max(r, t) * B' },
    ],
    events: [
      {
        name: 'on',
        when: 't >= 1',
        set: { k: 2 },
        atStart: false,
        persistent: true,
        valuesFromTrigger: true,
        priority: 1,
      },
    ],
    observables: { total: 'A + 2 * B' },
    time: { from: 0, to: 1, step: 0.5 },
    sweep: { k: [1, 2] },
    settings: {
      seed: 1,
      samples: 10,
      method: 'simd',
      check: 'none',
      maxEvents: 100,
      quantiles: [0.5],
      histogram: true,
    },
  },
  {
    parameters: { k: 0.1 + 0.2 },
    sde: { x: { drift: '-k * x', noise: 1 }, y: { drift: 'x', noise: { W: 'y' } } },
    observables: { f: 'x - a' },
    time: [1, 2],
    at: [{ x: { from: 0, to: 1, points: 3 }, y: 0, a: ['k'] }],
    settings: {
      targetError: 1e-21,
      estimator: 'plain',
      cutoff: [5, 5],
      step: 0.1,
      basis: { x: 'hermite' },
      scale: 2,
      centre: { y: 1 },
      replicas: 2,
      walkers: 5,
      slices: 5,
    },
  },
  {
    species: { s: 0, n: 1 },
    reactions: [{ equation: 'n -> 3 n + s', rate: '4.2 * n' }],
    signed: { counter: 's', potential: 'n', readout: { n: { basis: 'power', of: 'x', scale: 1, centre: 0 } } },
    observables: { g: { starts: [{ weight: 0.5, counts: { n: 1 } }], factor: 1 }, n: 'n' },
    time: 1,
    at: { x: [0, 0.1] },
  },
];
