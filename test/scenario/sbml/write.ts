// Short ways to write SBML, and to look at what is read from it.
import { createEvaluator } from '../../../src/math/expression/evaluator.js';
import { networkSlots } from '../../../src/model/network.js';
import { buildModel } from '../../../src/scenario/build/model.js';
import { withOverrides } from '../../../src/scenario/overrides.js';
import { readSbml } from '../../../src/scenario/sbml/read.js';

export const time = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>';

const value = (x) => (typeof x === 'number' ? `<cn>${x}</cn>` : x.startsWith('<') ? x : `<ci> ${x} </ci>`);
export const apply = (operator, ...args) =>
  `<apply>${operator.startsWith('<') ? operator : `<${operator}/>`}${args.map(value).join('')}</apply>`;
export const math = (x) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${value(x)}</math>`;

export const species = (id, more = 'initialAmount="0" hasOnlySubstanceUnits="true"') =>
  `<species id="${id}" compartment="cell" ${more}/>`;
export const parameter = (id, x?) => `<parameter id="${id}"${x === undefined ? '' : ` value="${x}"`}/>`;
export const rule = (id, x) => `<assignmentRule variable="${id}">${math(x)}</assignmentRule>`;
export const initial = (id, x) => `<initialAssignment symbol="${id}">${math(x)}</initialAssignment>`;

export function lambda(id, variables, body) {
  const bound = variables.map((name) => `<bvar><ci>${name}</ci></bvar>`).join('');
  return `<functionDefinition id="${id}">${math(`<lambda>${bound}${value(body)}</lambda>`)}</functionDefinition>`;
}

export function reaction(id, reactants, products, law, { attributes = '', locals = '' } = {}) {
  const side = (list, items) =>
    `<${list}>${items.map((it) => (it.startsWith('<') ? it : `<speciesReference species="${it}"/>`)).join('')}</${list}>`;
  return (
    `<reaction id="${id}" ${attributes}>${side('listOfReactants', reactants)}${side('listOfProducts', products)}` +
    `<kineticLaw>${math(law)}${locals}</kineticLaw></reaction>`
  );
}

export function event(id, when, set, { attributes = '', trigger = '', more = '' } = {}) {
  const assignments = Object.entries(set).map(
    ([to, x]) => `<eventAssignment variable="${to}">${math(x)}</eventAssignment>`,
  );
  return (
    `<event id="${id}" ${attributes}><trigger ${trigger}>${math(when)}</trigger>${more}` +
    `<listOfEventAssignments>${assignments.join('')}</listOfEventAssignments></event>`
  );
}

/** A document with one item a line. `lists` maps `Species` to the items of `listOfSpecies`, and so on. */
export function sbml(lists, { level = 3, version = 2, root = '', model = '' } = {}) {
  const all = { Compartments: ['<compartment id="cell" size="2"/>'], Species: [species('X')], ...lists };
  const namespace = `http://www.sbml.org/sbml/level${level}/version${version}${level === 3 ? '/core' : ''}`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<sbml xmlns="${namespace}" level="${level}" version="${version}" ${root}><model ${model}>`,
    ...Object.entries(all).flatMap(([name, items]) => [`<listOf${name}>`, ...items, `</listOf${name}>`]),
    '</model></sbml>',
  ].join('\n');
}

export const problemOf = (text, overrides = {}) =>
  buildModel(withOverrides(readSbml(text, 'model.xml'), { time: 1, ...overrides })).problems[0];

/** The observables in the starting state. */
export function observed(text, { at = 0, set = {} } = {}) {
  const { network, observables, start } = problemOf(text, { set });
  const evaluate = (formula) => createEvaluator(formula, networkSlots(network))(start, at);
  return Object.fromEntries(observables.map(({ name, formula }) => [name, evaluate(formula)]));
}
