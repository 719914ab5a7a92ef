import compile from 'watr/compile';
import { transpose, type Generator } from './generator.js';

/**
 * A generator and some vectors in WebAssembly memory, where their product runs three times as fast as in JavaScript.
 */
export interface Workspace {
  readonly vectors: readonly Float64Array[];
  /** Sets `out` to `base + factor · L · vector`, all three from `vectors`. `out` may be `base`, but not `vector`. */
  readonly product: (out: Float64Array, base: Float64Array, factor: number, vector: Float64Array) => void;
}

/** A row of the matrix is a run of blocks. A block is four rates, then the byte offsets of their four sources. */
const blockEntries = 4;
const blockBytes = 48;

const source = (entry: number): string =>
  `(i32.add (local.get $vector) (i32.load offset=${32 + 4 * entry} (local.get $block)))`;
const pair = (entry: number): string => `
  (f64x2.mul
    (v128.load offset=${8 * entry} (local.get $block))
    (v128.load64_lane 1 ${source(entry + 1)} (v128.load64_zero ${source(entry)})))`;

const kernel = `(module
  (import "host" "memory" (memory 1))
  (func (export "product")
    (param $out i32) (param $base i32) (param $factor f64) (param $vector i32) (param $rowEnds i32) (param $bytes i32)
    (local $row i32) (local $block i32) (local $end i32) (local $sum v128)
    (loop $rows
      (local.set $end (i32.load (i32.add (local.get $rowEnds) (local.get $row))))
      (local.set $sum (v128.const i64x2 0 0))
      (loop $blocks
        (local.set $sum (f64x2.add (local.get $sum) (f64x2.add ${pair(0)} ${pair(2)})))
        (br_if $blocks
          (i32.lt_u (local.tee $block (i32.add (local.get $block) (i32.const ${blockBytes}))) (local.get $end))))
      (f64.store (i32.add (local.get $out) (local.get $row))
        (f64.add
          (f64.load (i32.add (local.get $base) (local.get $row)))
          (f64.mul (local.get $factor)
            (f64.add (f64x2.extract_lane 0 (local.get $sum)) (f64x2.extract_lane 1 (local.get $sum))))))
      (br_if $rows (i32.lt_u (local.tee $row (i32.add (local.get $row) (i32.const 8))) (local.get $bytes))))))`;

interface Instance {
  readonly buffer: ArrayBuffer;
  readonly run: (...args: number[]) => void;
}

let compiled: WebAssembly.Module | undefined;

/** Makes a workspace, whose vectors start at 0. The generator must have at least one state. */
export type WorkspaceFactory = (generator: Generator, vectorCount: number) => Workspace;

/**
 * Each of its workspaces takes over the memory of the last if it fits, since a new memory costs more than many small
 * products. None is ever grown: once a buffer has been detached, V8 checks for that at every use of a typed array.
 */
export function createWorkspaceFactory(): WorkspaceFactory {
  let held: Instance | undefined;
  return (generator, vectorCount) =>
    layOut(generator, vectorCount, (bytes) => {
      if (!held || bytes > held.buffer.byteLength) return (held = instantiate(held ? 1.5 * bytes : bytes));
      new Uint8Array(held.buffer).fill(0, 0, bytes);
      return held;
    });
}

function instantiate(bytes: number): Instance {
  compiled ??= new WebAssembly.Module(compile(kernel) as BufferSource);
  const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / 2 ** 16) });
  const { product } = new WebAssembly.Instance(compiled, { host: { memory } }).exports;
  return { buffer: memory.buffer, run: product as Instance['run'] };
}

export const createWorkspace: WorkspaceFactory = (generator, vectorCount) =>
  createWorkspaceFactory()(generator, vectorCount);

function layOut(generator: Generator, vectorCount: number, reserve: (bytes: number) => Instance): Workspace {
  const { diagonal, first, target: from, rate } = transpose(generator);
  const size = diagonal.length;
  const blocksOf = (row: number): number => Math.ceil((first[row + 1] - first[row] + 1) / blockEntries);
  const rowEnds = diagonal.reduce((bytes, _, row) => bytes + blocksOf(row) * blockBytes, 0);
  const vectorBytes = 8 * size;
  const { buffer, run } = reserve(rowEnds + (1 + vectorCount) * vectorBytes);

  const doubles = new Float64Array(buffer);
  const words = new Uint32Array(buffer);
  for (let row = 0, block = 0; row < size; row++) {
    // The diagonal comes first, and a zero times the row's own entry pads the last block.
    for (let entry = 0; entry < blocksOf(row) * blockEntries; entry++) {
      const flow = first[row] + entry - 1;
      const real = entry > 0 && flow < first[row + 1];
      const lane = entry % blockEntries;
      doubles[block / 8 + lane] = real ? rate[flow] : entry === 0 ? diagonal[row] : 0;
      words[block / 4 + 8 + lane] = 8 * (real ? from[flow] : row);
      if (lane === blockEntries - 1) block += blockBytes;
    }
    words[rowEnds / 4 + 2 * row] = block;
  }

  return {
    vectors: Array.from(
      { length: vectorCount },
      (_, i) => new Float64Array(buffer, rowEnds + (1 + i) * vectorBytes, size),
    ),
    product: (out, base, factor, vector) =>
      run(out.byteOffset, base.byteOffset, factor, vector.byteOffset, rowEnds, vectorBytes),
  };
}
