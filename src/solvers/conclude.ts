import type { Problem } from '../model/problem.js';
import type { Choices } from '../model/result.js';
import type { Settings } from '../model/settings.js';
import { defined, gatherEvidence } from './evidence.js';
import { describePlan } from './methods.js';
import type { Conclusion, Findings, Plan } from './solver.js';
import { judge, needsRepeat, correctedRows, roughness } from './verdict.js';

/** An alarm is tried on so many times the samples that raised it, so that a real fault shows more clearly still. */
const repeatFactor = 2;

/** Turns what was computed for one problem into rows and a verdict. The sweep has `problems` problems in all. */
export function conclude(problem: Problem, settings: Settings, findings: Findings, problems = 1): Conclusion {
  const { samplings, check } = findings;
  const about = {
    choices: choicesOf(problem, findings),
    notes: [samplings[0]?.plan.note ?? [], check?.notes ?? []].flat(),
  };
  if (check?.fault) return { verdict: 'unreliable', reason: check.fault, ...about, rows: [] };

  const [first, again] = [false, true].map((repeats) => samplings.filter(({ plan }) => !!plan.repeats === repeats));
  const evidence = gatherEvidence(problem, settings, first, check);
  const repeat = again.length > 0 ? gatherEvidence(problem, settings, again, check) : undefined;
  const judgement = judge(evidence, problems, repeat);
  if (judgement.verdict === 'unreliable') return { ...judgement, ...about, rows: evidence.rows };
  if (repeat)
    about.notes.push(
      'A row lay far from its cross-check, and fresh samples do not. It keeps its mean, with a wider error bar.',
    );
  if (evidence.raised.includes(true)) {
    about.notes.push('The samples of some rows lack a rare outcome, so their error bars are widened.');
  }
  const rough = roughness(evidence, settings);
  if (rough) about.notes.push(rough);
  return { ...judgement, ...about, rows: correctedRows(evidence, problems, repeat !== undefined) };
}

/** What must still be sampled for a verdict, once all that the findings hold is finished. */
export function furtherPlans(
  problem: Problem,
  settings: Settings,
  { samplings, check }: Findings,
  problems: number,
): Plan[] {
  if (check?.fault || samplings.some(({ plan }) => plan.repeats)) return [];
  const paths = check?.independent?.paths;
  if (paths && !samplings.some(({ plan }) => plan.checks)) return [paths];
  const compares = check?.reference ?? check?.independent ?? samplings[1];
  if (
    samplings.length === 0 ||
    !compares ||
    !needsRepeat(gatherEvidence(problem, settings, samplings, check), problems)
  )
    return [];
  return samplings.map(({ plan, tally }) => ({
    ...plan,
    repeats: true,
    count: repeatFactor * tally.moments.count,
    targetError: undefined,
  }));
}

function choicesOf({ swept: at }: Problem, { samplings, check }: Findings): Choices {
  const estimate = samplings.find(({ plan }) => !plan.checks);
  if (!estimate)
    return { at, ...defined({ bases: check?.bases, cutoff: check?.cutoff, lattice: check?.axes, step: check?.step }) };
  const described = describePlan(estimate.plan, estimate.tally.moments.count);
  return { at, ...defined({ ...described, step: described.step ?? check?.step }) };
}
