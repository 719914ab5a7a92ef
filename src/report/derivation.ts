import type { Derivation } from '../node/api/derive.js';
import type { Block } from './page.js';
import { column, type Table } from './table.js';
import { printTable } from './terminal.js';
import { counted, printable, type Paint } from './text.js';

/** A page shows no more species or reactions than these. */
const mostListed = 400;

const weightNote = ({ reactions }: Derivation): string =>
  `${counted(reactions.length, 'reaction')}. A trajectory weighs exp(∫ V dt), and changes sign with each step of the sign counter. R is the sum of the rates.`;

export function printDerivation(derivation: Derivation, paint: Paint): string {
  return [
    ...tablesOf(derivation, Infinity).map((table) => printTable(table, paint)),
    `${paint('bold', 'V =')} ${printable(derivation.potential)}`,
    `${paint('dim', weightNote(derivation))}\n`,
  ].join('\n');
}

export function derivationBlocks(derivation: Derivation): Block[] {
  const isCut = Math.max(derivation.species.length, derivation.reactions.length) > mostListed;
  return [
    { text: weightNote(derivation) },
    ...(isCut ? [{ text: `The tables stop at ${mostListed} rows. "dual-ssa derive" prints them all.` }] : []),
    ...tablesOf(derivation, mostListed).map((table) => ({ table })),
    { code: `V = ${derivation.potential}` },
  ];
}

function tablesOf(derivation: Derivation, most: number): Table[] {
  const [species, reactions] = [derivation.species.slice(0, most), derivation.reactions.slice(0, most)];
  const tables = [
    [...column('species', 'text', species, (s) => s.name), ...column('meaning', 'text', species, (s) => s.meaning)],
    [...column('reaction', 'text', reactions, (r) => r.equation), ...column('rate', 'text', reactions, (r) => r.rate)],
  ];
  return tables.filter((table) => table.length > 0);
}
