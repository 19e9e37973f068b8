// Node 20 counts the cores that a process may run on, but not the share of their time that its container may use.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function read(...path: string[]): string {
  try {
    return readFileSync(join(...path), 'utf8');
  } catch {
    return '';
  }
}

/** In cores, under version 2 of Linux's control groups or under version 1. */
function quotaOf(group: string): number {
  const text =
    read(group, 'cpu.max') || `${read(group, 'cpu.cfs_quota_us')} ${read(group, 'cpu.cfs_period_us')}`;
  const [quota = 0, period = 0] = text.trim().split(/\s+/).map(Number);
  return quota > 0 && period > 0 ? quota / period : Infinity;
}

/** The tightest CPU quota on this process's control group and those above it, in cores. Infinity without one. */
export function cpuQuota(root = '/'): number {
  const quotas = read(root, 'proc/self/cgroup')
    .split('\n')
    .flatMap((line) => {
      const [, controllers, path = ''] = /^\d+:([^:]*):(.*)/.exec(line) ?? [];
      if (controllers !== '' && !controllers?.split(',').includes('cpu')) return [];
      const names = path.split('/');
      return names.map((_, depth) =>
        quotaOf(join(root, 'sys/fs/cgroup', controllers, ...names.slice(0, depth + 1))),
      );
    });
  return Math.min(...quotas);
}

export function usableCores(): number {
  return Math.min(availableParallelism(), Math.ceil(cpuQuota()));
}
