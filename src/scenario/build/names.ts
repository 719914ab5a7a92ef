import type { Slots } from '../../math/expression/evaluator.js';
import { namePattern, tokenize } from '../../math/expression/tokenize.js';
import { suggest } from '../../suggest.js';
import { quote, refuse, type Field } from '../field.js';

/** What a declared name stands for. A free symbol gets its values from `at`. */
export type Role = 'parameter' | 'species' | 'sign counter' | 'variable' | 'free symbol';

/** The names that a scenario declares, and those that its formulas have used so far. */
export interface Names {
  readonly roles: Map<string, Role>;
  readonly used: Set<string>;
  /** Counts a formula or an equation against the limits, before it is parsed. */
  readonly charge: (text: string, field: Field) => void;
}

const wholeName = new RegExp(`^${namePattern}$`, 'u');

export function declare({ roles }: Names, name: string, role: Role, field: Field): void {
  if (!wholeName.test(name)) {
    refuse(field, `${quote(name)} cannot be a name. Use letters, digits and underscores, and begin with a letter.`);
  }
  if (tokenize(name)[0].kind !== 'name') refuse(field, `"${name}" is an operator in formulas. Choose another name.`);
  if (roles.has(name)) refuse(field, `"${name}" is already a ${roles.get(name)}. Choose another name.`);
  roles.set(name, role);
}

export function namesWithRole({ roles }: Names, wanted: readonly Role[]): string[] {
  return Array.from(roles).flatMap(([name, role]) => (wanted.includes(role) ? [name] : []));
}

/** Like `suggest`, but it also tells apart letters that look the same, such as the micro sign and the Greek mu. */
export function suggestName(name: string, known: readonly string[]): string {
  if (name.length > 200) return '';
  const twin = known.find((other) => other !== name && other.normalize('NFKC') === name.normalize('NFKC'));
  return twin ? ` Did you mean "${twin}", which looks alike but has other characters?` : suggest(name, known);
}

export function notASpecies(name: string, species: Slots): string {
  return `${quote(name)} is not a species.${suggestName(name, [...species.keys()]) || ' Add it to "species".'}`;
}
