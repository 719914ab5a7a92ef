import type { BasisChoice, Choices, Result } from '../model/result.js';
import { checkName, gapOf, short, independentNames } from './numbers.js';
import { counted, listed } from './text.js';

/** The verdict in one line: a word, then the evidence or the reason. */
export function describeVerdict(result: Result): { word: string; detail: string } {
  const { verdict, reason = '', partial, shard, rows } = result;
  if (verdict === 'unreliable') return { word: verdict, detail: reason };
  if (partial || shard) return { word: 'partial', detail: reason };
  if (verdict === 'unchecked') return { word: verdict, detail: reason };
  const worst = rows.reduce((most, row) => Math.max(most, Math.abs(gapOf(row) ?? 0)), 0).toFixed(1);
  const sampled = rows.some(({ stderr }) => stderr !== undefined);
  const confirming = new Set(
    rows.flatMap(({ independent }) => (independent ? [independentNames[independent.method]] : [])),
  );
  const apart = rows.reduce(
    (most, { mean, independent }) => Math.max(most, Math.abs(mean - (independent?.mean ?? mean))),
    0,
  );
  const sentences = [
    sampled && `The largest gap from ${checkName(rows)} in ${counted(rows.length, 'row')} is ${worst} standard errors.`,
    confirming.size > 0 && `Confirmed independently by ${[...confirming].join(' and ')}, to within ${short(apart, 2)}.`,
  ];
  return { word: verdict, detail: sentences.filter(Boolean).join(' ') };
}

/** The settings in force: one line, or one for each point of the sweep where they differ. */
export function describeSettings({ choices, seed, events }: Result, most: number): string[] {
  const totals = [seed === undefined ? '' : `seed ${seed}`, events > 0 ? counted(events, 'event') : ''];
  const phrases = choices.map(describeChoices);
  if (new Set(phrases).size <= 1) return [joined([phrases[0], ...totals])].filter((line) => line !== '');
  const lines = choices.map(({ at }, i) => `${describeValues(at)}: ${phrases[i]}`);
  return [...listed(lines, most, '\n').split('\n'), joined(totals)].filter((line) => line !== '');
}

export function describeValues(values: Readonly<Record<string, number>>): string {
  return Object.entries(values)
    .map(([name, value]) => `${name} = ${short(value)}`)
    .join(', ');
}

function describeChoices(choices: Choices): string {
  const { estimator, method, samples, replicas, walkers, slices, bases, cutoff, rescaling, lattice, step } = choices;
  const amount = (count: number | undefined, noun: string): string => (count === undefined ? '' : counted(count, noun));
  return joined([
    estimator && `${estimator} estimator`,
    method && `${method} kernel`,
    amount(samples, 'sample'),
    amount(replicas, 'replica'),
    amount(walkers, 'walker'),
    amount(slices, 'slice'),
    replicas === undefined ? '' : describeShare(choices),
    bases && describeBases(bases),
    cutoff && `box ${perSpecies(cutoff, ' × ')}`,
    rescaling?.some((ratio) => ratio !== 1) ? `rescaling ${perSpecies(rescaling, ', ')}` : '',
    lattice &&
      `lattice of ${lattice.map(({ variable, from, to, points }) => `${points} points for ${variable} from ${short(from, 3)} to ${short(to, 3)}`).join(', ')}`,
    step === undefined ? '' : `step ${short(step, 3)}`,
  ]);
}

function describeShare({ sampledShare: share }: Choices): string | undefined {
  if (share === undefined) return undefined;
  return share === 1 ? 'every jump sampled' : `${short(100 * share, 2)}% of the jumping weight sampled`;
}

function describeBases(bases: readonly BasisChoice[]): string {
  const variables = new Map<string, string[]>();
  for (const { variable, basis, scale, centre } of bases) {
    const shift = joined([scale === 1 ? '' : `scale ${short(scale)}`, centre ? `centre ${short(centre)}` : ''], ', ');
    const phrase = shift ? `${basis} basis (${shift})` : `${basis} basis`;
    if (!variables.get(phrase)?.push(variable)) variables.set(phrase, [variable]);
  }
  const phrases = Array.from(variables, ([phrase, names]) => `${phrase} for ${listed(names, 3)}`);
  return listed(phrases, 4, '; ');
}

function perSpecies(values: readonly number[], separator: string): string {
  const texts = values.map((value) => short(value));
  return texts.length > 4 && new Set(texts).size === 1 ? `${texts[0]} for all` : listed(texts, 8, separator);
}

const joined = (parts: readonly (string | undefined)[], separator = '; '): string =>
  parts.filter(Boolean).join(separator);
