import { InputError } from '../index.js';
import { ansiColour, noColour, printableLines, type Paint } from '../report/text.js';

const chunkLength = 1 << 16;

// Each write hears of its own failure. Without a listener, the stream's event would also crash the process.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

/** Writes to standard output, no faster than it is read. Resolves to false if the reader has gone, as `head` does. */
export async function print(text: string | Iterable<string>): Promise<boolean> {
  let chunk = '';
  for (const piece of typeof text === 'string' ? [text] : text) {
    chunk += piece;
    if (chunk.length < chunkLength) continue;
    if (!(await write(chunk))) return false;
    chunk = '';
  }
  return write(chunk);
}

async function write(chunk: string): Promise<boolean> {
  const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
    process.stdout.write(chunk, done),
  );
  if (!error) return true;
  if (error.code === 'EPIPE' || error.code === 'ECONNRESET') return false;
  throw new InputError(`cannot write to standard output: ${error.message}`);
}

/** A line for the person, on standard error. */
export function tell(message: string): void {
  process.stderr.write(`${printableLines(message)}\n`);
}

export function flush(): Promise<unknown> {
  return new Promise((done) => process.stderr.write('', done));
}

/** Colour is for terminals, unless NO_COLOR is set to something. */
export function stdoutPaint(): Paint {
  return process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb' ? ansiColour : noColour;
}
