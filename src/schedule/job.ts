import { createHash } from 'node:crypto';
import type { Model } from '../model/problem.js';
import { buildModel } from '../scenario/build/model.js';
import { locateError, type Scenario } from '../scenario/scenario.js';
import { checkMethodName } from '../solvers/methods.js';

/** All that a thread or another machine needs to rebuild a model: the scenario's document, settings included. */
export interface Job {
  /** The digest of `text`. */
  readonly id: string;
  /** JSON. */
  readonly text: string;
}

export function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function jobOf({ document }: Scenario): Job {
  const text = JSON.stringify(document);
  return { id: digest(text), text };
}

export function modelOf(text: string): Model {
  return checkedModel({ document: JSON.parse(text) as Scenario['document'] });
}

/** A scenario's model, which asks for no method that there is not. */
export function checkedModel(scenario: Scenario): Model {
  const model = buildModel(scenario);
  try {
    checkMethodName(model.settings);
  } catch (error) {
    throw locateError(error, scenario);
  }
  return model;
}
