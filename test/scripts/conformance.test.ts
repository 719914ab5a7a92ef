import { afterAll, expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { reaction, sbml } from '../scenario/sbml/write.js';

const root = mkdtempSync(join(tmpdir(), 'conformance-'));
afterAll(() => rmSync(root, { recursive: true }));

/** A case that expects X to be Poisson with mean `expected · t`, and whose model makes `burst` at a time at `rate`. */
function writeCase(name, expected, rate, burst = 1) {
  const write = (suffix, lines) => writeFileSync(join(root, name, `${name}-${suffix}`), lines.join('\n'));
  mkdirSync(join(root, name));
  const ranges = ['meanRange: (-3, 3)', 'sdRange: (-5, 5)'];
  write('settings.txt', ['start: 0', 'duration: 2', 'steps: 2', 'variables: X', ...ranges]);
  write('results.csv', ['time,X-mean,X-sd', ...[0, 1, 2].map((t) => [t, expected * t, Math.sqrt(expected * t)])]);
  write('sbml-l3v2.xml', [sbml({ Reactions: [reaction('make', [], Array(burst).fill('X'), rate)] })]);
}

const conformance = (folder) => spawnSync(process.execPath, ['scripts/conformance.js', folder], { encoding: 'utf8' });

test('right models pass; a wrong mean and a wrong spread fail, in skewed counts too', () => {
  writeCase('right', 10, 10);
  writeCase('skewed', 0.01, 0.01);
  writeCase('mean', 10, 10.2);
  writeCase('spread', 10, 5, 2);
  writeCase('skewed-spread', 0.02, 0.005, 4);
  const { stdout, status } = conformance(root);
  expect(stdout.match(/^(pass|FAIL) +[\w-]+(?=-sbml)/gm)).toEqual([
    'FAIL  mean',
    'pass  right',
    'pass  skewed',
    'FAIL  skewed-spread',
    'FAIL  spread',
  ]);
  expect(stdout).toMatch(/came back: Z[^]*came back: Y[^]*2 of 5 files/);
  expect(status).toBe(1);
});

test('a case without expected values is no pass', () => {
  writeCase('empty', 10, 10);
  writeFileSync(join(root, 'empty/empty-results.csv'), 'time,X-mean,X-sd');
  mkdirSync(join(root, 'apart'));
  renameSync(join(root, 'empty'), join(root, 'apart/empty'));
  expect(conformance(join(root, 'apart'))).toMatchObject({ status: 1, stdout: expect.stringContaining('FAIL') });
});

test('a folder without cases is no pass', () => {
  expect(conformance(join(root, 'missing')).status).toBe(2);
});
