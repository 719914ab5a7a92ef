import type { Basis } from './basis.js';

/** The powers z^n. They give the fewest reactions, and a series that holds only near the centre and for a short time. */
export const power: Basis = {
  multiply: [{ shift: 1, coefficient: 1, factors: [] }],
  differentiate: [{ shift: -1, coefficient: 1, factors: [[0, 1]] }],
  next: (_, z, current) => z * current,
};
