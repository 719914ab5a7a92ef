import type { Problem } from '../model/problem.js';
import { langevinEngine } from './langevin/engine.js';
import { networkEngine } from './network.js';
import { signedEngine } from './signed/solver.js';
import type { Engine } from './solver.js';

const engines = { network: networkEngine, signed: signedEngine, langevin: langevinEngine };

/** The engine for a problem's kind. */
export function engineFor(problem: Problem): Engine {
  return engines[problem.kind] as unknown as Engine;
}
