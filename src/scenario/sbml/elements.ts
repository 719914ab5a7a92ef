import { namePattern } from '../../math/expression/tokenize.js';
import type { Fail } from '../imported.js';
import { parseDouble, type Element } from './xml.js';

/** The children in SBML's own namespace, or in none. The rest belong to optional packages, which change no result. */
export function coreChildren(parent: Element): Element[] {
  return parent.children.filter(
    ({ name, namespace }) =>
      name !== 'notes' && name !== 'annotation' && (name === 'math' || namespace === parent.namespace || !namespace),
  );
}

export function childOf(parent: Element | undefined, name: string): Element | undefined {
  return parent && coreChildren(parent).find((child) => child.name === name);
}

/** The items of a list such as `listOfSpecies`. */
export function itemsOf(parent: Element | undefined, list: string): Element[] {
  return parent ? coreChildren(parent).flatMap((child) => (child.name === list ? coreChildren(child) : [])) : [];
}

/** The formula in an element. Level 3 Version 2 lets it be left out, and the element then has no effect. */
export function mathOf(parent: Element | undefined): Element | undefined {
  const math = childOf(parent, 'math');
  return math?.children.length ? math : undefined;
}

/** What messages call an element, such as `reaction "decay"`. */
export function describe({ name, attributes }: Element): string {
  const id = attributes.get('id');
  return id === undefined ? `<${name}>` : `${name} "${id}"`;
}

const identifier = new RegExp(`^${namePattern}$`, 'u');

export function idOf(element: Element, attribute: string, fail: Fail): string {
  const id = element.attributes.get(attribute) ?? fail(`${describe(element)} has no "${attribute}".`, element.line);
  return identifier.test(id) ? id : fail(`${attribute}="${id}" is not a valid identifier.`, element.line);
}

export function numberOf(element: Element, attribute: string, fail: Fail): number | undefined {
  const text = element.attributes.get(attribute);
  if (text === undefined) return undefined;
  const advice = text.includes(',') ? ' Write it with a decimal point, and no comma.' : '';
  return (
    parseDouble(text.replaceAll('−', '-')) ?? fail(`${attribute}="${text}" is not a number.${advice}`, element.line)
  );
}

export function flagOf(element: Element, attribute: string, fail: Fail): boolean | undefined {
  const text = element.attributes.get(attribute);
  if (text === undefined) return undefined;
  if (!/^(true|false|1|0)$/.test(text)) fail(`${attribute}="${text}" must be "true" or "false".`, element.line);
  return text === 'true' || text === '1';
}
