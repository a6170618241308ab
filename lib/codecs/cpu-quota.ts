// Finds how many CPUs the process may use, from which threads.ts takes its default. On Linux, a
// container's control group (cgroup) can set a CPU quota. Threads beyond the quota get the whole
// process throttled, and Node 20's `availableParallelism` does not take it into account.
import { fs, os } from '../base/builtins.js';

const CGROUPS = '/sys/fs/cgroup';

/** Returns a file's text, or '' if it cannot be read. */
export type ReadFile = (path: string) => string;

/** Returns the quota that one cgroup's folder sets, in CPUs, or Infinity if it sets none. */
function quotaIn(folder: string, isVersion2: boolean, read: ReadFile): number {
  const [quota, period] = isVersion2
    ? read(`${folder}/cpu.max`).split(' ')
    : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
  // Version 2 of cgroups writes "max" for no limit, and version 1 writes -1.
  const cpus = Number(quota) / Number(period);
  return cpus > 0 ? cpus : Infinity;
}

/**
 * Returns the process's quota in CPUs, which may be a fraction, or Infinity if there is none. The
 * smallest quota among its cgroup and that cgroup's ancestors is the one that applies.
 */
export function cpuQuota(read: ReadFile): number {
  let least = Infinity;
  for (const [, controllers, path] of read('/proc/self/cgroup').matchAll(
    /^\d+:([^:\n]*):(.*)$/gm,
  )) {
    const isVersion2 = controllers === '';
    if (!isVersion2 && !controllers.split(',').includes('cpu')) continue;
    // The search starts at the root, because a container may see its own cgroup mounted there,
    // whatever the path says.
    let folder = isVersion2 ? CGROUPS : `${CGROUPS}/cpu`;
    for (const name of ['', ...path.split('/').filter(Boolean)]) {
      if (name !== '') folder += `/${name}`;
      least = Math.min(least, quotaIn(folder, isVersion2, read));
    }
  }
  return least;
}

function readOrEmpty(path: string): string {
  try {
    return fs().readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Returns the number of CPUs, or the quota rounded down if that is less. The result can be 0. */
export function usableCpus(): number {
  const quota = process.platform === 'linux' ? Math.floor(cpuQuota(readOrEmpty)) : Infinity;
  return Math.min(os().availableParallelism(), quota);
}
