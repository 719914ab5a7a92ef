import { readFileSync } from 'node:fs';

/** A file of this package. This module lies two folders below the top, in the source and the build alike. */
export const packageFile = (path: string): URL => new URL(`../../${path}`, import.meta.url);

const manifest = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as {
  version: string;
};

/** Any release may draw other numbers from the same seed, so files and queued jobs say which one they come from. */
export const engineVersion: string = manifest.version;
