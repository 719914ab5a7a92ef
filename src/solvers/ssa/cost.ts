import { createEvaluator } from '../../math/expression/evaluator.js';
import type { Expression } from '../../math/expression/expression.js';
import { formulaOf, type Kinetics } from '../../model/kinetics/kinetics.js';
import type { Method, Settings } from '../../model/settings.js';
import { isInline, largestWholePower } from '../../math/wasm/formulas.js';

/** Nanoseconds, fitted to measurements on rings of 32 to 400 reactions and on Hill functions. */
const simd = { event: 3, reaction: 0.3, species: 0.35, operation: 0.5, call: 40 };
const rejection = { event: 90, formula: 60 };
const reference = { event: 40, reaction: 25 };

/** The rough cost of one event in nanoseconds. It comes from the model alone, since no choice may depend on a clock. */
export function eventCost(kinetics: Kinetics, start: Float64Array, method: Method): number {
  const { network, steady, constants, slots } = kinetics;
  if (method === 'reference') return reference.event + reference.reaction * steady.length;
  const formulas = steady.filter((_, i) => !constants[i]).map(formulaOf);
  if (method === 'rejection') return rejection.event + (rejection.formula * formulas.length) / (steady.length || 1);

  /** It is undefined for a formula that is fixed for a job, which the kernel never works out. */
  function costOf(expression: Expression): number | undefined {
    if (expression.kind !== 'call')
      return expression.kind === 'name' && kinetics.varies(expression.name) ? 0 : undefined;
    const parts = expression.args.map(costOf);
    if (parts.every((part) => part === undefined)) return undefined;
    const exponent =
      expression.operator === 'power' && parts[1] === undefined
        ? createEvaluator(expression.args[1], slots)(start, 0)
        : NaN;
    const isWholePower = Number.isInteger(exponent) && exponent >= 1 && exponent <= largestWholePower;
    const own = isInline(expression.operator) || isWholePower ? simd.operation * parts.length : simd.call;
    return parts.reduce((sum: number, part) => sum + (part ?? 0), own);
  }

  const size = simd.event + simd.reaction * steady.length + simd.species * network.species.length;
  return formulas.reduce((sum, formula) => sum + (costOf(formula) ?? 0), size);
}

/** The method that the settings name, or else the cheaper of the fast ones. */
export function chooseMethod(kinetics: Kinetics, start: Float64Array, { method = 'auto' }: Settings): Method {
  if (method !== 'auto') return method;
  return eventCost(kinetics, start, 'simd') <= eventCost(kinetics, start, 'rejection') ? 'simd' : 'rejection';
}
