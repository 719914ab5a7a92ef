import type { Kinetics } from '../../../model/kinetics/kinetics.js';
import type { Term } from '../../../model/network.js';

/** The runs that go side by side. Two share each instruction, and the pairs fill each other's waits. */
export const lanes = 16;

/** The bytes of a pair of doubles. */
export const pairBytes = 16;

/** Where the fields of a pair of runs lie, in bytes. Each holds the first run's eight bytes and then the second's. */
export const field = {
  /** When the chosen reaction fires. */
  time: 0,
  /** When the reaction before it fired. */
  before: 16,
  /** The next output time or the pause, whichever is first. */
  stop: 32,
  pauseAt: 48,
  /** A 32-bit integer: minus the row of the reaction that is chosen but has not yet changed the counts. */
  chosen: 64,
  /** A 32-bit integer: the index of the next output time. */
  output: 80,
  /** The counts, and then the parameters that events set. */
  variables: 96,
} as const;

/** 32-bit integers by which the kernel and its caller talk, by address. */
export const register = {
  /** How far the random numbers have been used, in bytes. */
  cursor: 0,
  /** The end of the log of outputs. */
  logEnd: 4,
  /** One bit for each lane that needs its caller. */
  halted: 8,
} as const;

/** The bytes of one block of random numbers. Three blocks fit in the first-level cache beside all else. */
export const blockBytes = 4096;

/** The addresses that all kernels share. */
export const address = {
  generators: 64,
  numbers: 128,
  uniforms: 512,
  waits: 512 + blockBytes,
  ratios: 512 + 2 * blockBytes,
  end: 512 + 3 * blockBytes,
} as const;

/** Where things lie in the memory of one network's kernel, in bytes. */
export interface Layout {
  /** The counts and the parameters that events set. */
  readonly variables: number;
  readonly pairs: number;
  readonly pairSize: number;
  /** A row of changes for each reaction, and one of zeros after them. */
  readonly changes: number;
  readonly rowSize: number;
  /** Outputs that wait for the caller: the index of the time, then the variables. */
  readonly log: number;
  readonly logLimit: number;
  readonly entrySize: number;
  /** Parts of formulas that are fixed for a job, each twice. */
  readonly constants: number;
}

export function layOut(variables: number, rows: number): Layout {
  const pairSize = field.variables + variables * pairBytes;
  const rowSize = Math.ceil(variables / 2) * pairBytes;
  const entrySize = 8 * (variables + 1);
  const pairs = address.end;
  const changes = pairs + (lanes / 2) * pairSize;
  const log = changes + (rows + 1) * rowSize;
  const logLimit = log + 256 * entrySize;
  return { variables, pairs, pairSize, changes, rowSize, log, logLimit, entrySize, constants: logLimit };
}

/** The address that, plus a field's offset, gives that field of one lane. */
export const laneAddress = ({ pairs, pairSize }: Layout, lane: number): number =>
  pairs + (lane >> 1) * pairSize + (lane & 1) * 8;

/** The time-homogeneous reactions that make one and the same change. The kernel need not tell them apart. */
export interface Row {
  readonly change: readonly Term[];
  readonly watched: boolean;
  /** Indices among the time-homogeneous reactions. */
  readonly reactions: number[];
}

/** Watched rows come last, so that one comparison tells whether the chosen row is watched. */
export function rowsOf({ homogeneous, watched }: Kinetics): Row[] {
  const rows = new Map<string, Row>();
  homogeneous.forEach(({ change }, i) => {
    const key = JSON.stringify(change);
    const row = rows.get(key) ?? { change, watched: watched[i] === 1, reactions: [] };
    rows.set(key, row);
    row.reactions.push(i);
  });
  return [...rows.values()].sort((a, b) => +a.watched - +b.watched);
}
