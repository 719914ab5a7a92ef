import type { Expression } from '../../math/expression/expression.js';
import { operations } from '../../math/expression/operators.js';
import type { LangevinProblem } from '../../model/problem.js';

/**
 * One Euler-Maruyama step of every start. `states` holds the variables of one start after another. All starts feel the
 * same Wiener increments, which leaves each one's law as it is and makes their differences smooth.
 */
export type Stepper = (states: Float64Array, time: number, step: number, increments: Float64Array) => void;

/** Writes the step as JavaScript. Only numbers, indices and our own operator names go into it, never a user's text. */
export function stepperSource({ variables }: LangevinProblem): string {
  const indices = new Map(variables.map(({ name }, i) => [name, i]));

  function emit(node: Expression, inNoise: boolean): string {
    if (node.kind === 'number') return `(${node.value})`;
    if (node.kind === 'time') return 'time';
    if (node.kind === 'name') return `x${indices.get(node.name)}`;
    const args = node.args.map((argument) => emit(argument, inNoise));
    const [a, b] = args;
    // A step can carry a variable just past the edge where its noise dies. There the noise counts as 0.
    const radicand = inNoise ? `Math.max(${a}, 0)` : a;
    switch (node.operator) {
      case 'add':
        return `(${args.join(' + ')})`;
      case 'multiply':
        return `(${args.join(' * ')})`;
      case 'negate':
        return `(-${a})`;
      case 'divide':
        return `(${a} / ${b})`;
      case 'sqrt':
        return `Math.sqrt(${radicand})`;
      case 'power': {
        const [base, exponent] = node.args;
        if (exponent.kind !== 'number') return `(${a} ** ${b})`;
        if (!Number.isInteger(exponent.value)) return `(${radicand} ** ${b})`;
        const small = base.kind === 'name' && exponent.value >= 1 && exponent.value <= 8;
        return small ? `(${new Array<string>(exponent.value).fill(a).join(' * ')})` : `(${a} ** ${b})`;
      }
      default: {
        const apply = `operations.${node.operator}.apply`;
        if (operations[node.operator].arity[1] < Infinity) return `${apply}(${args.join(', ')})`;
        return `[${args.join(', ')}].reduce((a, b) => ${apply}(a, b))`;
      }
    }
  }

  const loads = variables.map((_, i) => `const x${i} = states[base + ${i}];`);
  const moves = variables.map(({ drift, noise }, i) => {
    const kicks = noise.map(({ process, factor }) => ` + ${emit(factor.expression, true)} * increments[${process}]`);
    return `states[base + ${i}] = x${i} + ${emit(drift.expression, false)} * step${kicks.join('')};`;
  });
  return `return (states, time, step, increments) => {
    for (let base = 0; base < states.length; base += ${variables.length}) {
      ${[...loads, ...moves].join('\n      ')}
    }
  };`;
}

export function compileStepper(problem: LangevinProblem): Stepper {
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source is ours; see `stepperSource`
  const factory = new Function('operations', stepperSource(problem)) as (table: typeof operations) => Stepper;
  return factory(operations);
}
