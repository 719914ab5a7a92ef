import { largest } from '../../math/statistics/max-norm.js';
import { observableOf } from '../../model/cells.js';
import type { LangevinProblem } from '../../model/problem.js';
import type { Settings } from '../../model/settings.js';
import type { Solver } from '../method.js';
import type { Check } from '../solver.js';
import { solveLattice, type LatticeResult } from './solver.js';

/** An answer aims for this share of each observable's size, within some seconds. A target error may take longer. */
const aim = { relativeError: 1e-7, work: 3e9, workForTarget: 3e10 };

/** Without a target error: the share past which a note says that the answer is rough, and that which is no answer. */
const rough = { noted: 1e-3, refused: 2e-2 };

export const lattice: Solver<'lattice', LangevinProblem> = {
  name: 'lattice',
  chosenBy: 'basis',
  summary: 'Finite differences on the backward equation, for up to three variables',
  source: 'Kushner and Dupuis (2001)',
  problems: ['langevin'],
  supports: ['walls'],
  exact: false,
  settings: ['basis'],
  solve: (problem, settings, keep) => solveOnLattice(problem, settings, keep, settings.targetError !== undefined),
};

/** A `patient` solve may take about half a minute. */
export function solveOnLattice(
  problem: LangevinProblem,
  { targetError }: Settings,
  keep: boolean,
  patient: boolean,
): Check {
  const work = patient ? aim.workForTarget : aim.work;
  const result = solveLattice(problem, { relativeError: aim.relativeError, targetError, work, keep });
  if ('failure' in result) return { fault: result.failure };
  const { truncation, magnitudes } = result;
  const worst = largest(truncation);
  const share = largest(truncation.map((error, cell) => error && error / magnitudes[observableOf(problem, cell)]));
  if (targetError === undefined ? share > rough.refused : worst > targetError) {
    return {
      fault:
        `The finest lattice that can be afforded may still be off by ${worst.toPrecision(2)}. ` +
        'Use run, which simulates the equation, or accept that error with --target-error.',
    };
  }
  const isRough = targetError === undefined && share > rough.noted;
  const notes = [
    'The lattice is coarse for this equation. A --target-error refines it for longer, and run may do better.',
  ];
  return { ...answerOf(result), ...(isRough && { notes }) };
}

export function answerOf(result: LatticeResult): Check {
  if ('failure' in result) return { fault: result.failure };
  const { values, truncation, magnitudes, axes, kept } = result;
  return { reference: values, truncation, magnitudes: [...magnitudes], axes, lattice: kept };
}
