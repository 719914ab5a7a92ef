import { expect, test } from '@jest/globals';
import { printResult } from '../../src/report/terminal.js';
import { noColour } from '../../src/report/text.js';
import { awkwardName, range, resultOf, rowOf } from './results.js';

const print = (result, all) => printResult(result, { all, paint: noColour });

test('a table lines up values, errors, RK4 and the gap, and says once what the rows share', () => {
  const rows = [
    rowOf({ at: { x: -0.25, alpha: 0 }, mean: 0.672381, stderr: 0.00041, reference: 0.673, truncation: 2e-6 }),
    rowOf({ at: { x: 1, alpha: 0 }, mean: 12.3456, stderr: 0.02, reference: 12.3, truncation: 4.5e-5 }),
  ];
  const bases = [{ variable: 'x', basis: 'hermite', scale: 0.4, centre: 0 }];
  const choices = [{ at: {}, estimator: 'population', replicas: 16, bases, cutoff: [16, 12] }];
  expect(print(resultOf(rows, { choices })).split('\n')).toEqual([
    'observable      x       mean ± stderr       RK4    gap  truncation',
    'X           -0.25   0.67238 ± 0.00041   0.67300  -1.5σ      2.0e-6',
    'X            1     12.346   ± 0.020    12.300    +2.3σ      4.5e-5',
    '',
    'At time = 1, alpha = 0',
    'population estimator; 16 replicas; hermite basis (scale 0.4) for x; box 16 × 12; seed 7; 1,234,567 events',
    'Verdict: agrees. The largest gap from RK4 in 2 rows is 2.3 standard errors.',
    '',
  ]);
});

test('the gap from direct simulation counts both error bars', () => {
  const row = rowOf({ mean: 1, stderr: 0.03, direct: { mean: 0.9, stderr: 0.04, bias: 0 } });
  expect(print(resultOf([row]))).toMatch(/0\.900 ± 0\.040 +\+2\.0σ[^]*gap from direct simulation/);
});

test('a long result keeps every observable at the last time, and says how to get the rest', () => {
  const rows = range(201).flatMap((time) => range(9).map((i) => rowOf({ time, observable: `S${i}` })));
  const text = print(resultOf(rows));
  expect(text).toContain('Showing 36 of 1,809 rows. For the rest add --all');
  expect(text.match(/^ *200 +S\d/gm)).toHaveLength(9);
  expect(print(resultOf(rows), true).match(/±/g)).toHaveLength(1 + 1809);
});

test('200 variables become numbered points, while a swept parameter keeps its column', () => {
  const at = (value, k) => ({ ...Object.fromEntries(range(200).map((i) => [`x${i}`, value])), k });
  const rows = [1, 2].flatMap((k) => [0.5, -0.3].map((value) => rowOf({ at: at(value, k) })));
  const text = print(resultOf(rows, { choices: [{ at: { k: 1 } }, { at: { k: 2 } }] }));
  expect(text).toMatch(/^observable +k +point/);
  expect(text).toMatch(/^X +2 +1 /m);
  expect(text).toContain('Point 2: x0 = -0.3, x1 = -0.3');
  expect(Math.max(...text.split('\n').map((line) => line.length))).toBeLessThan(100);
});

test('samples that are all equal do not pass for an exact value', () => {
  const text = (fields) => print(resultOf([rowOf({ mean: 0.5, stderr: 0, ...fields })]));
  expect(text({ reference: 0.535804703161 })).toMatch(/0\.5 ± 0 +0\.535805\n[^]*Rare outcomes/);
  expect(text({})).toContain('Rare outcomes');
  expect(text({ reference: 0.5 }) + text({ time: 0 })).not.toContain('Rare outcomes');
});

test('points that differ in a late digit stay apart', () => {
  const text = print(resultOf([1, 1.0000001].map((x) => rowOf({ at: { x } }))));
  expect(text).toContain('1.0000001');
});

test('an unreliable result shows no values, and a partial one is never said to agree', () => {
  const rows = [rowOf({ mean: 0.4242 })];
  expect(print(resultOf(rows, { verdict: 'unreliable', reason: 'Noise.' }))).not.toContain('0.42');
  expect(print(resultOf(rows, { partial: true }))).toContain('Verdict: partial.');
  expect(print(resultOf(rows, { shard: { index: 1, count: 2 } }))).toContain('Verdict: partial.');
});

test('names cannot drive the terminal', () => {
  const rows = [0, 1].map((x) => rowOf({ observable: awkwardName, at: { [awkwardName]: x, [`${awkwardName}2`]: 0 } }));
  const text = print(resultOf(rows, { verdict: 'unchecked', reason: awkwardName }));
  expect(text).toContain('<script>');
  expect(text).not.toContain('\x1b');
});
