// Compiles the source, and then bundles the entry points over the compiler's own: loading some hundred modules one by one
// takes longer than a small run.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [compiler], { stdio: 'inherit' });
if (status !== 0) process.exit(status ?? 1);

// Every thread loads these small libraries, and finding their files takes longer than running them.
const inlined = ['@noble/hashes', 'fastest-levenshtein', 'pure-rand', 'watr'];
const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const external = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !inlined.includes(name));

const common = { bundle: true, format: 'esm', platform: 'node', external, logLevel: 'warning' };
rmSync('dist/bundle', { recursive: true, force: true });
buildSync({
  ...common,
  entryPoints: ['src/index.ts', 'src/cli/main.ts'],
  outdir: 'dist',
  // What the source loads on first use stays apart, and so do the libraries behind it.
  splitting: true,
  chunkNames: 'bundle/[name]-[hash]',
});
buildSync({ ...common, entryPoints: ['src/node/pool/thread.ts'], outfile: 'dist/node/pool/thread.bundle.js' });

const licences = inlined.map((name) => {
  const file = readdirSync(`node_modules/${name}`).find((file) => /^licen[cs]e/i.test(file));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
});
writeFileSync('dist/bundle/LICENSES.txt', licences.join('\n\n'));
