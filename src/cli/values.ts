import { InputError, type Grid, type Shard, type PerVariable } from '../index.js';
import { suggest } from '../suggest.js';

/** Turns the text of a flag into a value. Whether a setting is in range is for the library to say. */
export type Reader<Value> = (text: string) => Value;

export function expected(what: string, text: string, advice = ''): never {
  throw new InputError(`expected ${what}, not "${text}".${advice}`);
}

function toNumber(text: string): number | undefined {
  const plain = text.trim().replaceAll('−', '-');
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(+plain) ? +plain : undefined;
}

export const number: Reader<number> = (text) => toNumber(text) ?? expected('a number', text);

export const count: Reader<number> = (text) => {
  const value = toNumber(text) ?? NaN;
  return Number.isSafeInteger(value) && value >= 1 ? value : expected('a whole number from 1 up', text);
};

/** A number, or a formula of parameters. */
export const quantity: Reader<number | string> = (text) => toNumber(text) ?? text;

export function oneOf<const Choice extends string>(choices: readonly Choice[]): Reader<Choice> {
  return (text) =>
    choices.find((choice) => choice === text) ?? expected(`one of ${choices.join(', ')}`, text, suggest(text, choices));
}

/** Values parted by commas. A comma inside brackets, as in `max(a, b)`, parts nothing. */
export function listOf<Value>(read: Reader<Value>): Reader<Value[]> {
  return (text) => {
    const items = [''];
    let depth = 0;
    for (const character of text) {
      depth += Number(character === '(') - Number(character === ')');
      if (character === ',' && depth === 0) items.push('');
      else items[items.length - 1] += character;
    }
    if (items.some((item) => item.trim() === '')) expected('a value on each side of every comma', text);
    return items.map((item) => read(item.trim()));
  };
}

export const grid: Reader<Grid> = (text) => {
  if (!text.includes(':')) return listOf(quantity)(text);
  const parts = text.split(':');
  if (parts.length !== 3 || parts.some((part) => part.trim() === '')) expected('FROM:TO:POINTS', text);
  const [from, to, points] = parts.map(quantity);
  if (typeof points === 'number' && !Number.isInteger(points)) {
    expected('FROM:TO:POINTS', text, ' The last is a number of points, not a step.');
  }
  return { from, to, points };
};

export const shard: Reader<Shard> = (text) => {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return index >= 1 && index <= count ? { index, count } : expected('I/N, with I from 1 to N', text);
};

/** For a flag that has one value. If it is given twice, the later one holds. */
export function last<Value>(read: Reader<Value>): (texts: readonly string[]) => Value {
  return (texts) => texts.map((text) => read(text))[texts.length - 1];
}

/** For a flag that is given as `NAME=VALUE`, once for each name. */
export function byName<Value>(read: Reader<Value>): (texts: readonly string[]) => Record<string, Value> {
  return (texts) => {
    const values = new Map<string, Value>();
    for (const text of texts) {
      const [, name, value] = /^\s*([^=\s]+)\s*=\s*(\S.*)$/s.exec(text) ?? expected('NAME=VALUE', text);
      if (values.has(name)) throw new InputError(`"${name}" is given twice. Give each name once.`);
      values.set(name, read(value));
    }
    return Object.fromEntries(values);
  };
}

/** One value for every variable, or `NAME=VALUE` for each. */
export function perVariable<Value>(read: Reader<Value>): (texts: readonly string[]) => PerVariable<Value> {
  return (texts) =>
    texts.some((text) => text.includes('=')) ? byName(read)(texts.flatMap(listOf(String))) : last(read)(texts);
}
