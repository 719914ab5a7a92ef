import { coarsen, quantileOf, type Histogram } from '../math/statistics/histogram.js';
import { standardDeviation, standardError } from '../math/statistics/moments.js';
import { cellsOf } from '../model/cells.js';
import type { Problem } from '../model/problem.js';
import type { Choices, Row } from '../model/result.js';
import type { Settings } from '../model/settings.js';
import { samplerOf, describePlan } from './methods.js';
import { assessPaths, type Assessment } from './sde/assess.js';
import type { Conclusion, Findings } from './solver.js';
import { judge } from './verdict.js';

/** Turns what was computed for one problem into rows and a verdict. The sweep has `problems` problems in all. */
export function conclude(problem: Problem, settings: Settings, findings: Findings, problems = 1): Conclusion {
  const choices = choicesOf(problem, findings);
  if (findings.check?.fault) return { verdict: 'unreliable', reason: findings.check.fault, choices, rows: [] };
  const fault = findings.samplings[0] && assess(problem, findings.samplings[0])?.fault;
  if (fault) return { verdict: 'unreliable', reason: fault, choices, rows: [] };
  const rows = rowsOf(problem, settings, findings);
  return { ...judge(rows, findings, problems), choices, rows };
}

const assess = (problem: Problem, { plan, tally }: Findings['samplings'][number]): Assessment | undefined =>
  problem.kind === 'langevin' && plan.method === 'direct' ? assessPaths(problem, plan, tally) : undefined;

function rowsOf(problem: Problem, settings: Settings, { samplings, check = {} }: Findings): Row[] {
  const [estimate, direct] = samplings;
  const [assessed, checking] = samplings.map((sampling) => assess(problem, sampling));
  return cellsOf(problem).map((place, cell) => {
    const box = { truncation: check.truncation?.[cell], lostProbability: check.lostProbability?.[cell] };
    if (!estimate) return { ...place, mean: check.reference?.[cell] ?? NaN, ...defined(box) };
    const { moments, histograms } = estimate.tally;
    const spread = moments.count > 1;
    return {
      ...place,
      mean: moments.mean[cell],
      ...defined({
        stderr: spread ? errorOf(estimate, cell, check.sd?.[cell]) : undefined,
        sd:
          spread && samplerOf(estimate.plan).unit === 'samples'
            ? standardDeviation(estimate.tally.singles ?? moments, cell)
            : undefined,
        reference: check.reference?.[cell],
        ...box,
        bias: assessed?.bias[cell],
        direct: checking && {
          mean: direct.tally.moments.mean[cell],
          stderr: standardError(direct.tally.moments, cell),
          bias: checking.bias[cell],
        },
      }),
      ...(histograms && describeDistribution(histograms[cell], settings)),
    };
  });
}

/**
 * The sample's own standard error, unless the exact spread shows that it has missed what matters: its samples are all
 * alike, or they carry weights, and the rare heavy ones are lacking.
 */
function errorOf({ plan, tally: { moments } }: Findings['samplings'][number], cell: number, exactSd = 0): number {
  const [own, exact] = [standardError(moments, cell), exactSd / Math.sqrt(moments.count)];
  return own === 0 || (describePlan(plan).cutoff !== undefined && exact > 1.5 * own) ? exact : own;
}

function choicesOf(problem: Problem, { samplings, check }: Findings): Choices {
  const at = problem.swept;
  if (samplings.length === 0)
    return { at, ...defined({ bases: check?.bases, cutoff: check?.cutoff, step: check?.step }) };
  const [{ plan, tally }] = samplings;
  const described = describePlan(plan, tally.moments.count);
  return { at, ...defined({ ...described, step: described.step ?? check?.step }) };
}

function defined<T extends object>(fields: T): Partial<T> {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** The most bins in a row's histogram, unless it has one for each whole number. */
const shownBins = 128;

/** The quantiles and the histogram of one row, as far as they were asked for. */
export function describeDistribution(histogram: Histogram, settings: Settings): Pick<Row, 'quantiles' | 'histogram'> {
  const quantiles = settings.quantiles?.map((probability) => ({
    probability,
    value: quantileOf(histogram, probability),
  }));
  if (!settings.histogram) return { quantiles };
  const exact = histogram.whole && histogram.width === 1;
  const { first, width, counts } = exact ? histogram : coarsen(histogram, shownBins);
  return { ...(quantiles && { quantiles }), histogram: { from: first * width, width, counts: Array.from(counts) } };
}
