import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { createThrottle } from '../../src/schedule/throttle.js';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** When the action starts in the first 11 seconds, if it is asked for all the time. */
function starts(cost) {
  const [began, times] = [performance.now(), []];
  const action = () => {
    times.push(performance.now() - began);
    jest.advanceTimersByTime(cost);
  };
  const throttle = createThrottle(1000, action, () => undefined);
  while (performance.now() - began < 11_500) {
    throttle.request();
    jest.advanceTimersByTime(10);
  }
  return times;
}

test('a cheap action runs once a second', () => {
  expect(starts(10)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11].map((second) => 1000 * second));
});

test('a dear one is spaced out to take 2% of the time', () => {
  expect(starts(100)).toEqual([1000, 5000, 10_000]);
});
