import { InputError, type KeyPath } from '../../errors.js';
import { call, constant, usesTime, type Expression } from '../../math/expression/expression.js';
import { stepwise } from '../../math/expression/operators.js';

/** The share of its period for which a tick of a clock lasts. */
const tick = 1e-9;

function flows(expression: Expression): boolean {
  if (expression.kind !== 'call') return expression.kind === 'time';
  if (stepwise.has(expression.operator)) return false;
  return expression.args.slice(expression.operator === 'if' ? 1 : 0).some(flows);
}

/**
 * Time is a double, and `sin(t) == 0` holds at no double but 0, so its event would silently never fire. `t == 1` is
 * safe, `mod(t, 0.1) == 0` is made so, and other equations in a flowing time are refused.
 */
export function locatableTrigger(when: Expression, key: KeyPath): Expression {
  if (when.kind !== 'call' || !usesTime(when)) return when;
  const args = when.args.map((argument) => locatableTrigger(argument, key));
  const isEquation = when.operator === 'equal' || when.operator === 'unequal';
  if (!isEquation || !args.some(flows)) return { ...when, args };
  const [moving, level] = flows(args[0]) ? args : args.toReversed();
  if (moving.kind === 'time' && !flows(level)) return { ...when, args };
  if (moving.kind !== 'call' || moving.operator !== 'mod' || flows(level) || flows(moving.args[1])) {
    throw new InputError(
      'rounding may keep this equation in the time from ever holding. Compare with >= or <=, or write it as ' +
        't == VALUE or mod(t, PERIOD) == VALUE.',
      { key },
    );
  }
  const [clock, period] = moving.args;
  const holds = call(
    'and',
    ticks(clock, period, level),
    call('greaterOrEqual', level, constant(0)),
    call('less', level, period),
  );
  return when.operator === 'equal' ? holds : call('not', holds);
}

/** Holds for a moment each time that `clock` reaches `level` plus a multiple of `period`. */
function ticks(clock: Expression, period: Expression, level: Expression): Expression {
  const moment = call('multiply', constant(tick), period);
  const elapsed = minus(clock, level);
  const near = call('less', call('mod', call('add', elapsed, moment), period), call('add', moment, moment));
  const due = call('add', level, call('multiply', period, call('round', call('divide', elapsed, period))));
  return call('if', near, call('greaterOrEqual', clock, asDecimal(due)), constant(0));
}

/** Makes 3 * 0.1 into 0.3, which is the double that a time grid holds. Other values stay as they are. */
function asDecimal(value: Expression): Expression {
  const decimal = call('divide', call('round', call('multiply', value, constant(1e9))), constant(1e9));
  const rounding = call('multiply', constant(4 * Number.EPSILON), call('abs', value));
  return call('if', call('less', call('abs', minus(decimal, value)), rounding), decimal, value);
}

const minus = (left: Expression, right: Expression): Expression => call('add', left, call('negate', right));
