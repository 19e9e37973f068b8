// What the random cases have reached. A law that holds only on a dead link shows nothing.
import { expect } from 'vitest';

const CALM_CYCLES = 5000;

const EVENT_TYPES = [
  'sourceOutOfFrame',
  'sinkOutOfFrame',
  'almostFull',
  'almostFullCleared',
  'overflow',
  'dip4Error',
  'dip2Error',
  'frameError',
  'sopSpacing',
  'eopWithoutData',
  'payloadWithoutData',
  'dip4Idle',
  'reservedWord',
  'nonZeroAddress',
];
const FLAGS = ['abort', 'dip4Err', 'payloadDip4', 'burstErr', 'payloadErr', 'incomplete', 'noSop'];

function longestGap(cycles) {
  return cycles.reduce((longest, cycle, i) => Math.max(longest, cycle - (cycles[i - 1] ?? cycle)), 0);
}

/** Each state: the least share of cases that must reach it, and how to tell. */
const STATES = {
  'delivers packets': [0.5, ({ packets }) => packets.some(({ flags }) => flags.length === 0)],
  'delivers through the loopback': [
    0.04,
    ({ packets, config }) => config.topology === 'loopback' && packets.length > 0,
  ],
  'sends chained bursts': [
    0.005,
    ({ words }) => longestGap(words.flatMap((word, i) => (word > 0xffff ? i : []))) > 240 * 8 + 1,
  ],
  'fills the Source FIFO': [0.03, ({ readings }) => readings.some((reading) => reading.sourceAlmostFull)],
  'runs out of credit': [0.2, ({ last }) => last.edgesWithoutCredit > 0],
  'holds packets back': [0.03, ({ last }) => last.packetsHeldBack > 0],
  recovers: [0.1, ({ last }) => last.resyncs > 0],
  'idles for long between packets': [
    0.02,
    ({ packets }) => longestGap(packets.map(({ receivedAt }) => receivedAt)) > CALM_CYCLES,
  ],
  'is busy and calm for long': [
    0.03,
    ({ events, last }) => last.now - events.at(-1)?.cycle > CALM_CYCLES && last.dataCycles > last.now / 2,
  ],
  ...Object.fromEntries(
    EVENT_TYPES.map((type) => [type, [0.01, ({ events }) => events.some((event) => event.type === type)]]),
  ),
  ...Object.fromEntries(
    FLAGS.map((flag) => [flag, [0.005, ({ packets }) => packets.some(({ flags }) => flags.includes(flag))]]),
  ),
};

export class Coverage {
  private cases = 0;
  private readonly reached = Object.fromEntries(Object.keys(STATES).map((state) => [state, 0]));

  note(config, run) {
    const facts = { ...run, config, last: run.readings.at(-1) };
    this.cases++;
    for (const [state, [, isReached]] of Object.entries(STATES)) if (isReached(facts)) this.reached[state]++;
  }

  expectEnough() {
    for (const [state, [share]] of Object.entries(STATES)) {
      expect
        .soft(this.reached[state] / this.cases, `share of cases with: ${state}`)
        .toBeGreaterThanOrEqual(share);
    }
  }
}
