import { InputError } from '../../errors.js';

/** The text of a file, in whichever encoding an editor saved it. */
export function decode(bytes: Uint8Array, file?: string): string {
  const wide = utf16Of(bytes);
  const text = wide ? new TextDecoder(wide).decode(bytes) : decodeNarrow(bytes);
  if (text.includes('\0')) {
    throw new InputError('this is not plain text. Unpack it if it is an archive, or save it as UTF-8.', { file });
  }
  return text;
}

/**
 * One spelling for what looks the same: line ends, spaces, accented letters, and characters that do not show. Accents
 * are composed in short runs, since that takes time quadratic in the length of a run.
 */
export function normalise(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/[\u00a0\u2000-\u200a\u202f\u205f\u3000]/g, ' ')
    .replace(/[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]/g, '')
    .replace(/.?[\u0300-\uffff]{1,200}/g, (run) => run.normalize('NFC'));
}

/** Without a byte-order mark, UTF-16 shows by the zero byte in each ASCII character. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 4096);
  const zeros = [0, 0];
  head.forEach((byte, index) => (zeros[index % 2] += +(byte === 0)));
  if (Math.max(...zeros) <= head.length / 16) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/**
 * Text in a code page is next to never valid UTF-8, while declarations often outlive a change of encoding, so UTF-8
 * comes first. It does so line by line, for files that two editors have touched.
 */
function decodeNarrow(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return decodeLines(bytes);
  }
}

function decodeLines(bytes: Uint8Array): string {
  const [utf8, western] = [new TextDecoder('utf-8', { ignoreBOM: true }), new TextDecoder('windows-1252')];
  const codePage = declaredCodePage(utf8.decode(bytes.subarray(0, 200))) ?? western;
  const lines: string[] = [];
  for (let [start, end] = [0, 1]; end <= bytes.length; end++) {
    if (end < bytes.length && bytes[end - 1] !== 0x0a && bytes[end - 1] !== 0x0d) continue;
    const line = bytes.subarray(start, (start = end));
    const text = utf8.decode(line);
    // Unless it streams, Node 20 decodes Windows-1252 as Latin-1, which lacks the dashes and quotes.
    lines.push(text.includes('\ufffd') ? codePage.decode(line, { stream: true }) : text);
  }
  return lines.join('');
}

function declaredCodePage(head: string): TextDecoder | undefined {
  const label = /^\s*<\?xml[^>]*\bencoding\s*=\s*["']([\w.:-]+)["']/.exec(head)?.[1];
  try {
    const decoder = new TextDecoder(label);
    return decoder.encoding.startsWith('utf') ? undefined : decoder;
  } catch {
    return undefined;
  }
}
