import compile from 'watr/compile';

// Small pieces of WebAssembly text. Only numbers and names of our own ever go into them.

export const get = (local: string): string => `(local.get $${local})`;
export const set = (local: string, value: string): string => `(local.set $${local} ${value})`;
export const int = (value: number): string => `(i32.const ${value})`;
export const advanceBy = (local: string, step: string): string => set(local, `(i32.add ${get(local)} ${step})`);

/** The pair of doubles at `offset` bytes past an address. */
export const load = (offset: number, address = int(0)): string => `(v128.load offset=${offset} ${address})`;
export const store = (offset: number, address: string, value: string): string =>
  `(v128.store offset=${offset} ${address} ${value})`;

/** An instruction on pairs of doubles, on pairs of 64-bit words, and on all 128 bits. */
export const real = (operation: string, ...args: string[]): string => `(f64x2.${operation} ${args.join(' ')})`;
export const word = (operation: string, ...args: string[]): string => `(i64x2.${operation} ${args.join(' ')})`;
export const bits = (operation: string, ...args: string[]): string => `(v128.${operation} ${args.join(' ')})`;

export const zeros = '(v128.const i64x2 0 0)';

export const locals = (type: string, names: readonly string[]): string =>
  names.map((name) => `(local $${name} ${type})`).join(' ');

/** A form such as a function or a loop, with its body indented. */
export const block = (head: string, ...body: string[]): string =>
  `(${head}\n${body.filter(Boolean).join('\n').replace(/^/gm, '  ')})`;

/** A 32-bit integer at a fixed address. */
export const read = (address: number): string => `(i32.load ${int(address)})`;
export const write = (address: number, value: string): string => `(i32.store ${int(address)} ${value})`;

export const when = (condition: string, ...body: string[]): string => block(`if ${condition}`, block('then', ...body));

/** Turns WebAssembly text into a running module, and returns its exports. */
export function assemble(text: string, imports?: WebAssembly.Imports): unknown {
  const module = new WebAssembly.Module(compile(text) as Uint8Array<ArrayBuffer>);
  return new WebAssembly.Instance(module, imports).exports;
}
