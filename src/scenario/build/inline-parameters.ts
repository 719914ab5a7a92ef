import { limits } from '../../limits.js';
import { substitute, type Expression } from '../../math/expression/expression.js';
import { refuse, type Field } from '../field.js';
import { dependents, type Parameter } from './parameters.js';

interface Extent {
  readonly size: number;
  readonly depth: number;
}

/**
 * A parameter defined from one that an event sets follows it. The function returned writes such definitions out in a
 * formula. Definitions that each use the one before twice grow exponentially, so there is one budget for all formulas.
 */
export function createInliner(
  definitions: readonly Parameter[],
  setByEvents: ReadonlySet<string>,
): (formula: Expression, field: Field) => Expression {
  const candidates = definitions.filter(({ name, initial }) => !initial && !setByEvents.has(name));
  const dependentParameters = new Map<string, Expression>();
  const extents = new Map<Expression, Extent>();

  function extentOf(node: Expression): Extent {
    const known = extents.get(node);
    if (known || node.kind !== 'call') return known ?? { size: 1, depth: 1 };
    const parts = node.args.map(extentOf);
    return {
      size: parts.reduce((size, part) => size + part.size, 1),
      depth: 1 + parts.reduce((depth, part) => Math.max(depth, part.depth), 0),
    };
  }

  for (const { name, formula } of dependents(candidates, setByEvents)) {
    const inlined = substitute(formula, (used) => dependentParameters.get(used));
    dependentParameters.set(name, inlined);
    extents.set(inlined, extentOf(inlined));
  }
  if (dependentParameters.size === 0) return (formula) => formula;

  let written = 0;
  return (formula, field) =>
    substitute(formula, (name) => {
      const definition = dependentParameters.get(name);
      if (!definition) return undefined;
      const { size, depth } = extentOf(definition);
      written += size;
      if (written <= limits.inlinedTerms && depth <= limits.formulaDepth) return definition;
      return refuse(
        field,
        `"${name}" follows a parameter that an event sets, and its definition is too large to write out. ` +
          'Shorten it, or let the event set it too.',
      );
    });
}
