import { expect, test } from '@jest/globals';
import { createEvaluator, slotsOf } from '../../../src/math/expression/evaluator.js';
import { functions } from '../../../src/math/expression/operators.js';
import { createStream } from '../../../src/math/random/stream.js';
import { createKernel } from '../../../src/solvers/sde/kernel.js';
import { Paths } from '../../../src/solvers/sde/paths.js';
import { mostLanes } from '../../../src/solvers/sde/program.js';
import { observe } from '../../../src/solvers/sde/recorder.js';
import { single } from './support.js';

test('the kernel gives every formula the value that the evaluator gives it', () => {
  const unary = Object.keys(functions).filter((name) => functions[name].arity[1] === 1);
  const formulas = [
    ...unary.map((name) => `${name}(x)`),
    ...['x^7', 'x^-2', 'x^2.5', 'x^0.3', '2^x', 'abs(x)^x', 'mod(x, 3)', 'min(x, 1)', 'max(1, x)', 'max(x, -x, 2)'],
    ...['if(x < 1, x, 2)', 'if(x, 1, 2)', '3 - 2 * -x / 8 - x', 'x / 49 >= 1', 'max(log(x), 0)', 'x * sin(t + 1)'],
  ];
  const problem = single(0, 0, 0, 0, formulas);
  const kernel = createKernel(problem, 'heun');
  const paths = new Paths(problem, kernel, { step: 1 });
  const sizes = [1e-300, 1e-9, 0.01, 0.3466, 0.7, 1, 1.41, 1.57, 3, 19.5, 49, 700, 12345.678];
  const xs = [0, ...sizes, ...sizes.map((x) => -x)];
  paths.restore({ time: 0, states: xs.map((x) => Float64Array.of(x)) });
  const first = observe(kernel, paths, Float64Array.of(0));
  const wrong = problem.observables.flatMap(({ formula }, i) =>
    xs.flatMap((x, lane) => {
      const wanted = createEvaluator(formula.expression, slotsOf(['x']))(Float64Array.of(x), 0);
      const found = kernel.doubles[first + i * mostLanes + lane];
      const right = Number.isFinite(wanted)
        ? Math.abs(found - wanted) <= 2e-12 * Math.abs(wanted)
        : Object.is(found, wanted);
      return right ? [] : [[formulas[i], x, found, wanted]];
    }),
  );
  expect(wrong).toEqual([]);
});

function variates(count, correlation = 0) {
  const { tape, doubles } = createKernel(single(0, 1, 0, 1, ['x']), 'heun');
  tape.seed(createStream([6]), correlation);
  const draws = new Float64Array(count);
  for (let done = 0; done < count; done += 1000) {
    const first = tape.take(8000) / 8;
    draws.set(doubles.subarray(first, first + 1000), done);
  }
  return draws;
}

function meanOf(count, term) {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += term(i);
  return sum / count;
}

test.each([0, -0.9])('normal variates have the right chance in each band, at a correlation of %d', (correlation) => {
  const draws = variates(2_000_000, correlation);
  const beyond = { 0: 0.5, 0.25: 0.40129367, 1: 0.15865525, 2: 0.02275013, 3: 0.0013499, 3.9: 4.8096e-5 };
  for (const [text, chance] of Object.entries(beyond)) {
    const edge = Number(text);
    for (const side of [-1, 1]) {
      const share = meanOf(1e6, (i) => +(side * draws[2 * i + 1] > edge));
      expect(Math.abs(share - chance)).toBeLessThan(4e-3 * Math.sqrt(chance * (1 - chance)));
    }
  }
  expect(Math.abs(meanOf(1e6, (i) => draws[2 * i] * draws[2 * i + 1]) - correlation)).toBeLessThan(6e-3);
});

test('neither variates nor their squares are correlated with those made beside them', () => {
  const draws = variates(501_000);
  for (let lag = 1; lag <= 8; lag++) {
    expect(Math.abs(meanOf(5e5, (i) => draws[i] * draws[i + lag]))).toBeLessThan(4 / Math.sqrt(5e5));
    expect(Math.abs(meanOf(5e5, (i) => (draws[i] ** 2 - 1) * (draws[i + lag] ** 2 - 1)))).toBeLessThan(
      8 / Math.sqrt(5e5),
    );
  }
});
