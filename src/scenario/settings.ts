import { settingKeys, settingTable, type Settings, type ValueType } from '../model/settings.js';
import { suggestName } from './build/names.js';
import { outOfRange, readPositive, readWhole, type NumberReader } from './build/numbers.js';
import {
  isGiven,
  isMap,
  quote,
  readChoice,
  readEntries,
  readFlag,
  readOneOrMore,
  readRecord,
  readText,
  refuse,
  type Field,
} from './field.js';

function readValue(type: ValueType, field: Field, readNumber: NumberReader): unknown {
  switch (type.kind) {
    case 'whole':
      return readWhole(field, readNumber, type.least, type.most);
    case 'number':
      return readNumber(field);
    case 'positive':
      return readPositive(field, readNumber);
    case 'probability': {
      const number = readNumber(field);
      return number >= 0 && number <= 1 ? number : outOfRange(field, number, 'a probability from 0 to 1');
    }
    case 'name':
    case 'method':
      return readText(field).normalize();
    case 'switch':
      return readFlag(field);
    case 'choice':
      return readChoice(field, type.choices);
    case 'list':
      return readOneOrMore(field, (item) => readValue(type.of, item, readNumber));
    case 'perVariable':
      if (!isMap(field.value)) return readValue(type.of, field, readNumber);
      return Object.fromEntries(
        readEntries(field, 'variable to value').map(([name, item]) => [name, readValue(type.of, item, readNumber)]),
      );
  }
}

/** The settings among other options. */
export function pickSettings(options: Settings): Settings {
  return Object.fromEntries(settingKeys.flatMap((key) => (options[key] === undefined ? [] : [[key, options[key]]])));
}

/** The keys of the result come in a fixed order, whatever their order in the document. */
export function readSettings(field: Field, readNumber: NumberReader): Settings {
  if (!isGiven(field)) return {};
  const fields = readRecord(field, settingKeys);
  if (isGiven(fields.samples) && isGiven(fields.targetError)) {
    refuse(fields.targetError, 'give either a number of samples or a target error, not both.');
  }
  const given = settingKeys.filter((key) => isGiven(fields[key]));
  return Object.fromEntries(given.map((key) => [key, readValue(settingTable[key].type, fields[key], readNumber)]));
}

/** Refuses an output that would be missing from the result without a word. */
export function refuseDistributions({ quantiles, histogram }: Settings): void {
  if (!quantiles && !histogram) return;
  refuse(
    { key: ['settings', quantiles ? 'quantiles' : 'histogram'] },
    'a signed network has no quantiles or histograms. Leave this out.',
  );
}

/** Refuses a basis, scale or centre that is given for a variable which the equation lacks. */
export function checkSettingNames(settings: Settings, variables: readonly string[]): void {
  for (const [key, value] of Object.entries(settings)) {
    if (!isMap(value)) continue;
    const known = new Set(key === 'basis' ? [...variables, 'tanh'] : variables);
    for (const name of Object.keys(value)) {
      if (known.has(name)) continue;
      refuse({ key: ['settings', key, name] }, `${quote(name)} is not a variable.${suggestName(name, [...known])}`);
    }
  }
}
