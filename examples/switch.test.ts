import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

test('a stalled output blocks the healthy one behind a shared queue, and not on channels of their own', () => {
  const program = fileURLToPath(new URL('switch.mjs', import.meta.url));
  const printed = execFileSync(process.execPath, [program], { encoding: 'utf8' });
  const [stall, shared, separate] = [...printed.matchAll(/cycle (\d+)/g)].map(([, cycle]) => Number(cycle));
  expect(shared).toBeGreaterThan(stall);
  // 200 packets of 252 cycles, and what the stalled output's buffers take.
  expect(separate).toBeLessThan(300 * 252);
});
