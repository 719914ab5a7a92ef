import { limits } from '../../limits.js';
import { pow } from '../../math/elementary.js';
import { call, constant, type Expression } from '../../math/expression/expression.js';
import { suggest } from '../../suggest.js';
import { tooLarge, type Fail } from '../imported.js';
import { describe, mathOf } from './elements.js';
import { mathOperators } from './operators.js';
import { parseDouble, type Element } from './xml.js';

/** The value that SBML Level 3 fixes. */
export const avogadro = 6.02214179e23;

const constants = new Map(
  Object.entries({ true: 1, false: 0, pi: Math.PI, exponentiale: Math.E, infinity: Infinity, notanumber: NaN }),
);

/** What the names and the clock in a formula stand for. */
export interface Scope {
  readonly time: Expression;
  /** Local parameters, or the arguments of a function. They hide the model's names. */
  readonly locals?: ReadonlyMap<string, Expression>;
  readonly resolve: (id: string, line: number) => Expression;
}

export type MathReader = (math: Element, scope: Scope) => Expression;

const textOf = (element: Element): string => element.texts.join('').trim();
const symbolOf = (element: Element): string => element.attributes.get('definitionURL')?.split('/').at(-1) ?? '';
const bare = (element: Element): Element =>
  element.name === 'semantics' && element.children.length > 0 ? bare(element.children[0]) : element;

/** Turns MathML into expressions, and writes out each call of one of `functions`. */
export function createMathReader(functions: ReadonlyMap<string, Element>, fail: Fail): MathReader {
  let terms = 0;
  let depth = 0;

  function read(element: Element, scope: Scope): Expression {
    if (++depth > limits.xmlDepth) fail('formulas are nested too deeply. Does a function call itself?', element.line);
    const formula = translate(bare(element), scope);
    depth--;
    terms += formula.kind === 'call' && element.name === 'apply' ? formula.args.length : 1;
    return terms > limits.importedTerms ? fail(tooLarge, element.line) : formula;
  }

  function readContent({ name, children, line }: Element, scope: Scope): Expression {
    return children.length === 1 ? read(children[0], scope) : fail(`<${name}> must hold exactly one formula.`, line);
  }

  function translate(element: Element, scope: Scope): Expression {
    const { name, line } = element;
    if (name === 'apply') return apply(element, scope);
    if (name === 'ci') return scope.locals?.get(textOf(element)) ?? scope.resolve(textOf(element), line);
    if (name === 'cn') return constant(numberIn(element, fail));
    if (name === 'piecewise') return piecewise(element, scope);
    if (name !== 'csymbol') return constant(constants.get(name) ?? fail(`<${name}> is not a value in SBML.`, line));
    if (symbolOf(element) === 'time') return scope.time;
    return symbolOf(element) === 'avogadro' ? constant(avogadro) : refuseSymbol(element);
  }

  function refuseSymbol(element: Element): never {
    return fail(`the csymbol "${symbolOf(element)}" is not supported. Write the formula without it.`, element.line);
  }

  function apply({ children: [head, ...rest], line }: Element, scope: Scope): Expression {
    if (!head) fail('<apply> is empty.', line);
    const { name } = head;
    if (name === 'csymbol') refuseSymbol(head);
    const qualified =
      (name === 'root' && rest[0]?.name === 'degree') || (name === 'log' && rest[0]?.name === 'logbase');
    const args: Expression[] = [];
    for (const operand of qualified ? rest.slice(1) : rest) args.push(read(operand, scope));
    if (name === 'ci') return callFunction(head, args, scope);
    const { arity, build } = mathOperators.get(name) ?? fail(`<${name}> is not an operator of SBML.`, head.line);
    if (args.length < arity[0] || args.length > arity[1]) fail(`<${name}> cannot take ${args.length} arguments.`, line);
    return build(args, qualified ? readContent(rest[0], scope) : undefined);
  }

  function callFunction(head: Element, args: readonly Expression[], scope: Scope): Expression {
    const id = textOf(head);
    const definition =
      functions.get(id) ?? fail(`"${id}" is not a function.${suggest(id, functions.keys())}`, head.line);
    const { variables, body } = lambdaOf(definition, fail);
    if (variables.length !== args.length) {
      fail(`the function "${id}" takes ${variables.length} arguments, not ${args.length}.`, head.line);
    }
    return read(body, { ...scope, locals: new Map(variables.map((variable, i) => [variable, args[i]])) });
  }

  /** Where no piece applies and there is no `otherwise`, the value is undefined. */
  function piecewise({ children }: Element, scope: Scope): Expression {
    const last = children.at(-1);
    const otherwise = last?.name === 'otherwise' ? readContent(last, scope) : undefined;
    return (otherwise ? children.slice(0, -1) : children).reduceRight(
      (rest, { name, children: parts, line }) => {
        if (name !== 'piece' || parts.length !== 2) fail('expected a <piece> with a value and a condition.', line);
        return call('if', read(parts[1], scope), read(parts[0], scope), rest);
      },
      otherwise ?? constant(NaN),
    );
  }

  return readContent;
}

function lambdaOf(definition: Element, fail: Fail): { variables: string[]; body: Element } {
  // By a convention of Level 2, an annotation can give a function a meaning for which its body only stands in.
  const annotations = definition.children.flatMap(({ name, children }) => (name === 'annotation' ? children : []));
  const meaning = annotations.find(({ namespace }) => /sbml\.org\/annotations\/(distribution|symbols)/.test(namespace));
  if (meaning) {
    const what = meaning.name === 'distribution' ? 'a random distribution' : 'rateOf or a like symbol';
    fail(`${describe(definition)} stands for ${what}, which is not supported.`, definition.line);
  }
  const math = mathOf(definition);
  const lambda = math && bare(math.children[0]);
  const body = lambda?.children.at(-1);
  const bound = lambda?.children.slice(0, -1) ?? [];
  if (lambda?.name !== 'lambda' || !body || bound.some(({ name, children }) => name !== 'bvar' || !children.length)) {
    fail(`${describe(definition)} needs a <lambda> with its variables and one body.`, definition.line);
  }
  return { variables: bound.map(({ children }) => textOf(bare(children[0]))), body };
}

function numberIn({ attributes, texts, line }: Element, fail: Fail): number {
  const type = attributes.get('type');
  const parts = texts.map((text) => text.trim().replaceAll('−', '-'));
  const refuse = (): never => fail(`cannot read "${parts.join(' ')}" as a number of type ${type ?? 'real'}.`, line);
  const parse = (text: string): number => parseDouble(text) ?? refuse();
  if ((attributes.get('base') ?? '10') !== '10') fail('a number in a base other than 10 is not supported.', line);
  if (parts.length === 1 && type !== 'rational') return parse(parts[0]);
  if (parts.length !== 2) return refuse();
  if (type === 'rational') return parse(parts[0]) / parse(parts[1]);
  if (type !== 'e-notation') return refuse();
  return parseDouble(parts.join('e')) ?? parse(parts[0]) * pow(10, parse(parts[1]));
}
