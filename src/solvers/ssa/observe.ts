import { createEvaluator, type Evaluator, type Slots } from '../../math/expression/evaluator.js';
import type { Expression } from '../../math/expression/expression.js';
import type { NetworkProblem } from '../../model/problem.js';

/** Works out every observable. The array that it returns is its own, and the next call overwrites it. */
export type Observer = (values: Float64Array, time: number) => Float64Array;

/** Terms of the form `number · name` become a sparse matrix, since a group may add up thousands of species. */
export function createObserver(observables: NetworkProblem['observables'], slots: Slots): Observer {
  const ends: number[] = [];
  const columns: number[] = [];
  const weights: number[] = [];
  const others: { row: number; evaluate: Evaluator }[] = [];
  observables.forEach(({ formula }, row) => {
    const terms = formula.kind === 'call' && formula.operator === 'add' ? formula.args : [formula];
    const linear = terms.map((term) => linearTerm(term, slots)).filter((term) => term !== undefined);
    if (linear.length < terms.length) others.push({ row, evaluate: createEvaluator(formula, slots) });
    else linear.forEach(({ slot, weight }) => (columns.push(slot), weights.push(weight)));
    ends.push(columns.length);
  });

  const [rowEnds, slotOf, weightOf] = [Int32Array.from(ends), Int32Array.from(columns), Float64Array.from(weights)];
  const observed = new Float64Array(observables.length);
  return (values, time) => {
    for (let row = 0, term = 0; row < observed.length; row++) {
      let sum = 0;
      for (const end = rowEnds[row]; term < end; term++) sum += weightOf[term] * values[slotOf[term]];
      observed[row] = sum;
    }
    for (let i = 0; i < others.length; i++) observed[others[i].row] = others[i].evaluate(values, time);
    return observed;
  };
}

function linearTerm(term: Expression, slots: Slots): { slot: number; weight: number } | undefined {
  if (term.kind === 'name') {
    const slot = slots.get(term.name);
    return slot === undefined ? undefined : { slot, weight: 1 };
  }
  if (term.kind !== 'call' || term.operator !== 'multiply' || term.args.length !== 2) return undefined;
  const [factor, rest] = term.args[0].kind === 'number' ? term.args : term.args.toReversed();
  const inner = rest.kind === 'name' ? linearTerm(rest, slots) : undefined;
  return inner && factor.kind === 'number' ? { slot: inner.slot, weight: factor.value } : undefined;
}
