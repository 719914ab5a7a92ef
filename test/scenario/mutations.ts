import { expect } from '@jest/globals';
import fc from 'fast-check';
import { buildModel } from '../../src/scenario/build/model.js';
import { withOverrides } from '../../src/scenario/overrides.js';

const oddities = ['', '-1', '0', '0.5', '1e999', 'NaN', 'constructor', '__proto__', 'time', '(', '<', '&', '\n', 'é'];

/** Cuts a sound file at `pieces`, and replaces some: by another piece of the same look, by any other, or by an oddity. */
export function expectModelOrRefusal(text: string, pieces: RegExp, read) {
  const parts = text.split(pieces);
  const edit = fc.tuple(fc.nat(parts.length - 1), fc.nat(parts.length - 1), fc.constantFrom(...oddities), fc.nat(3));
  const outcomes = new Set();
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
    const damaged = [...parts];
    for (const [at, other, oddity, kind] of edits) {
      const alike = parts.filter((part) => part[0] === parts[at][0]);
      const odd = parts[at].startsWith('"') ? `"${oddity}"` : oddity;
      damaged[at] = kind === 0 ? odd : kind === 1 ? parts[other] : alike[other % alike.length];
    }
    try {
      buildModel(withOverrides(read(damaged.join(''), 'file'), { time: 1 }));
      outcomes.add('model');
    } catch (error) {
      if (error.name !== 'InputError') throw error;
      outcomes.add('refusal');
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1500 });
  expect(outcomes).toEqual(new Set(['model', 'refusal']));
}
