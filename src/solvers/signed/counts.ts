import type { Term } from '../../model/network.js';

/** A state of a signed network: the counts above 0, sorted by species, without the sign counter. */
export type Counts = readonly Term[];

/** Counts plus a change that is sorted likewise. */
export function applyChange(counts: Counts, change: readonly Term[]): Counts {
  const result: Term[] = [];
  let i = 0;
  for (const term of change) {
    while (i < counts.length && counts[i].species < term.species) result.push(counts[i++]);
    const count = term.count + (i < counts.length && counts[i].species === term.species ? counts[i++].count : 0);
    if (count !== 0) result.push({ species: term.species, count });
  }
  while (i < counts.length) result.push(counts[i++]);
  return result;
}

export function hashCounts(counts: Counts): number {
  let hash = 0;
  for (const { species, count } of counts) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ species, 0x2c1b3c6d);
    hash = Math.imul(hash ^ (hash >>> 15) ^ count, 0x297a2d39);
  }
  // 30 bits make a small integer, which is the quickest key of a Map.
  return hash >>> 2;
}

export const sameCounts = (a: Counts, b: Counts): boolean =>
  a.length === b.length && a.every(({ species, count }, i) => species === b[i].species && count === b[i].count);

export const printCounts = (counts: Counts): string => counts.map((term) => `${term.species}:${term.count}`).join(' ');

export function parseCounts(text: string): Counts {
  return Array.from(text.matchAll(/(\d+):(\d+)/g), ([, species, count]) => ({ species: +species, count: +count }));
}
