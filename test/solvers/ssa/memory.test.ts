import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { everyMethod, rated } from './sampling.js';

const document = {
  species: { X: 0, Y: 0 },
  reactions: rated(['-> X', 1000], ['X ->', 'X'], ['-> Y', '1 + sin(t)']),
  events: [{ when: 'Y > 3', set: { Y: 0 } }],
  time: { from: 0, to: 1000, points: 11 },
};

/** Prints the bytes held, after a full collection, at two moments of one run. It needs a process to itself. */
const probe = `
  const built = (path) => import(new URL(path, process.argv[1]));
  const [problem] = (await built('scenario/build/model.js')).buildModel({ document: ${JSON.stringify(document)} }).problems;
  const stream = (await built('math/random/stream.js')).createStream([1]);
  const method = (await built('solvers/methods.js')).samplerOf({ method: process.argv[2] });
  const order = { method, runs: 1, stream, histograms: true };
  const sampling = (await built('solvers/ssa/sampler.js')).beginSampling(problem, order);
  const heldAt = (events) => {
    while (sampling.step().events < events);
    gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  console.log(JSON.stringify([heldAt(5e5), heldAt(1.9e6)]));
`;

test.each(everyMethod)('%s holds under half a byte more for each further event', (method) => {
  const dist = new URL('../../../dist/', import.meta.url).href;
  const output = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '-e', probe, dist, method]);
  const [early, late] = JSON.parse(output.toString());
  expect((late - early) / 1.4e6).toBeLessThan(0.5);
});
