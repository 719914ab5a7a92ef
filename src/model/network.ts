import { slotsOf, type Slots } from '../math/expression/evaluator.js';
import { call, constant, named, product, type Expression } from '../math/expression/expression.js';

/** Adds up the terms of each species and drops those that come to zero. The result is sorted by species. */
export function collectTerms(terms: readonly Term[]): Term[] {
  const counts = new Map<number, number>();
  for (const { species, count } of terms) counts.set(species, (counts.get(species) ?? 0) + count);
  return Array.from(counts, ([species, count]) => ({ species, count }))
    .filter(({ count }) => count !== 0)
    .sort((a, b) => a.species - b.species);
}

/** The reaction as a scenario spells it, such as `2 A -> B`. */
export function printEquation(reaction: Pick<Reaction, 'reactants' | 'change'>, names: readonly string[]): string {
  const side = (terms: readonly Term[]): string =>
    terms.map(({ species, count }) => (count === 1 ? names[species] : `${count} ${names[species]}`)).join(' + ');
  return `${side(reaction.reactants)} -> ${side(collectTerms([...reaction.reactants, ...reaction.change]))}`.trim();
}

/** So many of one species, which is given by its index. A list of terms names no species twice and has no zeros. */
export interface Term {
  readonly species: number;
  readonly count: number;
}

export type RateLaw =
  /** `constant` times the number of ways to pick the reactants. It uses no species, but may use the time. */
  | { readonly kind: 'massAction'; readonly constant: Expression }
  /** The whole propensity. */
  | { readonly kind: 'rate'; readonly propensity: Expression };

export interface Reaction {
  /** What messages call it: its name if it has one, else its equation. */
  readonly label: string;
  /** It does not fire while one of these is lacking, whatever its law says. */
  readonly reactants: readonly Term[];
  /** Products less reactants. */
  readonly change: readonly Term[];
  readonly law: RateLaw;
}

/** Sets species or parameters at the instant when a condition turns from false to true, as an SBML event does. */
export interface NetworkEvent {
  readonly label: string;
  readonly when: Expression;
  /** Every value is worked out before any is set. */
  readonly set: readonly { readonly name: string; readonly value: Expression }[];
  /** Whether it fires at time 0 if the condition holds already. */
  readonly atStart: boolean;
  /** Among events of one instant: whether it still fires after another one has made its condition false. */
  readonly persistent: boolean;
  /** Among events of one instant: whether its values date from the trigger, or from its own turn. */
  readonly valuesFromTrigger: boolean;
  /** Among events of one instant the highest goes first, and equals go in random order. The rest follow in order. */
  readonly priority?: Expression;
}

/** What makes a network signed: a trajectory weighs `(-1)^counter · exp(∫ V dt)`. */
export interface Weighting {
  /** The species that counts changes of sign, the paper's n0. No rate depends on it. */
  readonly counter: number;
  /**
   * The Feynman-Kac potential V. With `plusRates` it is the diagonal d of `V = R + d`, where R is the total rate.
   * A box takes the reactions that it disables out of V and leaves d alone.
   */
  readonly potential: Expression;
  readonly plusRates: boolean;
}

/**
 * The structure of a reaction network. Its numbers live apart, in a vector of values: the count of each species, then
 * the value of each parameter. So one compiled network serves every point of a sweep.
 */
export interface Network {
  readonly species: readonly string[];
  readonly parameters: readonly string[];
  readonly reactions: readonly Reaction[];
  readonly events: readonly NetworkEvent[];
  readonly weighting?: Weighting;
}

export function networkSlots(network: Network): Slots {
  return slotsOf([...network.species, ...network.parameters]);
}

/** The propensity as one expression. Unlike mass action, a `rate` law need not vanish when reactants are lacking. */
export function propensityOf({ law, reactants }: Reaction, species: readonly string[]): Expression {
  if (law.kind === 'rate') return law.propensity;
  const factors = [law.constant];
  for (const term of reactants) {
    const count = named(species[term.species]);
    factors.push(count);
    for (let taken = 1; taken < term.count; taken++) {
      factors.push(call('divide', call('add', count, constant(-taken)), constant(taken + 1)));
    }
  }
  return product(factors);
}
