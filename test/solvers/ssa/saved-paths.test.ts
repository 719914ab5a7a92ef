import { describe, expect, test } from '@jest/globals';
import { createStream } from '../../../src/math/random/stream.js';
import { standardDeviation, standardError } from '../../../src/math/statistics/moments.js';
import { networkSamplers } from '../../../src/solvers/methods.js';
import { beginSampling } from '../../../src/solvers/ssa/sampler.js';
import { expectMean, expectPoisson, expectVariance, problemsOf, rated } from './sampling.js';

// The first two events have fired when the path is saved, and their triggers still hold. The third is yet to come.
const [problem] = problemsOf({
  parameters: { k: 1 },
  species: { A: 100, B: 0, C: 0, fired: 0 },
  reactions: rated(['A ->', 'A / 2'], ['-> B', '4 * t'], ['-> C', 'k']),
  events: [
    { when: 'A <= 90', set: { fired: 'fired + 1' } },
    { when: 't >= 0.5', set: { k: '5 * k' } },
    { when: 't >= 2', set: { k: '2 * k' } },
  ],
  time: 3,
});

const exact = networkSamplers.filter((method) => method.exact);

/** Saves the first of several runs to pass t = 1, and lets them all go on, which must leave the copy alone. */
function savedBy(method) {
  const sampling = beginSampling(problem, { method, runs: 20, stream: createStream([1]), stride: 7 });
  let run;
  do run = sampling.step();
  while (run.time < 1);
  const saved = sampling.save(run);
  while (sampling.step());
  return saved;
}

describe.each(exact)('a path saved by $name', (saver) => {
  test.each(exact)('goes on with the right law under $name', (method) => {
    const from = structuredClone(savedBy(saver));
    const { time, values } = from;
    expect(time).toBeLessThan(2);
    const sampling = beginSampling(problem, { method, runs: 2000, from, stream: createStream([2]) });
    while (sampling.step());
    const { moments } = sampling.finish();
    const cell = (i, before = 0) => ({
      mean: moments.mean[i] - before,
      stderr: standardError(moments, i),
      sd: standardDeviation(moments, i),
    });

    const survival = Math.exp(-(3 - time) / 2);
    expectMean(cell(0), values[0] * survival);
    expectVariance(cell(0), values[0] * survival * (1 - survival));
    expectPoisson(cell(1, values[1]), 2 * (9 - time * time));
    expectPoisson(cell(2, values[2]), 5 * (2 - time) + 10);
    expect(cell(3)).toMatchObject({ mean: 1, sd: 0 });
    const changes = [0, 1, 2].map((i) => Math.abs(cell(i, values[i]).mean));
    expect(sampling.ended.events / 2000).toBeCloseTo(changes[0] + changes[1] + changes[2], 9);
  });
});

test('a saved path has no output in its past', () => {
  const request = { method: exact[0], runs: 1, from: savedBy(exact[0]), stream: createStream([2]) };
  expect(() => beginSampling({ ...problem, times: [0.5, 3] }, request)).toThrow(/no output at 0.5/);
});
