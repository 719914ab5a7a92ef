export interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'unknown' | 'end';
  readonly text: string;
}

/** The source of a regular expression (flag `u`) for a name: letters of any script, digits and underscores. */
export const namePattern = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*`;

const token = new RegExp(
  String.raw`((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(${namePattern})|(<=|>=|==|!=|&&|\|\||[-+*/^()<>!,])|(\S)`,
  'gu',
);

/** What people paste from papers and other languages, and what it stands for. */
const spellings: readonly [RegExp, string][] = [
  [/[−–‐‑]/g, '-'],
  [/\*\*/g, '^'],
  [/[×·⋅∗]/g, '*'],
  [/[÷∕]/g, '/'],
  [/≤/g, '<='],
  [/≥/g, '>='],
  [/≠/g, '!='],
];

const words = new Map([
  ['and', '&&'],
  ['or', '||'],
]);

export function tokenize(formula: string): Token[] {
  const plain = spellings
    .reduce((text, [pasted, meant]) => text.replace(pasted, meant), formula)
    .replace(/⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/g, (raised) => `^${raised.normalize('NFKC').replace('−', '-')} `);
  const tokens = Array.from(plain.matchAll(token), ([text, number, name, symbol]): Token => {
    const word = words.get(text);
    if (word) return { kind: 'symbol', text: word };
    return { kind: number ? 'number' : name ? 'name' : symbol ? 'symbol' : 'unknown', text };
  });
  return [...tokens, { kind: 'end', text: '' }];
}
