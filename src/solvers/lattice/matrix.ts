import { createKernels, type Kernels } from './kernels.js';
import { nanoseconds } from './work.js';

/** Added to what is solved for, so that tails never become subnormal numbers, which are a hundred times slower. */
export const tiny = 1e-200;

export const withoutTiny = (value: number): number => (Math.abs(value) < 1e15 * tiny ? 0 : value);

const cacheBytes = 6e6;

/** The shape of a square matrix whose entries lie on a few diagonals. */
export interface Shape {
  readonly size: number;
  /** Column minus row, for each diagonal. */
  readonly offsets: readonly number[];
}

/** The band's width on each side of the diagonal, which the kernels want in fours. */
const halfWidth = ({ offsets }: Shape): number => 4 * Math.ceil(Math.max(1, ...offsets.map(Math.abs)) / 4);

export const bandBytes = (shape: Shape): number => 8 * (shape.size + halfWidth(shape)) * (2 * halfWidth(shape) + 4);

export function costsOf(shape: Shape): { product: number; factor: number; solve: number } {
  const [{ size, offsets }, half] = [shape, halfWidth(shape)];
  return {
    product: size * offsets.length * nanoseconds.product,
    factor: size * (half * (half + 24) * nanoseconds.factor + offsets.length * nanoseconds.pass + nanoseconds.row),
    solve:
      size * (2 * half * nanoseconds[bandBytes(shape) < cacheBytes ? 'substitution' : 'uncached'] + nanoseconds.row),
  };
}

/** A matrix stored by diagonals, with room for some vectors beside it. It needs no indices, so a product streams. */
export class Diagonals {
  /** By offset. Entry i of a diagonal is in row i. */
  readonly diagonals: ReadonlyMap<number, Float64Array>;
  readonly vectors: readonly Float64Array[];
  private readonly kernels: Kernels;

  constructor(
    readonly shape: Shape,
    vectorCount: number,
  ) {
    const { size, offsets } = shape;
    // Zeros between the arrays stand for what a shifted diagonal finds beyond the ends.
    const gap = halfWidth(shape) + 8;
    const pitch = 8 * Math.ceil((size + gap) / 8);
    const first = 8 * Math.ceil((2 * offsets.length + gap) / 8);
    const { kernels, heap } = createKernels(first + pitch * (offsets.length + vectorCount));
    const array = (i: number): Float64Array => heap.subarray(first + i * pitch, first + i * pitch + size);
    this.kernels = kernels;
    this.diagonals = new Map(offsets.map((offset, i) => [offset, array(i)]));
    this.vectors = Array.from({ length: vectorCount }, (_, i) => array(offsets.length + i));
    new Int32Array(heap.buffer).set([
      ...offsets.flatMap((offset, i) => [array(i).byteOffset, 8 * offset]),
      ...offsets.flatMap((offset, i) => [array(i).byteOffset - 8 * offset, -8 * offset]),
    ]);
  }

  diagonal(offset: number): Float64Array {
    return this.diagonals.get(offset) as Float64Array;
  }

  /** Sets `out` to `base + factor · L · vector`, all three from `vectors`. `out` may be `base`, but not `vector`. */
  product(out: Float64Array, base: Float64Array, factor: number, vector: Float64Array, transposed: boolean): void {
    const entries = 8 * this.shape.offsets.length;
    const table = transposed ? entries : 0;
    this.kernels.product(out.byteOffset, base.byteOffset, factor, vector.byteOffset, table, entries, out.byteLength);
  }
}

/** Solves with `1 - factor · L` or its transpose. A generator is dissipative, which lets it do without pivoting. */
export class BandSolver {
  private readonly kernels: Kernels;
  private readonly half: number;
  private readonly pitch: number;
  private readonly band: Float64Array;
  private readonly vector: Float64Array;

  constructor(private readonly shape: Shape) {
    const [{ size }, half] = [shape, halfWidth(shape)];
    [this.half, this.pitch] = [half, 2 * half + 4];
    const { kernels, heap } = createKernels(bandBytes(shape) / 8 + size + 2 * half);
    this.kernels = kernels;
    // Rows of zeros come before the first, so that every row is eliminated alike.
    this.band = heap.subarray(half * this.pitch, (half + size) * this.pitch);
    this.vector = heap.subarray((half + size) * this.pitch + half).subarray(0, size);
  }

  factor({ diagonals }: Diagonals, factor: number): void {
    const { band, half, pitch } = this;
    const { size } = this.shape;
    band.fill(0);
    for (const [offset, diagonal] of diagonals) {
      for (let row = 0; row < size; row++) band[row * pitch + half + offset] = -factor * diagonal[row];
    }
    // The rows of a generator sum to 0, and the kernel finds the main diagonal from that.
    this.kernels.factor(band.byteOffset + 8 * half, 8 * pitch, this.vector.fill(1).byteOffset, 8 * half, size);
  }

  /** The result is overwritten by the next call. */
  solve(right: Float64Array, transposed: boolean): Float64Array {
    const { kernels, vector } = this;
    const [half, pitch, { size }] = [8 * this.half, 8 * this.pitch, this.shape];
    const [pivot, entry] = [this.band.byteOffset + half, vector.byteOffset];
    for (let i = 0; i < size; i++) vector[i] = right[i] + tiny;
    const [down, up] = transposed ? [kernels.upperTransposed, kernels.lowerTransposed] : [kernels.lower, kernels.upper];
    down(pivot, pitch, entry, 8, transposed ? 8 : -half, half, size);
    up(pivot + (size - 1) * pitch, -pitch, entry + 8 * (size - 1), -8, transposed ? -half : 8, half, size);
    return vector;
  }
}
