import type { Field } from './field.js';

/** The keys of each map in the format, but for `settings`. A test holds scenario.schema.json to them. */
export const keys = {
  scenario: [
    '$schema',
    'name',
    'description',
    'parameters',
    'sde',
    'calculus',
    'species',
    'reactions',
    'events',
    'signed',
    'observables',
    'time',
    'at',
    'sweep',
    'settings',
    'variance',
  ],
  variance: ['horizons', 'boxes', 'sizes', 'estimators', 'repeats'],
  range: ['from', 'to', 'points', 'step'],
  variable: ['drift', 'noise', 'reflect'],
  walls: ['below', 'above'],
  reaction: ['name', 'equation', 'massAction', 'rate'],
  event: ['name', 'when', 'set', 'atStart', 'persistent', 'valuesFromTrigger', 'priority'],
  signed: ['counter', 'potential', 'diagonal', 'readout'],
  readout: ['basis', 'of', 'scale', 'centre'],
  signedObservable: ['starts', 'factor'],
  start: ['weight', 'counts'],
} as const;

/** The fields at the top of a scenario. */
export type Sections = Readonly<Record<(typeof keys.scenario)[number], Field>>;
