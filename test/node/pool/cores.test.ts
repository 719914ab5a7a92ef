import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from '@jest/globals';
import { usableCores } from '../../../src/node/pool/cores.js';
import { scratch } from '../../support.js';

const path = scratch();

const version2 = (group, quotas, { top = '/', at = '/sys/fs/cgroup' } = {}) => ({
  'proc/self/cgroup': `0::${group}\n`,
  'proc/self/mountinfo':
    '22 1 8:1 / / rw - ext4 /dev/sda1 rw\n' +
    `30 22 0:26 ${top} ${at.replace(' ', '\\040')} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n`,
  ...Object.fromEntries(Object.entries(quotas).map(([folder, text]) => [`${at}${folder}/cpu.max`, `${text}\n`])),
});

const version1 = (group, quotas, top = '/') => ({
  'proc/self/cgroup': `5:cpuset:/other\n4:cpu,cpuacct:${group}\n0::/unified\n`,
  'proc/self/mountinfo':
    '31 25 0:27 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n' +
    '32 25 0:28 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n' +
    `33 25 0:29 ${top} /sys/fs/cgroup/cpu,cpuacct rw master:9 - cgroup cgroup rw,cpu,cpuacct\n`,
  ...Object.fromEntries(
    Object.entries(quotas).flatMap(([folder, quota]) => [
      [`sys/fs/cgroup/cpu,cpuacct${folder}/cpu.cfs_quota_us`, `${quota}\n`],
      [`sys/fs/cgroup/cpu,cpuacct${folder}/cpu.cfs_period_us`, '50000\n'],
    ]),
  ),
});

test.each([
  ['no control groups', {}, 16],
  ['no quota', version2('/', { '': 'max 100000' }), 16],
  ['a container', version2('/', { '': '200000 100000' }), 2],
  ['a fraction of a core', version2('/', { '': '10000 100000' }), 1],
  ['two cores and a half', version2('/', { '': '250000 100000' }), 3],
  ['a quota above the cores', version2('/', { '': '6400000 100000' }), 16],
  ['a tighter parent', version2('/a/b/c', { '/a': '300000 100000', '/a/b/c': '800000 100000' }), 3],
  ['a tighter child', version2('/a/b', { '/a': '800000 100000', '/a/b': '400000 100000' }), 4],
  ["a neighbour's quota", version2('/a/b', { '/a/c': '100000 100000' }), 16],
  ['a mount of one branch', version2('/pod/job', { '/job': '500000 100000' }, { top: '/pod', at: '/my groups' }), 5],
  ['a file that makes no sense', version2('/', { '': '100000 0' }), 16],
  ['version 1 without a quota', version1('/', { '': -1 }), 16],
  ['version 1 in a container', version1('/docker/abc', { '': 100000 }, '/docker/abc'), 2],
  ['version 1, nested', version1('/a/b', { '': -1, '/a': 150000, '/a/b': -1 }), 3],
  ['version 1, outside its mount', version1('/', { '': 200000 }, '/docker/abc'), 4],
])('the threads on 16 cores, with %s', (name, files, threads) => {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(path(`${name}/${file}`)), { recursive: true });
    writeFileSync(path(`${name}/${file}`), text);
  }
  expect(usableCores(16, path(name))).toBe(threads);
});
