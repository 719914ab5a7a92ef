import type { Expression } from './expression.js';
import { operations } from './operators.js';

/** Name → index into a vector of values. */
export type Slots = ReadonlyMap<string, number>;

export type Evaluator = (values: Float64Array, time: number) => number;

export function slotsOf(names: readonly string[]): Slots {
  return new Map(names.map((name, slot) => [name, slot]));
}

/** Turns an expression into nested closures. Every name in it must have a slot. */
export function createEvaluator(expression: Expression, slots: Slots): Evaluator {
  switch (expression.kind) {
    case 'number': {
      const { value } = expression;
      return () => value;
    }
    case 'name': {
      const slot = slots.get(expression.name);
      if (slot === undefined) throw new Error(`The name "${expression.name}" was never resolved.`);
      return (values) => values[slot];
    }
    case 'time':
      return (_, time) => time;
    case 'call': {
      const { apply, arity } = operations[expression.operator];
      const args = expression.args.map((argument) => createEvaluator(argument, slots));
      const [a, b, c] = args;
      if (arity[1] === 1) return (values, time) => apply(a(values, time));
      if (arity[1] === 3) return (values, time) => apply(a(values, time), b(values, time), c(values, time));
      return (values, time) => {
        let result = a(values, time);
        for (let i = 1; i < args.length; i++) result = apply(result, args[i](values, time));
        return result;
      };
    }
  }
}
