import { call, constant, named, product, sum, type Expression } from '../../../math/expression/expression.js';
import { createFormulaWriter, type FormulaWriter } from '../../../math/wasm/formulas.js';
import { bits, get, int, load, real, set, store, word, zeros } from '../../../math/wasm/text.js';
import type { Kinetics } from '../../../model/kinetics/kinetics.js';
import { propensityOf, type Term } from '../../../model/network.js';
import { address, field, pairBytes, type Layout, type Row } from './layout.js';

/** Rates are summed in short chains, which the processor can work on at once, and then the chains are summed. */
const rowsPerChain = 4;

/** One step of the direct method for the pair of runs at `$pair`, with the random numbers at `$cursor`. */
export interface Step extends Pick<FormulaWriter, 'lines' | 'locals' | 'called'> {
  /** A mask of the runs that can simply take their next step. */
  readonly usual: string;
  /** The formulas whose values belong at `layout.constants`. */
  readonly constants: readonly Expression[];
}

const pair = get('pair');

/**
 * The step has no branch. It begins by applying the reaction that the last step chose, so the counts are loaded once,
 * and outputs that fall before a reaction can be recorded between steps.
 */
export function writeStep(kinetics: Kinetics, rows: readonly Row[], layout: Layout): Step {
  const { species } = kinetics.network;
  const variables = new Map([...species, ...kinetics.settable].map((name, i) => [name, i]));
  const moved = new Set(rows.flatMap(({ change }) => change.map((term) => term.species)));
  const constants: Expression[] = [];
  const places = new Map<string, number>();
  const applied = new Map<number, string>();
  const writer = createFormulaWriter(
    { variable: (name) => variable(variables.get(name) ?? -1), fixed },
    kinetics.varies,
  );
  const { lines, keep } = writer;

  function fixed(expression: Expression): string {
    const key = JSON.stringify(expression, (_, value: unknown) => (typeof value === 'number' ? String(value) : value));
    const place = places.get(key) ?? constants.push(expression) - 1;
    places.set(key, place);
    return keep(load(layout.constants + place * pairBytes));
  }

  /** Brings a variable up to date when it is first needed, which keeps few of them in registers. */
  function variable(index: number): string {
    const offset = field.variables + index * pairBytes;
    if (!moved.has(index)) return keep(load(offset, pair));
    const known = applied.get(index);
    if (known) return known;
    const [first, second] = ['row0', 'row1'].map((row) =>
      keep(load(layout.changes + (index >> 1) * pairBytes, get(row))),
    );
    const bytes = [0, 16].flatMap((from) => [0, 1, 2, 3, 4, 5, 6, 7].map((byte) => from + 8 * (index & 1) + byte));
    const value = keep(real('add', load(offset, pair), `(i8x16.shuffle ${bytes.join(' ')} ${first} ${second})`));
    lines.push(store(offset, pair, value));
    applied.set(index, value);
    return value;
  }

  const unchecked: string[] = [];
  function rate(index: number): string {
    const reaction = kinetics.homogeneous[index];
    const rateConstant = kinetics.constants[index];
    if (rateConstant) return writer.write(massAction(rateConstant, reaction.reactants, species));
    const value = reaction.reactants.reduce(
      (value, term) => keep(bits('and', value, real('ge', variable(term.species), fixed(constant(term.count))))),
      writer.write(propensityOf(reaction, species)),
    );
    unchecked.push(value);
    return value;
  }

  for (const lane of [0, 1]) {
    lines.push(
      set(`row${lane}`, `(i32.mul (i32.load offset=${field.chosen + 8 * lane} ${pair}) ${int(-layout.rowSize)})`),
    );
  }
  const add = (sum: string | undefined, term: string): string => (sum ? keep(real('add', sum, term)) : term);
  const cumulative: string[] = [];
  for (let first = 0; first < rows.length; first += rowsPerChain) {
    const before = cumulative.at(-1);
    let chain: string | undefined;
    for (const { reactions } of rows.slice(first, first + rowsPerChain)) {
      for (const reaction of reactions) chain = add(chain, rate(reaction));
      cumulative.push(add(before, chain ?? zeros));
    }
  }
  moved.forEach(variable);
  return { ...writer, constants, usual: choose(writer, rows, cumulative, unchecked) };
}

/** The number of ways to pick the reactants comes first, since reactions may share it. */
function massAction(rateConstant: Expression, reactants: readonly Term[], species: readonly string[]): Expression {
  const factors: Expression[] = [];
  let orderings = 1;
  for (const term of reactants) {
    const count = named(species[term.species]);
    for (let taken = 0; taken < term.count; orderings *= ++taken) factors.push(sum([count, constant(-taken)]));
  }
  return product([...factors, orderings > 1 ? call('divide', rateConstant, constant(orderings)) : rateConstant]);
}

/** Draws the time and the row of the next reaction, and returns the mask of the runs that need nothing else. */
function choose(
  { lines, keep }: FormulaWriter,
  rows: readonly Row[],
  cumulative: string[],
  unchecked: string[],
): string {
  const total = cumulative.at(-1) ?? zeros;
  const draw = keep(real('mul', load(address.uniforms, get('cursor')), total));
  // A comparison that holds gives -1, so the sum is minus the number of rows that the draw has passed.
  const passed = cumulative.slice(0, -1).map((sum) => real('le', sum, draw));
  lines.push(store(field.chosen, pair, fold(passed, (a, b) => keep(word('add', a, b))) ?? zeros));

  // Adding total - total turns -0 into 0 and infinity into NaN. Any invalid rate makes the time NaN.
  let divisor = real('add', total, real('sub', total, total));
  const least = fold(unchecked, (a, b) => keep(real('pmin', a, b)));
  if (least) divisor = bits('or', divisor, real('lt', least, zeros));
  const before = keep(load(field.time, pair));
  const time = keep(real('add', before, real('div', load(address.waits, get('cursor')), divisor)));
  lines.push(store(field.before, pair, before), store(field.time, pair, time));

  const usual = real('lt', time, load(field.stop, pair));
  const firstWatched = rows.findIndex(({ watched }) => watched);
  if (firstWatched <= 0) return firstWatched < 0 ? usual : zeros;
  return bits('andnot', usual, passed[firstWatched - 1]);
}

/** Joins values as a balanced tree, whose branches can be worked on at once. */
function fold(values: readonly string[], join: (a: string, b: string) => string): string | undefined {
  if (values.length < 2) return values[0];
  const middle = values.length >> 1;
  return join(fold(values.slice(0, middle), join) ?? '', fold(values.slice(middle), join) ?? '');
}
