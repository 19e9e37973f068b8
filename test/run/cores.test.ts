import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { cpuQuota } from '../../host/executors/cores.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();

test.each([
  ['a container', '0::/', { 'cpu.max': '150000 100000\n' }, 1.5],
  ['no limit', '0::/', { 'cpu.max': 'max 100000\n' }, Infinity],
  ['a limit further up', '0::/a/b', { 'a/cpu.max': '200000 100000\n', 'a/b/cpu.max': '400000 100000\n' }, 2],
  [
    'version 1, where a container sees its own group as the root',
    '3:cpuset:/docker/1\n2:cpu,cpuacct:/docker/1',
    { 'cpu,cpuacct/cpu.cfs_quota_us': '50000\n', 'cpu,cpuacct/cpu.cfs_period_us': '100000\n' },
    0.5,
  ],
  [
    'version 1 with no limit',
    '1:cpu:/',
    { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' },
    Infinity,
  ],
  ['a system without control groups', '', {}, Infinity],
])('the CPU quota of %s', (root, groups, limits, cores) => {
  const files = Object.entries(limits).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]);
  for (const [name, text] of [['proc/self/cgroup', `${groups}\n`], ...files]) {
    mkdirSync(dirname(file(`${root}/${name}`)), { recursive: true });
    file(`${root}/${name}`, text);
  }
  expect(cpuQuota(file(root))).toBe(cores);
});
