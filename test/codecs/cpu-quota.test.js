import { expect, test } from 'vitest';
import { cpuQuota } from '../../lib/codecs/cpu-quota.ts';
import { needsLinuxWith, runModule } from '../support/processes/run.js';

const V1 = { 'cpu/cpu.cfs_period_us': '100000\n' };

test.each([
  ['no cgroups', '', {}, Infinity],
  ['v2, no limit', '0::/\n', { 'cpu.max': 'max 100000\n' }, Infinity],
  ['v2, in a container', '0::/\n', { 'cpu.max': '150000 100000\n' }, 1.5],
  [
    'v2, a tighter ancestor',
    '0::/a/b\n',
    { 'a/cpu.max': '200000 100000\n', 'a/b/cpu.max': '400000 100000\n' },
    2,
  ],
  ['v1, no limit', '1:cpu:/\n', { ...V1, 'cpu/cpu.cfs_quota_us': '-1\n' }, Infinity],
  [
    'v1, mounted at its own group',
    '3:cpuset:/x\n2:cpu,cpuacct:/docker/id\n',
    { ...V1, 'cpu/cpu.cfs_quota_us': '50000\n' },
    0.5,
  ],
])('%s', (_, groups, files, cpus) => {
  const read = (path) =>
    path === '/proc/self/cgroup' ? groups : (files[path.replace('/sys/fs/cgroup/', '')] ?? '');
  expect(cpuQuota(read)).toBe(cpus);
});

test.for([
  ['50000 100000', 0],
  ['299999 100000', 1],
  ['max 100000', 3],
])('on eight cores, a quota of %j allows %i helper threads', ([quota, helpers], context) => {
  needsLinuxWith(context);
  const source = `
    import fs from 'node:fs';
    import os from 'node:os';
    import { encodeToBuffer } from 'sextet';
    os.availableParallelism = () => 8;
    const files = { '/proc/self/cgroup': '0::/', '/sys/fs/cgroup/cpu.max': '${quota}' };
    const { readFileSync } = fs;
    fs.readFileSync = (path, ...rest) => files[path] ?? readFileSync(path, ...rest);
    const before = fs.readdirSync('/proc/self/task').length;
    encodeToBuffer(Buffer.alloc(8e6));
    console.log(fs.readdirSync('/proc/self/task').length - before);`;
  expect(runModule(source, { env: { SEXTET_THREADS: '' } })).toBe(helpers);
});
