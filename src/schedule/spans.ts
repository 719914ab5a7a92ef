import { InputError } from '../errors.js';
import { limits } from '../limits.js';
import type { Shard } from '../model/result.js';
import { gapsIn, type Span } from './reduction-tree.js';
import type { Draws } from './state.js';
import type { Executor } from './task.js';

export function checkShard({ index, count }: Shard): void {
  if (Number.isInteger(index) && Number.isInteger(count) && index >= 1 && index <= count && count <= limits.shards) {
    return;
  }
  throw new InputError(
    `--shard I/N takes whole numbers with 1 ≤ I ≤ N ≤ ${limits.shards}, not ${index}/${count}. Parts count from 1.`,
  );
}

/**
 * The batches of the present round that fall to a shard, or all of them. The shares rotate from one problem to the
 * next, which spreads a sweep evenly even where a point has fewer batches than there are shards.
 */
export function shareOf({ plan, goal }: Draws, problem: number, shard?: Shard): [from: number, to: number] {
  const batches = Math.ceil(goal / plan.batchSize);
  if (!shard) return [0, batches];
  const share = (shard.index - 1 + problem) % shard.count;
  const edge = (shares: number): number => Math.ceil((batches * shares) / shard.count);
  return [edge(share), edge(share + 1)];
}

/** Cuts the batches that a round lacks into tasks. How it cuts depends on timing, but changes no result. */
export interface Cutter {
  more(): boolean;
  next(): Span;
  /** Tells it how many milliseconds a span took. */
  learn(span: Span, duration: number): void;
}

export function createCutter({ plan, goal, tree }: Draws, from: number, to: number, executor: Executor): Cutter {
  const { batchSize } = plan;
  const fullBatches = Math.floor(goal / batchSize);
  const gaps = gapsIn(tree, from, to);
  let widest = 1;
  return {
    more: () => gaps.length > 0,
    next() {
      const [first, end] = gaps[0];
      // Spans narrow towards the end of the round, so that all workers finish together.
      const room = Math.min(widest, Math.min(end, fullBatches) - first, (to - first) / (2 * executor.capacity()));
      let batches = 1;
      while (2 * batches <= room && first % (2 * batches) === 0) batches *= 2;
      gaps[0][0] += batches;
      if (gaps[0][0] === end) gaps.shift();
      return { first, batches, samples: Math.min(batches * batchSize, goal - first * batchSize) };
    },
    learn({ batches }, duration) {
      widest = Math.min(2 * Math.max(widest, batches), (batches * executor.grain) / duration, limits.taskBatches);
    },
  };
}
