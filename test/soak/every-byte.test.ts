// Damages one byte of every other packet on a busy bus, without telling the checker, until each position has had its turn.
import { describe, expect, test } from 'vitest';
import { CTL } from '../api/bus.js';
import { busOf, play } from './links.js';

/** Two bits that are four apart cancel in DIP-4, so only the comparison of the bytes can find them. */
const UNSEEN_BY_PARITY = 0x11;
const LONG = 333;
const PAYLOAD = 0x8000;

/** For each packet of a link with one channel, the cycle of each of its bytes. */
function byteCycles(words) {
  const packets = [];
  let [open, inBurst] = [[], false];
  words.forEach((word, cycle) => {
    if (!(word & CTL)) {
      if (inBurst) open.push(cycle, cycle);
      return;
    }
    const eops = (word >> 13) & 3;
    inBurst = (word & PAYLOAD) !== 0;
    if (eops === 0) return;
    packets.push(eops === 3 ? open.slice(0, -1) : open);
    open = [];
  });
  return packets;
}

/** `positionOf(index, length)` picks the byte of each victim. Returns the totals, and the victims' lengths. */
function damage(settings, observers, bits, positionOf) {
  const victims = byteCycles(busOf(settings).words).filter((_, index) => index % 2 === 1);
  const flips = victims.map((cycles, index) => {
    const position = positionOf(index, cycles.length);
    const mask = position % 2 ? bits : bits << 8;
    return [cycles[position], { kind: 'flip', bus: 'data', mask, cycles: 1, unrecorded: true }];
  });
  const { verdict, totals } = play(settings, flips, observers);
  return { outcome: { verdict, ...totals }, lengths: victims.map(({ length }) => length) };
}

describe.each([
  ['bursts of 16 credits', {}, {}],
  ['one burst a packet', { burstLen: 32, width: 128 }, {}],
  ['paced traffic', { load: '70%' }, {}],
  ['a finite drain', { drain: '80%' }, {}],
  ['partial-burst reads', { sink: { readMode: 'partialBurst' } }, {}],
  ['packets handed to the caller', { burstLen: 32 }, { onPacket() {} }],
  ['a loopback', { link: { topology: 'loopback' } }, {}],
])('with %s', (_, variation, observers) => {
  const settings = { channels: 1, size: LONG, packets: 2 * LONG, ...variation };

  test('the comparison finds damage in each byte of a long packet', () => {
    const { outcome } = damage(settings, observers, UNSEEN_BY_PARITY, (index) => index);
    expect(outcome).toMatchObject({ verdict: 'fail', packetsCorrupt: LONG, packetsDelivered: LONG });
  });

  test('the comparison finds damage in the last byte of each length', () => {
    const mixed = { ...settings, size: '4-131', packets: 2000 };
    const { outcome, lengths } = damage(mixed, observers, UNSEEN_BY_PARITY, (_, length) => length - 1);
    expect(new Set(lengths).size).toBe(128);
    expect(outcome).toMatchObject({ verdict: 'fail', packetsCorrupt: 1000, packetsDelivered: 1000 });
  });
});

test('DIP-4 finds a wrong bit in each byte of a long packet', () => {
  // Idles keep the packets apart, since wrong parity on a shared control word would flag the next one too.
  const { outcome } = damage(
    { channels: 1, size: LONG, packets: 2 * LONG, burstLen: 32, load: '70%' },
    {},
    0x04,
    (index) => index,
  );
  expect(outcome).toMatchObject({ verdict: 'fail', packetsFlagged: LONG, packetsDelivered: LONG });
});
