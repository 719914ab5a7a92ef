import { endianness } from 'node:os';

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
