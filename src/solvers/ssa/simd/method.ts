import { limits } from '../../../limits.js';
import { createEvaluator } from '../../../math/expression/evaluator.js';
import type { Expression } from '../../../math/expression/expression.js';
import { largestWholePower, isInline } from '../../../math/wasm/formulas.js';
import { formulaOf, type Kinetics } from '../../../model/kinetics/kinetics.js';
import { networkSampler, type NetworkSampler } from '../method.js';
import { createSimdKernel } from './kernel.js';

/**
 * Nanoseconds, fitted to measurements on rings of 32 to 400 reactions and on Hill functions. A call takes about 5 if its
 * arguments recur, and 15 to 45 if they do not.
 */
const cost = { event: 3, reaction: 0.3, species: 0.35, operation: 0.5, call: 15 };

export const simd: NetworkSampler<'simd'> = networkSampler({
  name: 'simd',
  alias: 'direct',
  summary: 'The direct method, compiled to WebAssembly SIMD for each network',
  source: 'Gillespie (1977)',
  exact: true,
  kernel: createSimdKernel,
  eventCost,
  fullBatch: 16,
});

function eventCost(kinetics: Kinetics, start: Float64Array): number {
  const { network, steady, constants, slots } = kinetics;
  if (steady.length + network.species.length > limits.simdSize) return Infinity;
  const formulas = steady.filter((_, i) => !constants[i]).map(formulaOf);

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
    const own = isInline(expression.operator) || isWholePower ? cost.operation * parts.length : cost.call;
    return parts.reduce((sum: number, part) => sum + (part ?? 0), own);
  }

  const size = cost.event + cost.reaction * steady.length + cost.species * network.species.length;
  return formulas.reduce((sum, formula) => sum + (costOf(formula) ?? 0), size);
}
