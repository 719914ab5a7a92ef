/** The largest size among some numbers, where NaN counts as infinite. */
export function largest(numbers: Iterable<number>): number {
  let most = 0;
  for (const number of numbers) most = Number.isNaN(number) ? Infinity : Math.max(most, Math.abs(number));
  return most;
}
