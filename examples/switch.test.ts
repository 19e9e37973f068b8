import { expect, test } from 'vitest';
import { finishTime, STALL_CYCLES } from './switch.js';

test('a stalled output blocks the healthy one behind a shared queue, and not on channels of their own', () => {
  const [shared, separate] = [finishTime(false), finishTime(true)];
  console.log(
    `the healthy output is done after ${shared} cycles with one queue, and ${separate} with two channels`,
  );
  expect(shared).toBeGreaterThan(STALL_CYCLES);
  // 200 packets of 252 cycles, and what the stalled output's buffers take.
  expect(separate).toBeLessThan(300 * 252);
});
