import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from '@jest/globals';
import ts from 'typescript';

const files = readdirSync('src', { recursive: true }).filter((file) => file.endsWith('.ts'));
const specifiersOf = (file) =>
  ts.preProcessFile(readFileSync(join('src', file), 'utf8')).importedFiles.map(({ fileName }) => fileName);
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

test('imports form no cycle, of files or of folders', () => {
  expect(cyclesIn(imports)).toEqual([]);
  const folderOf = (file) => file.split(sep)[0];
  const folders = new Map(files.map((file) => [folderOf(file), new Set()]));
  for (const [file, imported] of imports) {
    for (const other of imported)
      if (folderOf(other) !== folderOf(file)) folders.get(folderOf(file))!.add(folderOf(other));
  }
  expect(cyclesIn(folders)).toEqual([]);
});

test('the numerical folders do no I/O', () => {
  const numerical = /^(math|model|solvers)\W/;
  const modules = files.filter((file) => numerical.test(file)).flatMap(specifiersOf);
  expect(new Set(modules.filter((name) => name.startsWith('node:')))).toEqual(new Set(['node:crypto']));
});
