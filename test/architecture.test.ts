import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { expect, test } from '@jest/globals';
import ts from 'typescript';

const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
const sourceOf = (file) => readFileSync(join('src', file), 'utf8');
const specifiersOf = (file) => ts.preProcessFile(sourceOf(file)).importedFiles.map(({ fileName }) => fileName);
const imports = new Map(
  files.map((file) => [
    file,
    specifiersOf(file)
      .filter((specifier) => specifier.startsWith('.'))
      .map((specifier) => join(dirname(file), specifier).replace(/\.js$/, '.ts')),
  ]),
);

function cyclesIn(graph) {
  const cycles = [];
  const done = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) cycles.push([...path.slice(path.indexOf(node)), node].join(' → '));
    if (path.includes(node) || done.has(node)) return;
    for (const next of graph.get(node) ?? []) visit(next, [...path, node]);
    done.add(node);
  };
  for (const node of graph.keys()) visit(node, []);
  return cycles;
}

/** Each imports only from those before it. The files at the top come first of all, but for index.ts. */
const folders = ['math', 'model', 'scenario', 'solvers', 'studies', 'schedule', 'node', 'report', 'cli'];
const folderOf = (file) => (file.includes(sep) ? file.split(sep)[0] : file === 'index.ts' ? 'node' : '');
const edges = [...imports].flatMap(([file, imported]) => imported.map((other) => [file, other]));

test('imports form no cycle', () => {
  expect(edges.length).toBeGreaterThan(files.length);
  expect(cyclesIn(imports)).toEqual([]);
});

test('the folders keep their order', () => {
  expect(new Set(files.map(folderOf))).toEqual(new Set(['', ...folders]));
  const rank = (file) => folders.indexOf(folderOf(file));
  expect(edges.filter(([file, other]) => rank(other) > rank(file))).toEqual([]);
});

test('the core needs nothing of Node’s', () => {
  const core = files.filter((file) => !['node', 'cli'].includes(folderOf(file)));
  const modules = core.flatMap((file) =>
    specifiersOf(file)
      .filter(isBuiltin)
      .map((name) => `${file}: ${name}`),
  );
  const globals = core.filter((file) =>
    /\b(Buffer\b|NodeJS|setImmediate|process\.(env|argv|exit|cwd|versions|std|platform|hrtime|cpuUsage|nextTick)|require\()/.test(
      sourceOf(file).replace(/\/\*.*?\*\/|\/\/.*?$/gms, ''),
    ),
  );
  expect([...modules, ...globals]).toEqual([]);
});

test('the command goes through the public library', () => {
  // Beside it, the command prints reports, writes their files and copies the examples.
  const open = /^(cli\/|report\/|(index|suggest|node\/store\/disk|node\/package)\.ts$)/;
  expect(edges.filter(([file, other]) => folderOf(file) === 'cli' && !open.test(other.replaceAll(sep, '/')))).toEqual(
    [],
  );
});
