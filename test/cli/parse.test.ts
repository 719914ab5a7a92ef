import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { parseArguments } from '../../src/cli/command.js';
import { overrideFlags, resultFlags, settingFlags, workFlags } from '../../src/cli/flags.js';
import { fileNames } from '../../src/cli/page-files.js';
import { createForecast } from '../../src/cli/progress.js';
import { commandLine } from '../../src/cli/report.js';
import { flagName } from '../../src/model/settings.js';

const flags = { ...overrideFlags, ...settingFlags, ...resultFlags, ...workFlags };
const parse = (line) => parseArguments('run', { operands: ['FILE'], flags }, line.split(' '));

test.each([
  ['--samples 1e6 --seed=7', { samples: 1e6, seed: 7 }],
  ['--seed 1 --seed 2', { seed: 2 }],
  ['--cutoff 16,12 --target-error .5e-3', { cutoff: [16, 12], targetError: 5e-4 }],
  ['--at x=-0.4:0.2:13', { at: { x: { from: -0.4, to: 0.2, points: 13 } } }],
  ['--at x=-1,0,1 --at alpha=barrier', { at: { x: [-1, 0, 1], alpha: ['barrier'] } }],
  ['--at=x=max(a,b),−2', { at: { x: ['max(a,b)', -2] } }],
  ['--time 0:50:51', { time: { from: 0, to: 50, points: 51 } }],
  ['--set a=-1 --set β=2*a', { set: { a: -1, β: '2*a' } }],
  ['--centre -1e-3 --scale x=2,y=3 --scale z=4', { centre: -0.001, scale: { x: 2, y: 3, z: 4 } }],
  ['--basis hermite --shard 2/3', { basis: 'hermite', shard: { index: 2, count: 3 } }],
  ['--no-histogram --save 007 --all', { histogram: false, save: '007', all: true }],
])('%s is read, before the file or after it', (line, expected) => {
  expect(parse(`${line} 1e3`)).toEqual({ operands: ['1e3'], flags: expected });
  expect(parse(`1e3 ${line}`)).toEqual({ operands: ['1e3'], flags: expected });
});

test.each([
  ['f --samples abc', '--samples: expected a number, not "abc"'],
  ['f --samples abc --samples 2', 'not "abc"'],
  ['f --samples 0x10', 'expected a number'],
  ['f --step 0,1', 'expected a number'],
  ['f --step 1e999', 'expected a number'],
  ['f --workers 0', '--workers: expected a whole number'],
  ['f --workers 1.5', '--workers: expected a whole number'],
  ['f --cutoff 1,,2', 'each side of every comma'],
  ['f --time 0:1', 'FROM:TO:POINTS'],
  ['f --time 0:1:0.1', 'a number of points, not a step'],
  ['f --at x', 'NAME=VALUE'],
  ['f --at x=0 --at x=1', '"x" is given twice'],
  ['f --scale 1 --scale x=2', 'NAME=VALUE'],
  ['f --shard 0/2', 'I from 1 to N'],
  ['f --shard 3/2', 'I from 1 to N'],
  ['f --format jsno', 'Did you mean "json"?'],
  ['f --report f.yaml', 'ending in .html'],
  ['f --sampels 3', 'Did you mean "--samples"?'],
  ['f --targetError=3', 'Did you mean "--target-error"?'],
  ['f --seed-x 3', 'does not take --seed-x'],
  ['f --constructor 1', 'does not take --constructor'],
  ['f -s 1', 'does not take -s'],
  ['f --seed', '--seed needs a value'],
  ['f --save --all', '--save needs a value'],
  ['f --all=maybe', '--all takes no value'],
  ['--seed 1', 'run needs FILE'],
  ['f g', '"g" is one argument too many'],
])('%s is refused', (line, message) => {
  expect(() => parse(line)).toThrow(expect.objectContaining({ name: 'InputError' }));
  expect(() => parse(line)).toThrow(message);
});

test('a file whose name begins with a dash may follow --', () => {
  expect(parse('--seed 1 -- -f.yaml').operands).toEqual(['-f.yaml']);
});

test('the manual names every flag', () => {
  const manual = ['commands', 'scenarios'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join();
  expect(Object.keys(flags).filter((key) => !manual.includes(`\`--${flagName(key)}`))).toEqual([]);
});

test('a printed command is quoted for a shell, and has no queue address', () => {
  const args = ['run', "it's here.yaml", '--queue', 'redis://:secret@h', '--set', 'k=2*a', '--queue=redis://:secret@h'];
  expect(commandLine(args)).toBe(String.raw`dual-ssa run 'it'\''s here.yaml' --set 'k=2*a'`);
});

test('plot files stay in their folder, and apart when case is ignored', () => {
  expect(fileNames(['../../x', 'A', 'a', 'a-2', '<>', 'θ'])).toEqual(['x', 'A', 'a-2', 'a-2-2', 'plot', 'θ']);
});

test('the time left does not count work that a checkpoint held', () => {
  const timeLeft = createForecast();
  expect(timeLeft(0.5, 3)).toBeUndefined();
  expect(timeLeft(0.6, 13)).toBeCloseTo(40);
});
