// Test cases for the loopback design. Run them with: npx vitest run examples/testbench.test.ts
import { TestBench } from 'spi42';
import { expect, test } from 'vitest';

test('a packet comes back, and an aborted one comes back aborted', () => {
  const bench = new TestBench({ design: { channels: 4 }, dataType: 'incremental' });
  bench.sendPacket(0, 5);
  bench.sendUserData(1, 32, { sop: true });
  bench.sendIdles(10);
  bench.sendUserData(1, 8, { err: true });
  bench.finish();

  expect(bench.packets).toMatchObject([
    { channel: 0, data: Uint8Array.of(0, 1, 2, 3, 4), aborted: false },
    { channel: 1, aborted: true },
  ]);
});

test('a satisfied channel is passed back, and holds data up', () => {
  const bench = new TestBench({ checkRStat: true }).start();
  bench.sendStatus(3, 'satisfied');
  bench.drain();

  expect(bench.getStatus(3)).toBe('satisfied');
  expect(bench.sendPacket(3, 64)).toBeNull();
  expect(bench.sendPacket(2, 64)).toHaveLength(64);
  bench.finish();
});

test('random traffic and requests, over a board with skew', () => {
  const laneSkewPs = Array.from({ length: 17 }, (_, lane) => 100 * lane);
  const bench = new TestBench({ design: { sink: { alignment: 'dynamic' }, faults: { laneSkewPs } } });
  const oneIn = (odds) => bench.random(odds) === 0;
  const [channel, bytes] = [() => bench.random(16), () => 1 + bench.random(255)];
  const tasks = [
    () => bench.sendPacket(channel(), bytes()),
    () => bench.sendUserData(channel(), bytes(), { sop: oneIn(2), eop: oneIn(2), err: oneIn(2) }),
    () => bench.sendIdles(1 + bench.random(10)),
    () => bench.sendTraining(1 + bench.random(10)),
  ];
  const requests = ['idleRequest', 'trainingRequest', 'dip4Request', 'dip2Request', 'snkDip2ErrRequest'];

  bench.start();
  for (let step = 0; step < 1000; step++) {
    for (const request of requests) bench.signals[request] = bench.signals[request] ? !oneIn(5) : oneIn(100);
    tasks[bench.random(tasks.length)]();
  }
  // A last whole packet pushes out any burst that has no EOP.
  bench.reset();
  bench.sendPacket(0, 64);
  bench.finish();

  expect(bench.packets.length).toBeGreaterThan(300);
});
