import { loadScenario, variance } from '../../../src/index.js';

export const point = { x: -0.4, alpha: 0 };

export const study = async (options, file = 'scenarios/double-well.yaml') =>
  variance(await loadScenario(file), { workers: 1, ...options });

/**
 * Jumps come at rate 1, and every second one turns the sign. With the potential 1 each weight is ±exp(t), and the mean
 * of `first` is cos t. Its second moment is exp(2t) times the chance of an even number of jumps.
 */
export const rotation = {
  document: {
    species: { sign: 0, A: 1, B: 0 },
    reactions: [
      { equation: 'A -> B', massAction: 1 },
      { equation: 'B -> A + sign', massAction: 1 },
    ],
    signed: { counter: 'sign', potential: 1 },
    observables: { first: 'A' },
    time: 1,
  },
};

export const rotationSd = (t) => Math.sqrt(Math.exp(t) * Math.cosh(t) - Math.cos(t) ** 2);
