const codes = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export type Style = keyof typeof codes;
export type Paint = (style: Style, text: string) => string;

export const noColour: Paint = (_, text) => text;
export const ansiColour: Paint = (style, text) => `\x1b[${codes[style]}m${text}\x1b[0m`;

/** A user's text made fit to show: control characters, which can drive a terminal or break XML, become `�`. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu, '\ufffd');
}

/** Like `printable`, but it keeps the breaks between lines. */
export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** Such as `1 row` and `12,000 rows`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
}

/** Joins a list, and cuts it short if it has more than `most` items. */
export function listed(items: readonly string[], most: number, separator = ', '): string {
  if (items.length <= most) return items.join(separator);
  return [...items.slice(0, most - 1), `… (${items.length} in all)`].join(separator);
}

/** At most `most` items, evenly spaced and ending on the last. */
export function spaced<T>(items: readonly T[], most: number): T[] {
  const stride = Math.max(1, Math.ceil((items.length - 1) / most), items.length > most ? 2 : 1);
  return items.filter((_, i) => (items.length - 1 - i) % stride === 0).slice(-most);
}
