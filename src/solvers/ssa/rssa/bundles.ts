import { namesIn } from '../../../math/expression/expression.js';
import { formulaOf, type Kinetics } from '../../../model/kinetics/kinetics.js';

/**
 * The time-homogeneous reactions, in bundles. Bundle s holds the mass-action reactions that species s owns: their rates
 * are its count, times a constant, times the count of at most one partner. So when the owner's count changes, one
 * weight changes, however many reactions use it. Every other reaction is a bundle of its own, after those of the
 * species.
 */
export interface Bundles {
  /** For each bundle, its reactions. A reaction's place is its index in `members.items`. */
  readonly members: Lists;
  /** For each place, the partner; or -1 for none. In `2 A ->` it is A, less the one that is the owner. */
  readonly partners: Int32Array;
  /** For each species, the bundles whose bounds rest on a range of its count. */
  readonly dependents: Lists;
  /** For each bundle that is a single reaction, counted from the first of them, the species that its rate reads. */
  readonly inputs: Lists;
  /** For each place, the species that change; `amounts` says by how much. */
  readonly changes: Lists;
  readonly amounts: Float64Array;
}

export function bundlesOf({ network, slots, homogeneous, constants }: Kinetics): Bundles {
  const species = network.species.length;
  const uses = new Int32Array(species);
  for (const { reactants } of homogeneous) for (const term of reactants) uses[term.species]++;

  const bundleOf = new Int32Array(homogeneous.length);
  const partnerOf = new Int32Array(homogeneous.length).fill(-1);
  const read: number[][] = [];
  homogeneous.forEach((reaction, i) => {
    const { reactants } = reaction;
    const order = reactants.reduce((sum, { count }) => sum + count, 0);
    if (constants[i] && (order === 1 || order === 2)) {
      // The species that more reactions use is the partner, whose changes mostly cost nothing.
      const [a, b] = [reactants[0].species, reactants[reactants.length - 1].species];
      bundleOf[i] = uses[a] <= uses[b] ? a : b;
      if (order === 2) partnerOf[i] = a + b - bundleOf[i];
      return;
    }
    const names = namesIn(formulaOf(reaction), new Set(reactants.map((term) => network.species[term.species])));
    bundleOf[i] = species + read.length;
    read.push([...names].map((name) => slots.get(name) ?? -1).filter((slot) => slot < species));
  });

  const members = buildLists(species + read.length, (add) => bundleOf.forEach(add));
  const partners = members.items.map((reaction) => partnerOf[reaction]);
  const inputs = buildLists(read.length, (add) => read.forEach((list, i) => list.forEach((input) => add(i, input))));
  const dependents = buildLists(species, (add) => {
    const latest = new Int32Array(species).fill(-1);
    partners.forEach((partner, place) => {
      const bundle = bundleOf[members.items[place]];
      if (partner >= 0 && latest[partner] !== bundle) add(partner, (latest[partner] = bundle));
    });
    read.forEach((list, i) => list.forEach((input) => add(input, species + i)));
  });

  const changes = buildLists(homogeneous.length, (add) =>
    members.items.forEach((reaction, place) =>
      homogeneous[reaction].change.forEach((term) => add(place, term.species)),
    ),
  );
  const amounts = new Float64Array(changes.items.length);
  let filled = 0;
  for (const reaction of members.items) for (const { count } of homogeneous[reaction].change) amounts[filled++] = count;
  return { members, partners, dependents, inputs, changes, amounts };
}

/** Lists of whole numbers, laid end to end: list i is `items` from `starts[i]` (included) to `starts[i + 1]`. */
export interface Lists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** Builds `count` lists. `fill` is called twice, and must add the same items both times. */
export function buildLists(count: number, fill: (add: (list: number, item: number) => void) => void): Lists {
  const starts = new Int32Array(count + 1);
  fill((list) => starts[list + 1]++);
  for (let list = 0; list < count; list++) starts[list + 1] += starts[list];
  const items = new Int32Array(starts[count]);
  const ends = starts.slice();
  fill((list, item) => (items[ends[list]++] = item));
  return { starts, items };
}
