import type { Shard } from '../../model/result.js';
import type { Work } from '../../schedule/state.js';
import type { Findings } from '../../solvers/solver.js';
import type { Origin } from './content.js';
import { claim } from './target.js';

/** The file of `save`: a solution, or a shard's part. */
export interface Output {
  readonly realPath: string;
  write(work: readonly Work[], findings: readonly Findings[]): void;
}

export function claimOutput(file: string, origin: Origin, shard?: Shard): Output {
  if (shard) {
    const part = claim('part', file);
    return { realPath: part.realPath, write: (work) => part.write({ ...origin, shard, work }) };
  }
  const solution = claim('solution', file);
  return {
    realPath: solution.realPath,
    write: (_, findings) => solution.write({ ...origin, sampled: true, findings }),
  };
}
