import { createEvaluator, type Slots } from '../../math/expression/evaluator.js';
import { namesIn, usesTime, type Expression } from '../../math/expression/expression.js';
import { networkSlots, type Network, type NetworkEvent, type Reaction } from '../network.js';
import { massActionConstant } from './mass-action.js';
import { locatableTrigger } from './trigger.js';

/** A network with its reactions sorted by who fires them. */
export interface Kinetics {
  readonly network: Network;
  readonly slots: Slots;
  /** Reactions whose rates do not use the time. Kernels fire these. */
  readonly steady: readonly Reaction[];
  /** Reactions whose rates do. They are sampled by thinning, between the kernel's stretches. */
  readonly timed: readonly Reaction[];
  /** The slots of the values that those rates read. */
  readonly timedInputs: readonly number[];
  /** The network's events, with triggers whose turns can be found. */
  readonly events: readonly NetworkEvent[];
  /** For each steady reaction, 1 if it changes a count that a trigger or a timed rate reads. */
  readonly watched: Uint8Array;
  /** For each steady reaction, its constant, if it follows mass action with one that no event sets. */
  readonly constants: readonly (Expression | undefined)[];
  /** The values of those constants, with 0 for other reactions. The array is shared. */
  readonly constantsAt: (start: Float64Array) => Float64Array;
  /** The parameters that events set. */
  readonly settable: readonly string[];
  /** Whether a name is a species or such a parameter. */
  readonly varies: (name: string) => boolean;
}

/** The formula that the scenario gave for a reaction. */
export const formulaOf = ({ law }: Reaction): Expression => (law.kind === 'rate' ? law.propensity : law.constant);

export function kineticsOf(network: Network): Kinetics {
  const { species, reactions } = network;
  const events = network.events.map((event, i) => ({
    ...event,
    when: locatableTrigger(event.when, ['events', i, 'when']),
  }));
  const slots = networkSlots(network);
  const steady: Reaction[] = [];
  const timed: Reaction[] = [];
  for (const reaction of reactions) (usesTime(formulaOf(reaction)) ? timed : steady).push(reaction);

  const read = new Set(timed.flatMap(({ reactants }) => reactants.map((term) => species[term.species])));
  for (const reaction of timed) namesIn(formulaOf(reaction), read);
  const timedInputs = Array.from(read, (name) => slots.get(name) ?? -1);
  for (const { when } of events) namesIn(when, read);
  const watched = new Uint8Array(steady.length);
  if (read.size > 0)
    steady.forEach(({ change }, i) => (watched[i] = +change.some((t) => read.has(species[t.species]))));

  const targets = new Set(events.flatMap(({ set }) => set.map(({ name }) => name)));
  const settable = network.parameters.filter((name) => targets.has(name));
  const varying = new Set([...species, ...settable]);
  const varies = (name: string): boolean => varying.has(name);
  const constants = steady.map((reaction) => massActionConstant(reaction, species, varies));
  return {
    network,
    slots,
    steady,
    timed,
    timedInputs,
    events,
    watched,
    settable,
    varies,
    constants,
    constantsAt: evaluateAll(constants, slots),
  };
}

/** A large network has few distinct constants, and its batches follow each other with the same start. */
function evaluateAll(constants: Kinetics['constants'], slots: Slots): Kinetics['constantsAt'] {
  let last: { start: Float64Array; values: Float64Array } | undefined;
  return (start) => {
    if (last?.start === start) return last.values;
    const known = new Map<Expression, number>();
    const values = new Float64Array(constants.length);
    constants.forEach((constant, i) => {
      if (!constant) return;
      values[i] = known.get(constant) ?? createEvaluator(constant, slots)(start, 0);
      known.set(constant, values[i]);
    });
    last = { start, values };
    return values;
  };
}
