import { mergeMoments, type Moments } from '../math/statistics/moments.js';
import { mergeTallies, type Tally } from '../math/statistics/tally.js';

/** A node of the binary tree over batch indices: `batches` is a power of two, and divides `first`. */
export interface Span {
  readonly first: number;
  readonly batches: number;
  /** Trajectories or replicas. A plan's last batch may be short, and is then a span of its own. */
  readonly samples: number;
}

export interface Entry extends Span {
  readonly tally: Tally;
}

/**
 * The batches drawn so far for one plan, in order. Rounding depends on the order of merging, so tallies only ever merge
 * with their sibling in one fixed tree. Its entries therefore depend on which batches it holds, not on how they came, and
 * a stretch of n batches takes O(log n) entries.
 */
export type ReductionTree = readonly Entry[];

export const endOf = ({ first, batches }: Span): number => first + batches;

export const isFull = ({ batches, samples }: Span, batchSize: number): boolean => samples === batches * batchSize;

/** The tree with an entry that overlaps none of its own. */
export function enter(tree: ReductionTree, entry: Entry, batchSize: number): ReductionTree {
  const { first, batches } = entry;
  const siblingFirst = (first / batches) % 2 === 0 ? first + batches : first - batches;
  const sibling = tree.find((other) => other.first === siblingFirst && other.batches === batches);
  if (!sibling || !isFull(entry, batchSize) || !isFull(sibling, batchSize)) {
    return [...tree, entry].sort((a, b) => a.first - b.first);
  }
  const [left, right] = first < siblingFirst ? [entry, sibling] : [sibling, entry];
  const tally = mergeTallies(left.tally, right.tally);
  const parent = { first: left.first, batches: 2 * batches, samples: 2 * entry.samples, tally };
  return enter(
    tree.filter((other) => other !== sibling),
    parent,
    batchSize,
  );
}

/** The stretches of batches from `from` (included) to `to` (excluded) that the tree lacks. */
export function gapsIn(tree: ReductionTree, from: number, to: number): [from: number, to: number][] {
  const starts = [from, ...tree.map(endOf)];
  const ends = [...tree.map(({ first }) => first), to];
  return starts
    .map((start, i): [number, number] => [Math.max(start, from), Math.min(ends[i], to)])
    .filter(([start, end]) => start < end);
}

export function samplesIn(tree: ReductionTree): number {
  return tree.reduce((sum, { samples }) => sum + samples, 0);
}

export function eventsIn(tree: ReductionTree): number {
  return tree.reduce((sum, { tally }) => sum + tally.events, 0);
}

/** The tally of a tree that is not empty. */
export function totalOf(tree: ReductionTree): Tally {
  return tree.map(({ tally }) => tally).reduce((a, b) => mergeTallies(a, b));
}

/** The moments of `totalOf`, without the cost of the rest. */
export function momentsOf(tree: ReductionTree): Moments {
  return tree.map(({ tally }) => tally.moments).reduce((a, b) => mergeMoments(a, b));
}
