const { imul } = Math;

/** A set of states, numbered in the order of their arrival. */
export interface StateTable {
  readonly size: number;
  /** The number of a state, which is added if it is new. */
  add(state: Float64Array): number;
  /** Fills in the slots that vary. The others are the same in all states, and `state` must hold them already. */
  read(index: number, state: Float64Array): Float64Array;
}

/** States are vectors that differ only in the given slots. This is a hash table with linear probing. */
export function createStateTable(varying: Int32Array): StateTable {
  const width = varying.length;
  const key = new Float64Array(width);
  const words = new Int32Array(key.buffer);
  let rows = new Float64Array(16 * width);
  let hashes = new Int32Array(16);
  let buckets = new Int32Array(32).fill(-1);

  function holdsKey(index: number): boolean {
    for (let i = 0; i < width; i++) if (rows[index * width + i] !== key[i]) return false;
    return true;
  }

  function grow(): void {
    const [oldRows, oldHashes] = [rows, hashes];
    (rows = new Float64Array(2 * oldRows.length)).set(oldRows);
    (hashes = new Int32Array(2 * oldHashes.length)).set(oldHashes);
    buckets = new Int32Array(2 * hashes.length).fill(-1);
    for (let index = 0; index < oldHashes.length; index++) {
      let bucket = oldHashes[index] & (buckets.length - 1);
      while (buckets[bucket] >= 0) bucket = (bucket + 1) & (buckets.length - 1);
      buckets[bucket] = index;
    }
  }

  const table = {
    size: 0,
    add(state: Float64Array): number {
      if (table.size === hashes.length) grow();
      for (let i = 0; i < width; i++) key[i] = state[varying[i]];
      let hash = 0;
      for (let i = 0; i < words.length; i++) {
        hash = imul(hash ^ words[i] ^ (words[i] >>> 16), 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      let bucket = hash & (buckets.length - 1);
      for (; buckets[bucket] >= 0; bucket = (bucket + 1) & (buckets.length - 1)) {
        if (hashes[buckets[bucket]] === hash && holdsKey(buckets[bucket])) return buckets[bucket];
      }
      rows.set(key, table.size * width);
      hashes[table.size] = hash;
      return (buckets[bucket] = table.size++);
    },
    read(index: number, state: Float64Array): Float64Array {
      for (let i = 0; i < width; i++) state[varying[i]] = rows[index * width + i];
      return state;
    },
  };
  return table;
}
