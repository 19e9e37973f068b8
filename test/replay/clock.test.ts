import { expect, test } from 'vitest';
import { CaptureBatch } from '../../host/formats/capture/batch.js';
import { CaptureClock } from '../../host/replay/capture-clock.js';

const series = (count, micros) => Array.from({ length: count }, (_, index) => micros(index));

/** Times are microseconds, and so are the clock's cycles. */
async function replay(times, batchSize) {
  const batches = series(Math.ceil(times.length / batchSize), (number) => {
    const batch = new CaptureBatch(new Uint8Array(1), batchSize);
    for (const time of times.slice(number * batchSize, (number + 1) * batchSize)) {
      const micros = 1.7e15 + time;
      batch.seconds[batch.count] = Math.floor(micros / 1e6);
      batch.nanoseconds[batch.count++] = (micros % 1e6) * 1000;
    }
    return batch;
  });
  const clock = new CaptureClock(1e6, 1, false);
  const due = [];
  for await (const { count } of clock.time('in', 0, batches))
    for (let index = 0; index < count; index++) due.push(clock.dueAt(index, due.length));
  return { due, warnings: clock.finish().map(({ message }) => message) };
}

test.each([
  [50_000, 3000],
  [50_000, 9000],
  [2000, 3000],
])('a step back of %d us among %d packets costs one gap, however they are read', async (step, count) => {
  const times = series(count, (index) => index * 10 - (index < 1000 ? 0 : step));
  for (const batchSize of [77, 8192]) {
    expect(await replay(times, batchSize)).toEqual({
      due: series(count, (index) => (index < 1000 ? index : index - 1) * 10),
      warnings: [expect.stringContaining('at packet 1,001')],
    });
  }
});

test.each([50_000, -50_000, 3.6e9, -3.6e9])('one time that is off by %d us moves no other', async (error) => {
  const times = series(100, (index) => index * 10 + (index === 3 ? error : 0));
  for (const batchSize of [1, 4, 100]) {
    const due = series(100, (index) => (index === 3 ? 20 : index * 10));
    expect(await replay(times, batchSize)).toEqual({ due, warnings: [] });
  }
});

test.each([
  ['blocks of two lines', (index) => Math.floor(index / 1000) * 5000 + (index % 500) * 10],
  ['two lines with clocks 50 ms apart', (index) => index * 10 - (index % 2) * 50_000],
  ['jitter', (index) => index * 10 + ((index * 7919) % 300)],
  ['bursts between silences', (index) => index * 10 + Math.floor(index / 100) * 50_000],
])('a capture of %s ends at its latest time', async (_name, time) => {
  const times = series(6000, time);
  const { due, warnings } = await replay(times, 500);
  expect([due.at(-1), warnings]).toEqual([Math.max(...times), []]);
});
