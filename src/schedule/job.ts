import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { cellCount } from '../model/cells.js';
import type { Model, Problem } from '../model/problem.js';
import type { Settings } from '../model/settings.js';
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
  return bytesToHex(sha256(new TextEncoder().encode(text)));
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

/** What a scenario asks for. Of a sweep, it describes the first point, and counts the rows of all. */
export interface Outline {
  readonly kind: Problem['kind'];
  /** The variables of a Langevin equation. */
  readonly variables: readonly string[];
  readonly swept: Readonly<Record<string, number>>;
  readonly rows: number;
  readonly settings: Settings;
}

/** Checks a scenario without running it, and says what it asks for. */
export function outline(scenario: Scenario): Outline {
  const { problems, settings } = checkedModel(scenario);
  const [first] = problems;
  return {
    kind: first.kind,
    variables: first.kind === 'langevin' ? first.variables.map(({ name }) => name) : [],
    swept: first.swept,
    rows: problems.reduce((total, problem) => total + cellCount(problem), 0),
    settings,
  };
}
