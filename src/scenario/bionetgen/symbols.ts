import { InputError } from '../../errors.js';
import { constant, named, product, substitute, sum, time, type Expression } from '../../math/expression/expression.js';
import { parseExpression } from '../../math/expression/parse.js';
import { namePattern } from '../../math/expression/tokenize.js';
import { suggest } from '../../suggest.js';
import { createInliner, createNamer, type Fail } from '../imported.js';
import type { BlockLine, Blocks } from './blocks.js';

/** A line of the form `index name text`. */
export interface Definition extends BlockLine {
  readonly name: string;
}

export interface Species extends Definition {
  /** Marked with `$`: reactions use it, and never change it. */
  readonly fixed: boolean;
}

/** What a `.net` file defines, under the names that the scenario will use. */
export interface Symbols {
  readonly parameters: readonly Definition[];
  readonly groups: readonly Definition[];
  readonly species: readonly Species[];
  readonly speciesAt: (index: string, line: number) => Species;
  /** The weighted sum of species that a group's text stands for. */
  readonly groupSum: (group: BlockLine) => Expression;
  /** Parses a formula, and writes out the functions and groups in it. */
  readonly formula: (text: string, line: number) => Expression;
}

const definitionPattern = new RegExp(String.raw`^(?:\d+\s+)?(${namePattern})(?:\(\))?(?:\s*=|\s|$)\s*(.*)$`, 'u');

const builtIn = new Map([
  ['_pi', constant(Math.PI)],
  ['_e', constant(Math.E)],
  ['time', time],
]);

export function readSymbols(blocks: Blocks, fail: Fail): Symbols {
  const [parameters, functions, groups] = [blocks.parameters, blocks.functions, blocks.groups].map((lines) =>
    definitionsIn(lines, fail),
  );
  const declared = [...parameters.keys(), ...functions.keys(), ...groups.keys()];
  const namer = createNamer(declared);
  const inline = createInliner(fail);

  const species = new Map<string, Species>();
  for (const { text: whole, line } of blocks.species) {
    const [, index, pattern, text] =
      /^([1-9]\d*)\s+(\S+)\s+(.+)$/.exec(whole) ?? fail(expected('an index, a species and its count', whole), line);
    if (species.has(index)) fail(`there is a second species ${index}.`, line);
    species.set(index, { name: namer.fresh(`S${index}`), text, line, fixed: /^(@[^:]+:+)?\$/.test(pattern) });
  }

  const speciesAt = (index: string, line: number): Species =>
    species.get(index) ?? fail(`there is no species with the index "${index}".`, line);

  function groupSum({ text, line }: BlockLine): Expression {
    const terms = (text === '' ? [] : text.split(',')).map((term) => {
      const star = term.lastIndexOf('*');
      const weight = star < 0 ? constant(1) : parse(term.slice(0, star), line);
      if (weight.kind !== 'number') fail(`the weight in "${term}" is not a number.`, line);
      return product([weight, named(speciesAt(term.slice(star + 1).trim(), line).name)]);
    });
    return sum(terms);
  }

  function parse(text: string, line: number): Expression {
    const respelt = text
      .replaceAll('()', '')
      .replaceAll('~=', '!=')
      .replace(/\brint\(/g, 'round(');
    try {
      return parseExpression(respelt);
    } catch (error) {
      if (error instanceof InputError) fail(error.problem, line);
      throw error;
    }
  }

  /** A group may share its name with a parameter. Only a function can use both, so only there is the name ambiguous. */
  function formula(text: string, line: number, inFunction = false): Expression {
    return substitute(parse(text, line), (name) => {
      const [parameter, group, body] = [parameters.get(name), groups.get(name), functions.get(name)];
      if ([parameter, inFunction && group, body].filter(Boolean).length > 1) {
        fail(`"${name}" has two definitions. Rename one.`, line);
      }
      if (parameter) return named(namer.own(name));
      if (body) return inline(name, line, () => formula(body.text, body.line, true));
      if (group) return inline(name, line, () => groupSum(group));
      return builtIn.get(name) ?? fail(`"${name}" is not defined.${suggest(name, declared)}`, line);
    });
  }

  const renamed = (definitions: Map<string, Definition>): Definition[] =>
    Array.from(definitions.values(), (definition) => ({ ...definition, name: namer.own(definition.name) }));

  return {
    parameters: renamed(parameters),
    groups: renamed(groups),
    species: [...species.values()],
    speciesAt,
    groupSum,
    formula,
  };
}

function definitionsIn(lines: readonly BlockLine[], fail: Fail): Map<string, Definition> {
  const definitions = new Map<string, Definition>();
  for (const { text: whole, line } of lines) {
    const [, name, text] = definitionPattern.exec(whole) ?? fail(expected('a name and its value', whole), line);
    if (definitions.has(name)) fail(`"${name}" is defined twice.`, line);
    definitions.set(name, { name, text, line });
  }
  return definitions;
}

export const expected = (what: string, text: string): string => `expected ${what}, not "${text.slice(0, 60)}".`;
