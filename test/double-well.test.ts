import { expect, test } from '@jest/globals';
import { expectWithinErrors } from './double-well.js';

const row = { mean: 1, stderr: 0.1 };

test('expectWithinErrors passes a row within its errors', () => {
  expect(() => expectWithinErrors([row, { mean: 1.4 }], () => 1.4)).not.toThrow();
});

test.each([
  ['a mean that is too far', [row], 1.5],
  ['no rows', [], 1],
  ['a mean that is NaN', [{ ...row, mean: NaN }], 1],
  ['a mean that JSON has made null', [{ ...row, mean: null }], 0],
  ['an error that is NaN', [{ ...row, bias: NaN }], 1],
  ['an error that is infinite', [{ ...row, truncation: Infinity }], 1],
  ['a truth that is missing', [row], undefined],
])('expectWithinErrors fails %s', (_, rows, truth) => {
  expect(() => expectWithinErrors(rows, () => truth)).toThrow();
});
