import { createHash } from 'node:crypto';
import { endianness } from 'node:os';
import { InputError } from '../../errors.js';
import type { Contents, Kind } from './content.js';
import { formatVersion, migrate } from './migrate.js';

/** How a file of any version starts. */
const opening = '{"format":"dual-ssa","version":';
const headPattern =
  /^[1-9]\d*,"kind":"(solution|part|checkpoint)","length":(\d+),"sha256":"([0-9a-f]{64})","content":\n/;
const closing = '\n}\n';

/** Enough of a file to hold its first line. */
export const headBytes = 256;

const descriptions: Record<Kind, string> = {
  solution: 'a saved solution, which `eval` reads',
  part: 'one part of a sharded run, which `merge` joins to the others',
  checkpoint: 'a checkpoint, which `run --checkpoint` goes on from',
};

/** Files may be large, and Node's own hash is four times as fast as the portable one. */
const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A file's text: JSON whose first line says what the second holds. */
export function seal<K extends Kind>(kind: K, content: Contents[K]): string {
  const body = exactJson(content);
  const fields = `"kind":"${kind}","length":${Buffer.byteLength(body)},"sha256":"${digest(body)}"`;
  return `${opening}${formatVersion},${fields},"content":\n${body}${closing}`;
}

interface Head {
  readonly version: number;
  readonly bytes: number;
  readonly length: number;
  readonly sha256: string;
}

/** Reads the first line, and refuses a file that is not ours, is too new, or is of another kind. */
export function readHead(start: Buffer, kind: Kind, file: string): Head {
  const text = start.toString('latin1', 0, headBytes);
  if (!text.startsWith(opening) && !opening.startsWith(text)) {
    throw new InputError(`this is not a ${kind} saved by dual-ssa. It was left as it is; name another file.`, { file });
  }
  const rest = text.slice(opening.length);
  const version = parseInt(rest, 10);
  if (version > formatVersion) {
    const problem = `this file has format version ${version}, and this release reads up to ${formatVersion}.`;
    throw new InputError(`${problem} Upgrade dual-ssa.`, { file });
  }
  const head = headPattern.exec(rest);
  if (!head) throw damaged(file, text.includes('\n') ? 'its first line is garbled' : 'it is cut short');
  if (head[1] !== kind) throw new InputError(`this is not a ${kind} but ${descriptions[head[1] as Kind]}.`, { file });
  return { version, bytes: opening.length + head[0].length, length: Number(head[2]), sha256: head[3] };
}

/** The content of a whole file, in the present format but not yet checked against its schema. */
export function unseal(bytes: Buffer, kind: Kind, file: string): unknown {
  const head = readHead(bytes, kind, file);
  const end = head.bytes + head.length;
  const size = end + closing.length;
  if (bytes.length < size) throw damaged(file, `it is cut short, at ${bytes.length} of ${size} bytes`);
  const body = bytes.toString('utf8', head.bytes, end);
  if (digest(body) !== head.sha256) throw damaged(file, 'its checksum does not match');
  if (bytes.toString('latin1', end) !== closing) throw damaged(file, 'its end is garbled');
  let content: unknown;
  try {
    content = JSON.parse(body);
  } catch {
    throw damaged(file, 'its content is not JSON');
  }
  return migrate(content, head.version);
}

export function damaged(file: string, cause: string): InputError {
  const advice = 'It was left as it is. Restore a copy, or move it away and run again.';
  return new InputError(`this file is damaged: ${cause}. ${advice}`, { file });
}

/**
 * JSON that loses no double. A vector becomes the base64 of its little-endian bytes, and a number that JSON lacks
 * becomes its name. The schemas know where to expect them, so no key or text of a user's can be mistaken for one.
 */
export function exactJson(data: unknown): string {
  return JSON.stringify(data, (_key, value: unknown) => {
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
    if (!ArrayBuffer.isView(value)) return value;
    return littleEndian(Buffer.from(value.buffer, value.byteOffset, value.byteLength)).toString('base64');
  });
}

/** The vector, or nothing if the bytes are no whole number of doubles. */
export function readDoubles(base64: string): Float64Array | undefined {
  const bytes = Buffer.from(base64, 'base64');
  return bytes.length % 8 === 0 ? new Float64Array(new Uint8Array(littleEndian(bytes)).buffer) : undefined;
}

function littleEndian(bytes: Buffer): Buffer {
  return endianness() === 'LE' ? bytes : Buffer.from(bytes).swap64();
}
