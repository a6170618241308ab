// A container's share of the CPUs. Threads beyond it get the whole process throttled, and Node 20's
// `availableParallelism` does not know of it.
import { fs, os } from '../base/builtins.js';

const CGROUPS = '/sys/fs/cgroup';

/** Returns a file's text, or '' if it cannot be read. */
export type ReadFile = (path: string) => string;

function quotaIn(folder: string, isVersion2: boolean, read: ReadFile): number {
  const [quota, period] = isVersion2
    ? read(`${folder}/cpu.max`).split(' ')
    : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
  // No limit is written "max" or -1.
  const cpus = Number(quota) / Number(period);
  return cpus > 0 ? cpus : Infinity;
}

/** In CPUs; Infinity if there is none. The tightest of the group's and its ancestors' applies. */
export function cpuQuota(read: ReadFile): number {
  let least = Infinity;
  for (const [, controllers, path] of read('/proc/self/cgroup').matchAll(
    /^\d+:([^:\n]*):(.*)$/gm,
  )) {
    const isVersion2 = controllers === '';
    if (!isVersion2 && !controllers.split(',').includes('cpu')) continue;
    // A container may see its own group as the root, whatever the path says.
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

export function usableCpus(): number {
  const quota = process.platform === 'linux' ? Math.floor(cpuQuota(readOrEmpty)) : Infinity;
  return Math.min(os().availableParallelism(), quota);
}
