import type { LangevinProblem, SignedProblem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import type { Settings } from '../../model/settings.js';
import { candidateBases, rangeOfStarts, type Range } from '../dual/choices.js';
import { areDefaults, deriveDual } from '../dual/dual.js';
import { polynomialSystem } from '../dual/system.js';
import { reachesOf } from './reach.js';

/** A problem that is solved as a signed network: one given as such, or the dual of a Langevin equation. */
export type DualProblem = SignedProblem | LangevinProblem;

export interface Dual {
  readonly signed: SignedProblem;
  readonly bases?: readonly BasisChoice[];
}

export function signedFor(problem: DualProblem, bases: readonly BasisChoice[] = []): SignedProblem {
  return problem.kind === 'signed' ? problem : deriveDual(problem, polynomialSystem(problem), bases);
}

/** The network to try first, and the same problem in Hermite bases of rising scale, should that one not converge. */
export function candidateDuals(
  problem: DualProblem,
  settings: Settings,
): { preferred: Dual; alternatives?: () => Dual[] } {
  if (problem.kind === 'signed') return { preferred: { signed: problem } };
  const system = polynomialSystem(problem);
  // The ranges are read off the dual in plain powers, which then is mostly the preferred one too.
  let inPowers: SignedProblem | undefined;
  const dualIn = (bases: readonly BasisChoice[]): Dual => ({
    signed: areDefaults(system, bases)
      ? (inPowers ??= deriveDual(problem, system, []))
      : deriveDual(problem, system, bases),
    bases,
  });

  let ranges: Map<string, Range> | undefined;
  const { preferred, alternatives } = candidateBases(system, settings, {
    starts(variable) {
      const [low, high] = rangeOfStarts(problem, variable);
      return { middle: (low + high) / 2, halfWidth: (high - low) / 2 };
    },
    reach(variable) {
      ranges ??= rangesOf(dualIn([]).signed);
      return ranges.get(variable) ?? { middle: 0, halfWidth: 1 };
    },
  });
  return { preferred: dualIn(preferred), alternatives: alternatives && (() => alternatives().map(dualIn)) };
}

function rangesOf(inPowers: SignedProblem): Map<string, Range> {
  const ranges = new Map<string, Range>();
  for (const [{ argument }, { low, high, sd }] of reachesOf(inPowers)) {
    const range = { middle: (low + high) / 2, halfWidth: (high - low) / 2 + sd };
    if (argument.kind === 'name' && Number.isFinite(range.halfWidth)) ranges.set(argument.name, range);
  }
  return ranges;
}
