// Node counts the cores that a process may run on. A container is more often limited by a quota of CPU time, and
// threads beyond it only take memory and are throttled.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

/** The threads that can run at once. A quota of 1.5 cores takes two to use up. `root` holds `/proc` and `/sys`. */
export function usableCores(cores: number = availableParallelism(), root = '/'): number {
  function read(...path: string[]): string {
    try {
      return readFileSync(posix.join(root, ...path), 'utf8').trim();
    } catch {
      return '';
    }
  }
  const quotas = cpuGroups(read('proc/self/cgroup'), read('proc/self/mountinfo')).map((folder) => {
    const both = read(folder, 'cpu.max') || `${read(folder, 'cpu.cfs_quota_us')} ${read(folder, 'cpu.cfs_period_us')}`;
    const [quota, period] = both.split(' ').map(Number);
    return Math.ceil(quota / period);
  });
  // No limit is written as "max" in version 2 of cgroups, and as -1 in version 1.
  return Math.min(cores, ...quotas.filter((quota) => quota >= 1));
}

/** The folders of the control groups whose quotas bind this process: its own, and those above it that it can see. */
function cpuGroups(memberships: string, mounts: string): string[] {
  const groups = [...memberships.matchAll(/^\d+:([^:\n]*):(.*)$/gm)];
  const namesCpu = (list: string): boolean => list.split(',').includes('cpu');
  const version1 = groups.find(([, controllers]) => namesCpu(controllers));
  const group = (version1 ?? groups.find(([, controllers]) => controllers === ''))?.[2];
  if (group === undefined) return [];

  return [...mounts.matchAll(/^(?:\S+ ){3}(\S+) (\S+) .*? - (cgroup2?) \S* (\S+)$/gm)]
    .filter(([, , , type, options]) => (version1 ? type === 'cgroup' && namesCpu(options) : type === 'cgroup2'))
    .flatMap(([, top, mountPoint]) => {
      // A container's mount shows only its own branch of the tree, which its path may or may not start with.
      const below = posix.relative(unescaped(top), group).split('/').filter(Boolean);
      const steps = below.includes('..') ? [] : below;
      return ['', ...steps].map((_, depth) => posix.join(unescaped(mountPoint), ...steps.slice(0, depth)));
    });
}

/** The list of mounts writes a space as `\040`. */
const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
