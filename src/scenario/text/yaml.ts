import { isAlias, isMap, isScalar, isPair, type Alias, type ParsedNode, type YAMLMap, type YAMLSeq } from 'yaml';
import { limits } from '../../limits.js';
import { suggest } from '../../suggest.js';
import { isMap as isPlainMap, quote } from '../field.js';
import type { Json, Scenario } from '../scenario.js';
import { refuseAt, refuseRepeat, scenarioOf, type Outline, type Source } from './source.js';
import { parseYaml } from './yaml-syntax.js';

interface Converted extends Outline {
  readonly value: Json;
}

/** Reads YAML, with its aliases and merge keys. */
export function readYaml(source: Source): Scenario {
  const anchors = new Map<string, { readonly converted: Converted; readonly length: number }>();
  /** The characters that the aliases so far stand for. */
  let aliased = 0;

  function convert(node: ParsedNode | null, offset: number): Converted {
    if (node === null) return { value: null, offset };
    if (isAlias(node)) return { ...resolve(node), offset };
    if (node.tag && !node.tag.startsWith('tag:yaml.org')) {
      refuseAt(source, node.range[0], `YAML takes ${quote(node.tag)} for a tag. Put the whole formula in quotes.`);
    }
    const before = aliased;
    let converted: Converted;
    if (isScalar(node)) {
      converted = { value: node.value as Json, offset };
    } else {
      if (node.flow) checkCommas(source, node);
      converted = isMap(node) ? convertMap(node, offset) : convertList(node.items, offset);
    }
    if (node.anchor) anchors.set(node.anchor, { converted, length: node.range[1] - node.range[0] + aliased - before });
    return converted;
  }

  function resolve({ source: name, range: [offset] }: Alias.Parsed): Converted {
    const anchor = anchors.get(name);
    if (!anchor)
      refuseAt(source, offset, `no anchor &${name} comes before the alias *${name}.${suggest(name, anchors.keys())}`);
    aliased += anchor.length;
    if (aliased > limits.aliasedCharacters) {
      refuseAt(source, offset, `the aliases stand for more than ${limits.aliasedCharacters} characters.`);
    }
    return anchor.converted;
  }

  function convertList(nodes: readonly ParsedNode[], offset: number): Converted {
    const items = nodes.map((node) => convert(node, node.range[0]));
    return { value: items.map(({ value }) => value), offset, parts: new Map(items.entries()) };
  }

  function convertMap(node: YAMLMap.Parsed, offset: number): Converted {
    const parts = new Map<string, Converted>();
    for (const { key, value } of node.items) {
      const [name, start] = [String(isScalar(key) ? key.value : ''), key.range[0]];
      const first = parts.get(name);
      if (first) refuseRepeat(source, name, start, first);
      if (value === null && /[:=]/.test(name)) {
        refuseAt(source, start, `cannot read ${quote(name)}: write "key: value", with a colon and a space.`);
      }
      parts.set(name, convert(value, start));
    }
    const merged = parts.get('<<');
    if (merged) merge(parts, merged);
    return { value: Object.fromEntries(Array.from(parts, ([name, { value }]) => [name, value])), offset, parts };
  }

  /** A map's own keys win over those under `<<`, and an earlier map there over a later one. */
  function merge(parts: Map<string, Converted>, { value: maps, offset }: Converted): void {
    parts.delete('<<');
    for (const map of [maps].flat()) {
      if (!isPlainMap(map)) refuseAt(source, offset, '"<<" merges a map or a list of maps.');
      for (const [name, value] of Object.entries(map)) if (!parts.has(name)) parts.set(name, { value, offset });
    }
  }

  const tree = parseYaml(source);
  const top = convert(tree, tree.range[0]);
  return scenarioOf(source, top.value, top);
}

/** Unquoted text on one side of a comma. */
interface Piece {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/**
 * Inside `{ }` and `[ ]` YAML splits at every comma, also that of `0,5` or `max(a, b)`. In a list, `[0,5]` is two
 * numbers, but `[0,5, 1,5]` is refused: there the spacing shows that some commas are meant as points.
 */
function checkCommas(source: Source, collection: YAMLMap.Parsed | YAMLSeq.Parsed): void {
  const items: readonly unknown[] = collection.items;
  let tight: [Piece, Piece] | undefined;
  let isSpaced = false;

  for (let i = 1; i < items.length; i++) {
    const [previous, item] = [items[i - 1], items[i]];
    const before = pieceOf(isPair(previous) ? previous.value : previous);
    const after = pieceOf(isPair(item) ? item.key : item);
    if (!before || !after) continue;
    if (before.text.split('(').length > before.text.split(')').length && after.text !== '' && !hasValue(item)) {
      const formula = quote(source.text.slice(before.start, after.end));
      refuseAt(source, before.start, `YAML splits ${formula} at the comma. Put the whole formula in quotes.`);
    }
    if (after.start > before.end + 1) isSpaced ||= !source.text.slice(before.end, after.start).includes('\n');
    else if (/\d$/.test(before.text) && /^\d/.test(after.text) && !hasValue(item)) {
      if (isPair(item) || after.text.includes(';')) refuseDecimalComma(source, before, after);
      if (!(before.text + after.text).includes('.')) tight ??= [before, after];
    }
  }
  if (tight && isSpaced) refuseDecimalComma(source, ...tight, ', or put a space after each comma');
}

const hasValue = (item: unknown): boolean => isPair(item) && item.value !== null;

function pieceOf(node: unknown): Piece | undefined {
  if (!isScalar(node) || node.type !== 'PLAIN' || !node.range) return undefined;
  return { text: node.source ?? '', start: node.range[0], end: node.range[1] };
}

function refuseDecimalComma(source: Source, before: Piece, after: Piece, alternative = ', or leave it out'): never {
  const [typed, meant] = [',', '.'].map((mark) => quote(before.text + mark + after.text));
  return refuseAt(
    source,
    before.start,
    `the comma in ${typed} is ambiguous. Write ${meant} with a point${alternative}.`,
  );
}
