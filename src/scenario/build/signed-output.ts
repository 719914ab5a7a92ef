import { slotsOf } from '../../math/expression/evaluator.js';
import { constant } from '../../math/expression/expression.js';
import { collectTerms } from '../../model/network.js';
import type { Readout, SignedObservable } from '../../model/problem.js';
import { basisNames } from '../../model/settings.js';
import {
  isMap,
  optional,
  readChoice,
  readEntries,
  readOneOrMore,
  readRecord,
  readText,
  refuse,
  type Field,
} from '../field.js';
import { keys } from '../keys.js';
import { createFormulaReader, type FormulaReader } from './formulas.js';
import { notASpecies, type Names } from './names.js';
import { readPositive, readWhole, type NumberReader } from './numbers.js';
import type { SweepPoint } from './sweep.js';

type Entries = readonly [name: string, field: Field][];
type Start = SignedObservable['starts'][number];

/** The species of a signed network, as its read-out and its starts refer to them. */
interface Species {
  readonly counts: Entries;
  readonly counter: number;
  readonly indexOf: (name: string, field: Field) => number;
}

export function readSignedSpecies(counts: Entries, counter: Field): Species {
  const slots = slotsOf(counts.map(([name]) => name));
  const indexOf = (name: string, field: Field): number => slots.get(name) ?? refuse(field, notASpecies(name, slots));
  return { counts, indexOf, counter: indexOf(readText(counter, 'the species that counts changes of sign'), counter) };
}

export function createReadoutReader(map: Field, species: Species, names: Names): (point: SweepPoint) => Readout[] {
  const rule = 'The argument of a read-out may use only parameters and the names under "at".';
  const readArgument = createFormulaReader(names, { roles: ['free symbol', 'parameter'], time: false, rule });
  const readouts = readEntries(map, 'species to read-out').map(([name, field]) => {
    const index = species.indexOf(name, field);
    if (index === species.counter) refuse(field, 'the sign counter has no read-out.');
    const fields = readRecord(field, keys.readout);
    return { ...fields, index, argument: readArgument(fields.of) };
  });

  return ({ substitute, readNumber }) =>
    readouts.map(({ index, basis, argument, scale, centre }) => ({
      species: index,
      basis: optional(basis, (field) => readChoice(field, basisNames)) ?? 'power',
      argument: substitute(argument),
      scale: optional(scale, (field) => readPositive(field, readNumber)) ?? 1,
      centre: optional(centre, readNumber) ?? 0,
    }));
}

export function createObservableReader(
  entries: Entries,
  species: Species,
  readFormula: FormulaReader,
): (readNumber: NumberReader) => SignedObservable[] {
  const observables = entries.map(([name, field]) => {
    if (!isMap(field.value)) return { name, factor: readFormula(field), starts: undefined };
    const { factor, starts } = readRecord(field, keys.signedObservable);
    return {
      name,
      factor: optional(factor, readFormula) ?? constant(1),
      starts: optional(starts, (list) => readOneOrMore(list, (start) => readRecord(start, keys.start))),
    };
  });
  const ignoresCounts = observables.every(({ starts }) => starts);

  return (readNumber) => {
    const ignored = ignoresCounts && species.counts.find(([, count]) => readWhole(count, readNumber) > 0);
    if (ignored)
      refuse(ignored[1], 'every observable has its own "starts", so this count would be ignored. Put it there.');
    const usual = [readStart(1, species.counts, species, readNumber)];
    return observables.map(({ name, factor, starts }) => ({
      name,
      factor,
      starts:
        starts?.map(({ weight, counts }) =>
          readStart(optional(weight, readNumber) ?? 1, readEntries(counts, 'species to count'), species, readNumber),
        ) ?? usual,
    }));
  };
}

/** A counter that starts odd flips the weight. */
function readStart(weight: number, counts: Entries, { counter, indexOf }: Species, readNumber: NumberReader): Start {
  const terms = counts.map(([name, field]) => ({ species: indexOf(name, field), count: readWhole(field, readNumber) }));
  const isOdd = terms.some(({ species, count }) => species === counter && count % 2 === 1);
  return { weight: isOdd ? -weight : weight, counts: collectTerms(terms.filter(({ species }) => species !== counter)) };
}
