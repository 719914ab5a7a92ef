import { limits } from '../../limits.js';
import type { Slots } from '../../math/expression/evaluator.js';
import { namePattern } from '../../math/expression/tokenize.js';
import type { Reaction, Term } from '../../model/network.js';
import { quote, readText, refuse, type Field } from '../field.js';
import { notASpecies, type Names } from './names.js';

/** The label is the equation in plain spelling. */
export type Equation = Pick<Reaction, 'label' | 'reactants' | 'change'>;

const arrow = /[-−–—‐‑]{1,3}>|={1,2}>|[→⟶⇒⟹➔➜➝]/;
const twoWayArrow = /<[-−–—‐‑=]{0,3}>|[↔⟷⇌⇋⇄⇆⇔⟺]/;
const termPattern = new RegExp(String.raw`^(?:(\d+(?:[.,]\d+)?)\s*(?:[*×·⋅]\s*)?)?(${namePattern})$`, 'u');
const nothing = new Set(['', '0', '∅', '⌀', 'Ø', 'ø']);

/** Reads equations such as `2 A + B -> C`. Large networks repeat their terms, so each is parsed once. */
export function createEquationReader(species: Slots, charge: Names['charge']): (field: Field) => Equation {
  const names = [...species.keys()];
  const tally = names.map(() => 0);
  const parsed = new Map<string, Term>();

  function readTerm(text: string, field: Field): Term {
    const [, digits = '1', name] = termPattern.exec(text) ?? [];
    if (!name) fail(field, text ? `${quote(text)} is not a term such as A or 2 A.` : 'a "+" lacks its species.');
    const index = species.get(name);
    if (index === undefined) fail(field, notASpecies(name, species));
    const count = Number(digits);
    if (!Number.isSafeInteger(count)) fail(field, `the coefficient of ${name} must be a whole number, not ${digits}.`);
    return { species: index, count };
  }

  function readSide(side: string, field: Field): Term[] {
    if (nothing.has(side) && !species.has(side)) return [];
    return side.split('+').map((text) => {
      let term = parsed.get(text);
      if (!term) parsed.set(text, (term = readTerm(text.trim(), field)));
      return term;
    });
  }

  /** Adds up terms in one shared tally, which it leaves at zero: a map for each reaction would cost more than all else. */
  function difference(gained: readonly Term[], lost: readonly Term[]): Term[] {
    for (const { species, count } of gained) tally[species] += count;
    for (const { species, count } of lost) tally[species] -= count;
    const terms: Term[] = [];
    let isSorted = true;
    for (const { species } of gained.concat(lost)) {
      if (tally[species] === 0) continue;
      isSorted &&= terms.length === 0 || terms[terms.length - 1].species < species;
      terms.push({ species, count: tally[species] });
      tally[species] = 0;
    }
    return isSorted ? terms : terms.sort((a, b) => a.species - b.species);
  }

  const print = (terms: readonly Term[]): string =>
    terms.map(({ species, count }) => (count === 1 ? names[species] : `${count} ${names[species]}`)).join(' + ');

  return (field) => {
    const text = readText(field, 'an equation such as "2 A + B -> C"');
    charge(text, field);
    if (twoWayArrow.test(text)) {
      fail(field, 'a reaction goes one way. Split it into two, such as "A -> B" and "B -> A", each with its own rate.');
    }
    const sides = text.split(arrow);
    if (sides.length !== 2) fail(field, 'an equation has one arrow, as in "2 A + B -> C".');
    const [left, right] = [readSide(sides[0].trim(), field), readSide(sides[1].trim(), field)];
    const reactants = difference(left, []);
    if (reactants.some(({ count }) => count > limits.reactantCount)) {
      fail(field, `a reaction may take at most ${limits.reactantCount} of one species.`);
    }
    return {
      label: `${print(left)} -> ${print(right)}`.trim(),
      reactants,
      change: difference(right, left),
    };
  };
}

function fail(field: Field, problem: string): never {
  return refuse(field, `cannot read ${quote(String(field.value))}: ${problem}`);
}
