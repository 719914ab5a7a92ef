import { InputError, UnreliableError } from '../../errors.js';
import type { StreamKey } from '../../math/random/stream.js';
import type { Model, Problem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import { signedFor, type DualProblem } from '../../solvers/signed/candidate-duals.js';
import type { Check, Plan } from '../../solvers/solver.js';
import { sampledProblem, settingsFor, until, type Configuration } from './configuration.js';
import type { Allowance, Variant } from './design.js';
import { draw, type Draw, type Drawn } from './draw.js';
import { plainReach } from './plain-reach.js';
import { subjectOf, plainConfiguration, populationConfigurations } from './signed-configurations.js';
import type { PlainReach } from './study.js';
import { survey, type Survey } from './survey.js';
import { directConfiguration, latticeReference, networkConfiguration } from './unsigned-configurations.js';

interface Preparation {
  readonly horizon: number;
  readonly variants: readonly Variant[];
  readonly allowance: Allowance;
  readonly key: StreamKey;
}

interface SignedPreparation extends Preparation {
  readonly bases?: readonly BasisChoice[];
  readonly cutoff?: readonly number[];
  readonly refine: boolean;
}

/** The numerical work of a study, in pieces that any thread can do. Each is small, plain JSON. */
export type Step =
  | { readonly kind: 'survey' }
  | ({ readonly kind: 'signed' } & SignedPreparation)
  | ({ readonly kind: 'unsigned' } & Preparation)
  /** With the truncation and the largest value of the best box, if there is one. */
  | { readonly kind: 'lattice'; readonly horizon: number; readonly truncation?: number; readonly size?: number }
  | {
      readonly kind: 'reach';
      readonly bases?: readonly BasisChoice[];
      readonly cutoff: readonly number[];
      readonly guess: number;
    }
  | {
      readonly kind: 'draw';
      readonly horizon: number;
      readonly plan: Plan;
      readonly draws: readonly Draw[];
      readonly weighs: boolean;
    };

export interface Prepared {
  readonly configurations: readonly Configuration[];
  /** The estimators that could not be set up. */
  readonly failures: readonly { readonly variant: Variant; readonly reason: string }[];
  /** The box, with a count for each species, and RK4 in it if the series converges there. */
  readonly cutoff?: readonly number[];
  readonly check?: Check;
}

interface Answers {
  survey: Survey;
  signed: Prepared;
  unsigned: Prepared;
  lattice: Check;
  reach: PlainReach;
  draw: Drawn;
}

export type StepAnswer<S extends Step = Step> = Answers[S['kind']];

/** Has a step done for one problem, on some thread. */
export type Performer = <S extends Step>(step: S) => Promise<StepAnswer<S>>;

export function performStep(model: Model, index: number, step: Step): StepAnswer {
  const problem = model.problems[index];
  const settings = settingsFor(problem, model.settings);
  if (step.kind === 'draw') {
    return draw(sampledProblem(problem, step.horizon, step.plan), settings, step.plan, step.draws, step.weighs);
  }
  if (step.kind === 'unsigned') return prepareUnsigned(model, until(problem, step.horizon), step);
  if (problem.kind === 'network') throw new Error('An ordinary network has no dual.');
  if (step.kind === 'lattice') {
    return problem.kind === 'langevin'
      ? latticeReference(until(problem, step.horizon), step.truncation, step.size)
      : {};
  }
  if (step.kind === 'survey') return survey(model, problem);
  if (step.kind === 'reach')
    return plainReach(until(signedFor(problem, step.bases), step.guess), step.cutoff, step.guess);
  try {
    return prepareSigned(model, problem, step);
  } catch (error) {
    const ofBox = error instanceof InputError && error.place.key?.[1] === 'cutoff' && model.variance?.boxes;
    throw ofBox ? new InputError(error.problem, { key: ['variance', 'boxes'] }) : error;
  }
}

function prepareSigned(model: Model, problem: DualProblem, step: SignedPreparation): Prepared {
  const { horizon, bases, variants, allowance, key, refine } = step;
  const signed = until(signedFor(problem, bases), horizon);
  const subject = subjectOf(signed, settingsFor(problem, model.settings), step.cutoff);
  const { configurations, failures } = attempt(variants, ({ estimator, exactJumps }) =>
    estimator === 'plain'
      ? [plainConfiguration(subject, allowance, key)]
      : populationConfigurations(subject, allowance, key, refine, exactJumps),
  );
  return {
    configurations: configurations.map((configuration) => ({
      ...configuration,
      plan: { ...configuration.plan, bases },
    })),
    failures,
    cutoff: subject.request.cutoff,
    check: subject.flaw ? undefined : subject.check,
  };
}

function prepareUnsigned(model: Model, problem: Problem, { variants, allowance, key }: Preparation): Prepared {
  const settings = settingsFor(problem, model.settings);
  if (problem.kind === 'signed') return { configurations: [], failures: [] };
  return problem.kind === 'network'
    ? attempt(variants, () => [networkConfiguration(problem, settings, allowance, key)])
    : attempt(variants, ({ scheme }) => [directConfiguration(problem, settings, allowance, key, scheme)]);
}

/** An estimator that breaks down is a finding of the study, which goes on with the others. */
function attempt(variants: readonly Variant[], configurationsOf: (variant: Variant) => Configuration[]): Prepared {
  const failures: Prepared['failures'][number][] = [];
  const configurations = variants.flatMap((variant) => {
    try {
      return configurationsOf(variant);
    } catch (error) {
      if (!(error instanceof UnreliableError)) throw error;
      failures.push({ variant, reason: error.message });
      return [];
    }
  });
  return { configurations, failures };
}
