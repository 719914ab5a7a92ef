import type { NetworkProblem } from '../../model/problem.js';
import type { Solver } from '../method.js';
import { solveNetwork } from './check.js';

export const projection: Solver<'projection', NetworkProblem> = {
  name: 'projection',
  summary: 'RK4 on the master equation, in a finite state projection',
  source: 'Munsky and Khammash (2006)',
  problems: ['network'],
  supports: ['events', 'timeInRates'],
  exact: false,
  settings: ['cutoff', 'step'],
  solve: solveNetwork,
};
