import { call, constant, product, sum, type Expression } from '../../math/expression/expression.js';
import type { Operator } from '../../math/expression/operators.js';

/** A MathML operator in terms of the formula language. `qualifier` is the degree of a root or the base of a logarithm. */
export interface MathOperator {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  readonly build: (args: Expression[], qualifier?: Expression) => Expression;
}

const unary = (build: (x: Expression, qualifier?: Expression) => Expression): MathOperator => ({
  arity: [1, 1],
  build: ([x], qualifier) => build(x, qualifier),
});
const binary = (build: (x: Expression, y: Expression) => Expression): MathOperator => ({
  arity: [2, 2],
  build: ([x, y]) => build(x, y),
});
const nary = (least: number, build: MathOperator['build']): MathOperator => ({ arity: [least, Infinity], build });

const plain = (operator: Operator): MathOperator => unary((x) => call(operator, x));
const inverse = (x: Expression): Expression => call('divide', constant(1), x);
const reciprocalOf = (operator: Operator): MathOperator => unary((x) => inverse(call(operator, x)));
const ofReciprocal = (operator: Operator): MathOperator => unary((x) => call(operator, inverse(x)));
const truth = (x: Expression): Expression => call('unequal', x, constant(0));
const is = (x: Expression | undefined, value: number): boolean => x?.kind === 'number' && x.value === value;

/** Many tools write a long sum as nested pairs. Chains fold from the left, so flattening it changes no bit. */
function flattened(operator: Operator, args: Expression[]): Expression[] {
  const [first] = args;
  return first?.kind === 'call' && first.operator === operator ? first.args.concat(args.slice(1)) : args;
}

function connect(operator: 'and' | 'or', args: Expression[]): Expression {
  if (args.length > 1) return { kind: 'call', operator, args: flattened(operator, args) };
  return args.length === 1 ? truth(args[0]) : constant(operator === 'and' ? 1 : 0);
}

/** `a < b < c` holds if each neighbouring pair does. */
function relation(operator: Operator): MathOperator {
  return nary(1, (args) => {
    const pairs = args.slice(1).map((right, i) => call(operator, args[i], right));
    return pairs.length === 1 ? pairs[0] : connect('and', pairs);
  });
}

/** Division that rounds towards zero. */
function quotient(x: Expression, y: Expression): Expression {
  const ratio = call('divide', x, y);
  return product([call('sign', ratio), call('floor', call('abs', ratio))]);
}

function logarithm(x: Expression, base?: Expression): Expression {
  if (!base || is(base, 10)) return call('log10', x);
  return is(base, 2) ? call('log2', x) : call('divide', call('log', x), call('log', base));
}

/** The operators of SBML's subset of MathML, up to Level 3 Version 2. */
export const mathOperators: ReadonlyMap<string, MathOperator> = new Map(
  Object.entries({
    plus: nary(0, (args) => sum(flattened('add', args))),
    minus: {
      arity: [1, 2],
      build: ([x, y]) => (y ? sum(flattened('add', [x, call('negate', y)])) : call('negate', x)),
    },
    times: nary(0, (args) => product(flattened('multiply', args))),
    divide: binary((x, y) => call('divide', x, y)),
    power: binary((x, y) => call('power', x, y)),
    root: unary((x, degree) => (!degree || is(degree, 2) ? call('sqrt', x) : call('power', x, inverse(degree)))),
    quotient: binary(quotient),
    rem: binary((x, y) => sum([x, call('negate', product([y, quotient(x, y)]))])),
    min: nary(1, (args) => ({ kind: 'call', operator: 'min', args })),
    max: nary(1, (args) => ({ kind: 'call', operator: 'max', args })),
    abs: plain('abs'),
    floor: plain('floor'),
    ceiling: plain('ceil'),
    factorial: plain('factorial'),
    exp: plain('exp'),
    ln: plain('log'),
    log: unary(logarithm),

    eq: relation('equal'),
    neq: binary((x, y) => call('unequal', x, y)),
    gt: relation('greater'),
    geq: relation('greaterOrEqual'),
    lt: relation('less'),
    leq: relation('lessOrEqual'),
    and: nary(0, (args) => connect('and', args)),
    or: nary(0, (args) => connect('or', args)),
    xor: nary(0, (args) => call('mod', sum(args.map(truth)), constant(2))),
    not: plain('not'),
    implies: binary((x, y) => call('or', call('not', x), y)),

    sin: plain('sin'),
    cos: plain('cos'),
    tan: plain('tan'),
    sinh: plain('sinh'),
    cosh: plain('cosh'),
    tanh: plain('tanh'),
    csc: reciprocalOf('sin'),
    sec: reciprocalOf('cos'),
    cot: reciprocalOf('tan'),
    csch: reciprocalOf('sinh'),
    sech: reciprocalOf('cosh'),
    coth: reciprocalOf('tanh'),
    arcsin: plain('asin'),
    arccos: plain('acos'),
    arctan: plain('atan'),
    arcsinh: plain('asinh'),
    arccosh: plain('acosh'),
    arctanh: plain('atanh'),
    arccsc: ofReciprocal('asin'),
    arcsec: ofReciprocal('acos'),
    arccot: ofReciprocal('atan'),
    arccsch: ofReciprocal('asinh'),
    arcsech: ofReciprocal('acosh'),
    arccoth: ofReciprocal('atanh'),
  } satisfies Record<string, MathOperator>),
);
