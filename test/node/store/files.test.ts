import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { InputError } from '../../../src/errors.js';
import { seal } from '../../../src/node/store/envelope.js';
import { formatVersion } from '../../../src/node/store/migrate.js';
import { readSaved } from '../../../src/node/store/read.js';
import { claim } from '../../../src/node/store/target.js';
import { scratch } from '../../support.js';

const path = scratch();
afterEach(() => void jest.restoreAllMocks());

const reference = Float64Array.of(0.1 + 0.2, NaN, -Infinity, -0, 5e-324, Number.MAX_VALUE);
const content = {
  engine: '0.1.0',
  seed: 2 ** 53 - 1,
  settings: {},
  scenario: { species: { β: 1, A: 2 }, name: 'NaN' },
  sampled: false,
  findings: [{ samplings: [], check: { reference, sd: reference.subarray(2, 4), step: Infinity } }],
};
const text = seal('solution', content);

function read(bytes) {
  fs.writeFileSync(path('file'), bytes);
  return readSaved('solution', path('file'));
}

test('a file is JSON, and gives back every double and the order of keys', () => {
  expect(JSON.parse(text)).toMatchObject({ format: 'dual-ssa', version: formatVersion, kind: 'solution' });
  expect(read(text)).toEqual(content);
  const reversed = seal('solution', Object.fromEntries(Object.entries(content).reverse()));
  expect(seal('solution', read(reversed))).toBe(reversed);
});

test('a cut at any byte, or a change to any byte, is noticed', () => {
  const bytes = Buffer.from(text);
  for (let i = 0; i < bytes.length; i++) {
    expect(() => read(bytes.subarray(0, i))).toThrow(/cut short/);
    expect(() => read(Buffer.from(bytes).fill(bytes[i] ^ 1, i, i + 1))).toThrow(InputError);
  }
});

test.each([
  [text.replace(`"version":${formatVersion},`, '"version":99,"new":0,'), /format version 99.*Upgrade/],
  [text.replace('"β":1', '"β":7'), /checksum/],
  ['species: { A: 1 }', /not a solution saved by dual-ssa/],
  [seal('checkpoint', {}), /not a solution but a checkpoint/],
  [seal('solution', { ...content, seed: -1 }), /damaged: seed/],
  [seal('solution', { ...content, findings: [{ samplings: [{}] }] }), /damaged: findings.0.samplings.0.plan/],
])('a file that cannot be used says why (%#)', (bytes, message) => {
  expect(() => read(bytes)).toThrow(message);
});

describe('a target', () => {
  test('that is somebody else’s file, or of a newer format, is refused and left alone', () => {
    for (const theirs of ['species: { A: 1 }', '{', text.replace(`"version":${formatVersion}`, '"version":99')]) {
      fs.writeFileSync(path('theirs'), theirs);
      expect(() => claim('solution', path('theirs'))).toThrow(InputError);
      expect(fs.readFileSync(path('theirs'), 'utf8')).toBe(theirs);
    }
  });

  test('is looked at again before it is written', () => {
    const target = claim('solution', path('taken'));
    fs.writeFileSync(path('taken'), 'notes');
    expect(() => target.write(content)).toThrow(/not a solution/);
  });

  test('that is a checkpoint belongs to one run at a time', () => {
    const [first, second] = [claim('checkpoint', path('shared')), claim('checkpoint', path('shared'))];
    for (const seed of [1, 2]) first.write({ seed });
    expect(() => second.write({ seed: 3 })).toThrow(/another run is writing/);
  });

  test('that cannot be written is refused at once', () => {
    expect(() => claim('solution', path('no/such/file'))).toThrow(/cannot write this file: there is no such/);
    expect(() => claim('solution', path())).toThrow(/folder or a device/);
    expect(() => claim('solution', '')).toThrow(/name of a file/);
  });

  test('may be empty or a link, and keeps its permissions', () => {
    fs.writeFileSync(path('real'), '', { mode: 0o600 });
    fs.symlinkSync(path('real'), path('link'));
    claim('solution', path('link')).write(content);
    expect(fs.readFileSync(path('real'), 'utf8')).toBe(text);
    expect(fs.statSync(path('real')).mode & 0o777).toBe(0o600);
  });

  test('on a disk that fills up keeps its old content', () => {
    const target = claim('solution', path('full'));
    target.write(content);
    const write = fs.writeFileSync;
    jest.spyOn(fs, 'writeFileSync').mockImplementationOnce((file, data) => {
      write(file, data.slice(0, 100));
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    });
    expect(() => target.write({ ...content, seed: 2 })).toThrow(/full: cannot write this file: the disk is full/);
    expect(fs.readFileSync(path('full'), 'utf8')).toBe(text);
  });

  test.each([
    ['EPERM', 3, undefined],
    ['EACCES', 1, undefined],
    ['EBUSY', Infinity, /another program is holding it/],
    ['EROFS', 1, /read-only/],
  ])('whose rename fails with %s (%d times) is tried again only while that may help', (code, failures, refusal) => {
    const target = claim('solution', path(code));
    target.write(content);
    const rename = fs.renameSync;
    let tries = 0;
    jest.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
    jest.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
      if (tries++ < failures) throw Object.assign(new Error(code), { code });
      rename(from, to);
    });
    const write = () => target.write({ ...content, seed: 2 });
    if (refusal) expect(write).toThrow(refusal);
    else write();
    expect(readSaved('solution', path(code)).seed).toBe(refusal ? content.seed : 2);
    expect(fs.readdirSync(path()).filter((name) => name.startsWith(`.${code}`))).toEqual([]);
  });

  test('clears the drafts of dead processes only', () => {
    const drafts = [spawnSync(process.execPath, ['--version']).pid, process.ppid].map((pid) => path(`.a.draft-${pid}`));
    for (const draft of drafts) fs.writeFileSync(draft, '{');
    claim('solution', path('a'));
    expect(drafts.map((draft) => fs.existsSync(draft))).toEqual([false, true]);
  });
});
