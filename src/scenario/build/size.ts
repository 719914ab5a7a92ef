import { limits } from '../../limits.js';
import type { Expression } from '../../math/expression/expression.js';
import { cellCount } from '../../model/cells.js';
import type { Points, Problem } from '../../model/problem.js';
import { refuse, type Field } from '../field.js';

/** Refuses a formula or an equation that is too long, alone or with those before it. */
export function createTextGuard(): (text: string, field: Field) => void {
  let total = 0;
  return ({ length }, field) => {
    total += length;
    if (length > limits.formulaLength) refuse(field, `this is longer than ${limits.formulaLength} characters.`);
    if (total > limits.allFormulasLength) {
      refuse(field, `the formulas and equations have more than ${limits.allFormulasLength} characters in all.`);
    }
  };
}

/** Refuses the problem that takes the result, or the model itself, past its limit. */
export function createSizeGuard(): (problem: Problem) => Problem {
  let [rows, numbers] = [0, 0];
  return (problem) => {
    rows += cellCount(problem);
    numbers += numbersIn(problem);
    if (rows > limits.rows) {
      refuse(
        { key: [] },
        `the result would have more than ${limits.rows} rows. Ask for fewer times, observables or points.`,
      );
    }
    if (numbers > limits.modelNumbers && Object.keys(problem.swept).length > 0) {
      refuse(
        { key: ['sweep'] },
        'there are too many points for a model of this size. Split the sweep over several runs.',
      );
    }
    return problem;
  };
}

/** Refuses a sweep whose points would take too long to work out. Each costs about the same, so the first tells. */
export function checkSweepWork(termsPerPoint: number, points: number): void {
  if (termsPerPoint * (points - 1) <= limits.sweepTerms) return;
  refuse(
    { key: ['sweep'] },
    `its points would work out more than ${limits.sweepTerms} terms of formulas and lists. Split it over several runs.`,
  );
}

/** An object takes about the memory of so many numbers. */
const numbersPerObject = 10;

const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
export const termsIn = (node: Expression): number => 1 + (node.kind === 'call' ? total(node.args.map(termsIn)) : 0);
const numbersAt = ({ names, values }: Points): number => values.length * (names.length + numbersPerObject);

/** The memory that a problem does not share with the rest of the sweep, in numbers. */
function numbersIn(problem: Problem): number {
  if (problem.kind === 'network') return problem.start.length;
  if (problem.kind === 'signed') {
    const starts = problem.observables.flatMap(({ starts }) => starts.map(({ counts }) => 1 + counts.length));
    const terms = problem.readouts.map(({ argument }) => termsIn(argument));
    return problem.values.length + numbersAt(problem.at) + numbersPerObject * (total(starts) + total(terms));
  }
  const formulas = [
    ...problem.variables.flatMap(({ drift, noise }) => [drift, ...noise.map(({ factor }) => factor)]),
    ...problem.observables.map(({ formula }) => formula),
  ];
  return numbersAt(problem.at) + numbersPerObject * total(formulas.map(({ expression }) => termsIn(expression)));
}
