import type { Evaluator } from '../../math/expression/evaluator.js';
import { call, namesIn, usesTime } from '../../math/expression/expression.js';
import { createStream } from '../../math/random/stream.js';
import { Uniforms } from '../../math/random/uniforms.js';
import { createEventFirer } from '../../model/kinetics/events.js';
import { formulaOf, kineticsOf } from '../../model/kinetics/kinetics.js';
import { createRate, fire, hasReactants } from '../../model/kinetics/propensities.js';
import type { NetworkEvent } from '../../model/network.js';
import type { NetworkProblem } from '../../model/problem.js';
import { OutOfReach } from './budget.js';
import { createClock, type Clock } from './clock.js';

/** Takes one way out of a state. The rate is a function if it depends on the time. It must not keep `target`. */
export type JumpVisitor = (target: Float64Array, rate: number | Evaluator) => void;

/** A network as a Markov chain. A state is the network's values, then for each event whether its condition holds. */
export interface Chain {
  /** The state before any event has fired at time 0. */
  readonly start: Float64Array;
  /** The slots in which states differ. */
  readonly varying: Int32Array;
  readonly reactions: number;
  readonly clock: Clock;
  /** Fires the events that are due, in place. */
  fireEvents(state: Float64Array, time: number): void;
  /** Visits each reaction that can fire, with the events that it sets off. Throws as a sampler would in this state. */
  forEachJump(state: Float64Array, time: number, visit: JumpVisitor): void;
}

export function createChain({ network, start: values }: NetworkProblem): Chain {
  const { species, events } = network;
  const kinetics = kineticsOf(network);
  const changing = new Set([
    ...network.reactions.flatMap(({ change }) => change.map((term) => species[term.species])),
    ...events.flatMap(({ set }) => set.map(({ name }) => name)),
  ]);
  const clock = createClock(kinetics.slots, values, changing);
  const reactions = network.reactions.map((reaction) => ({
    reaction,
    rate: createRate(reaction, kinetics),
    isTimeDependent: clock.watch(formulaOf(reaction), reaction.label),
  }));
  for (const { when, label } of kinetics.events) clock.watch(call('not', when), label);
  refuseRandomEvents(events, changing);

  const start = Float64Array.from([...values, ...events.map(({ atStart }) => +!atStart)]);
  const varying = Int32Array.from([
    ...Array.from(changing, (name) => kinetics.slots.get(name) ?? -1),
    ...events.map((_, index) => values.length + index),
  ]);

  const fireDue = createEventFirer(kinetics);
  const holds = new Uint8Array(events.length);
  // No two priorities are equal, so what this draws decides nothing.
  const uniforms = events.length > 0 ? new Uniforms(createStream([0])) : undefined;
  function fireEvents(state: Float64Array, time: number): void {
    if (!uniforms) return;
    for (let i = 0; i < holds.length; i++) holds[i] = state[values.length + i];
    fireDue({ values: state, time }, holds, uniforms);
    state.set(holds, values.length);
  }

  const target = start.slice();
  function forEachJump(state: Float64Array, time: number, visit: JumpVisitor): void {
    for (const { reaction, rate, isTimeDependent } of reactions) {
      const now = isTimeDependent ? +hasReactants(reaction.reactants, state) : rate(state, time);
      if (now === 0) continue;
      for (let i = 0; i < varying.length; i++) target[varying[i]] = state[varying[i]];
      fire(reaction, target);
      fireEvents(target, time);
      visit(target, isTimeDependent ? rate : now);
    }
  }

  return { start, varying, reactions: reactions.length, clock, fireEvents, forEachJump };
}

/** In the chain, a state and a reaction must fix the next state. */
function refuseRandomEvents(events: readonly NetworkEvent[], changing: ReadonlySet<string>): void {
  for (const { when, set, label } of events) {
    if (set.some(({ value }) => usesTime(value)) && [...namesIn(when)].some((name) => changing.has(name))) {
      throw new OutOfReach(`RK4 cannot follow the event "${label}", whose values depend on when it happens to fire.`);
    }
  }
  const priorities = events.flatMap(({ priority }) => priority ?? []);
  const distinct = new Set(priorities.flatMap((priority) => (priority.kind === 'number' ? priority.value : [])));
  if (priorities.length > 1 && distinct.size < priorities.length) {
    throw new OutOfReach('RK4 cannot follow events whose priorities may be equal, as they fire in random order.');
  }
}
