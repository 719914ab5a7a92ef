import { namesIn } from '../../math/expression/expression.js';
import { printExpression } from '../../math/expression/print.js';
import { printEquation, propensityOf } from '../../model/network.js';
import type { Points, SignedProblem } from '../../model/problem.js';
import type { Json } from '../../scenario/scenario.js';

/**
 * A dual as a scenario document. It holds numbers where the equation had parameters, since which reactions count n0
 * up depends on their values.
 */
export function documentOf({ network, readouts, observables, times, at }: SignedProblem): Record<string, Json> {
  const { species, reactions, weighting } = network;
  return {
    species: Object.fromEntries(species.map((name) => [name, 0])),
    reactions: reactions.map((reaction) => ({
      equation: printEquation(reaction, species),
      rate: printExpression(propensityOf(reaction, species)),
    })),
    signed: {
      counter: species[weighting.counter],
      diagonal: printExpression(weighting.potential),
      readout: Object.fromEntries(
        readouts.map(({ basis, argument, scale, centre, species: index }) => [
          species[index],
          { basis, of: printExpression(argument), ...(scale !== 1 && { scale }), ...(centre !== 0 && { centre }) },
        ]),
      ),
    },
    observables: Object.fromEntries(
      observables.map(({ name, starts }) => [
        name,
        {
          // An observable that is 0 has no starts, and a scenario needs one.
          starts: (starts.length > 0 ? starts : [{ weight: 0, counts: [] }]).map(({ weight, counts }) => ({
            weight,
            counts: Object.fromEntries(counts.map((term) => [species[term.species], term.count])),
          })),
        },
      ]),
    ),
    time: times.length === 1 ? times[0] : times,
    at: gridsOf(usedBy(readouts, at)),
  };
}

/** A scenario may not give values for a symbol that no formula uses, such as that of an observable left out. */
function usedBy(readouts: SignedProblem['readouts'], { names, values }: Points): Points {
  const used = new Set(readouts.flatMap(({ argument }) => [...namesIn(argument)]));
  return {
    names: names.filter((name) => used.has(name)),
    values: values.map((point) => point.filter((_, i) => used.has(names[i]))),
  };
}

/** A map of grids if the points are their product, in order, and else a list of the points. */
function gridsOf({ names, values }: Points): Json {
  const grids = names.map((_, i) => [...new Set(values.map((point) => point[i]))]);
  const isProduct =
    grids.reduce((size, grid) => size * grid.length, 1) === values.length &&
    values.every(
      (point, place) => grids.reduce((index, grid, i) => index * grid.length + grid.indexOf(point[i]), 0) === place,
    );
  if (isProduct)
    return Object.fromEntries(names.map((name, i) => [name, grids[i].length > 1 ? grids[i] : grids[i][0]]));
  return values.map((point) => Object.fromEntries(names.map((name, i) => [name, point[i]])));
}
