import { InputError } from '../errors.js';
import { limits } from '../limits.js';
import type { Shard } from '../model/result.js';
import type { Draws } from './state.js';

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
