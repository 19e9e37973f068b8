import type { CoreConfig, LinkConfig } from '../../host/kernel/config.js';

/** A link with room to spare: 700 Mb/s a pin, a 250 MHz user clock, no traffic and no faults. */
export function plainConfig(channels = 4, width: 64 | 128 = 64): LinkConfig {
  const calendar = Array.from({ length: channels }, (_, channel) => channel);
  const core: CoreConfig = {
    width,
    userClock: { cycles: 14, edges: 5 },
    afThresAssert: 32,
    afThresNegate: 40,
    calendar,
    calendarM: 1,
    statusCycles: 8,
    invertMask: 0,
  };
  return {
    seed: 1,
    channels,
    topology: 'pair',
    source: {
      ...core,
      burstLen: 16,
      burstMode: 1,
      dataMaxT: 4000,
      alphaData: 3,
      numDip2Errors: 3,
      numDip2Matches: 3,
      statusMode: 'addressable',
    },
    sink: {
      ...core,
      readMode: 'fullBurst',
      fifoAFMode: 1,
      numDip4Errors: 3,
      numTrainSequences: 3,
      rsClkPhase: 0,
    },
    scheduler: { maxBurst1: 64, maxBurst2: 32, sendQueueBytes: 65536, weights: calendar.map(() => 1) },
    queues: { capacity: 32768, lowWatermark: 4096, highWatermark: 8192, pollCycles: 64, drain: null },
    streams: [],
    faults: [],
  };
}
