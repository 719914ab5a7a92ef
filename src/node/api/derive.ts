import { InputError } from '../../errors.js';
import { call, constant, sum, type Expression } from '../../math/expression/expression.js';
import { printExpression } from '../../math/expression/print.js';
import { kineticsOf } from '../../model/kinetics/kinetics.js';
import { printEquation, propensityOf } from '../../model/network.js';
import type { Readout, SignedProblem } from '../../model/problem.js';
import type { BasisChoice } from '../../model/result.js';
import type { Settings } from '../../model/settings.js';
import { buildModel } from '../../scenario/build/model.js';
import { withOverrides, type Overrides } from '../../scenario/overrides.js';
import { locateError, type Json, type Scenario } from '../../scenario/scenario.js';
import { checkedModel } from '../../schedule/job.js';
import { documentOf } from '../../solvers/dual/document.js';
import { findBox } from '../../solvers/signed/truncation/choose.js';
import { printEquationKernel } from '../../solvers/sde/kernel.js';
import { writeProgram } from '../../solvers/ssa/simd/program.js';

export interface DeriveOptions extends Settings, Overrides {}

/** The dual of a Langevin problem. Its formulas are rounded for reading; those of `scenario` have every digit. */
export interface Derivation {
  /** The dual as a signed network that `run` and `solve` accept. */
  readonly scenario: Scenario;
  readonly bases: readonly BasisChoice[];
  readonly species: readonly { readonly name: string; readonly meaning: string }[];
  /** Rates are never negative. A reaction that stands for a negative term has the sign counter among its products. */
  readonly reactions: readonly { readonly equation: string; readonly rate: string }[];
  /** The Feynman-Kac potential V, where `R` is the sum of the rates. */
  readonly potential: string;
}

/** Settings that have done their work once the dual is written, or that need the equation itself. */
const spent = (name: string, value: unknown): boolean =>
  ['basis', 'scale', 'centre'].includes(name) || value === 'direct';

export function deriveScenario(source: Scenario, { set, at, time, ...given }: DeriveOptions): Derivation {
  const scenario = withOverrides(source, { set, at, time, settings: given });
  const { problems, settings } = checkedModel(scenario);
  const [problem] = problems;
  try {
    if (problem.kind === 'network') {
      throw new InputError('this is an ordinary reaction network. Only a Langevin equation has a dual.', { key: [] });
    }
    if (problems.length > 1) {
      throw new InputError('each point of a sweep has its own dual. Pick one with --set.', { key: ['sweep'] });
    }
    const { signed, bases = [] } =
      problem.kind === 'signed' ? { signed: problem } : findBox(problem, settings, 'derive');
    if (problem.kind === 'signed') return { scenario, bases, ...describe(signed) };
    const kept = Object.entries(settings).filter(([name, value]) => value !== undefined && !spent(name, value));
    const document = { ...documentOf(signed), ...(kept.length > 0 && { settings: Object.fromEntries(kept) as Json }) };
    return { scenario: { document }, bases, ...describe(signed) };
  } catch (error) {
    throw locateError(error, scenario);
  }
}

const readable = (expression: Expression): string =>
  printExpression(expression, { number: (value) => String(Number(value.toPrecision(10))) });

function describe({ network, readouts }: SignedProblem): Pick<Derivation, 'species' | 'reactions' | 'potential'> {
  const { species, reactions, weighting } = network;
  const meanings = new Map(readouts.map((readout) => [readout.species, meaningOf(readout)]));
  meanings.set(weighting.counter, 'counts changes of sign');
  const diagonal = readable(weighting.potential);
  const withRates = diagonal === '0' ? 'R' : diagonal.startsWith('-') ? `R - ${diagonal.slice(1)}` : `R + ${diagonal}`;
  return {
    species: species.map((name, i) => ({ name, meaning: meanings.get(i) ?? 'a count' })),
    reactions: reactions.map((reaction) => ({
      equation: printEquation(reaction, species),
      rate: readable(propensityOf(reaction, species)),
    })),
    potential: weighting.plusRates ? withRates : diagonal,
  };
}

function meaningOf({ basis, argument, centre, scale }: Readout): string {
  const centred = sum([argument, constant(-centre)]);
  const z = readable(scale === 1 ? centred : call('divide', centred, constant(scale)));
  if (basis === 'power') return `the power of ${z}`;
  return `the degree of the ${basis === 'legendre' ? 'Legendre' : 'Hermite'} polynomial in ${z}`;
}

export function kernelText(scenario: Scenario): string {
  const [problem] = buildModel(scenario).problems;
  if (problem.kind === 'network') return writeProgram(kineticsOf(problem.network)).text;
  if (problem.kind === 'langevin') return printEquationKernel(problem);
  throw new InputError('a signed network has no kernel to print.', { file: scenario.file });
}
