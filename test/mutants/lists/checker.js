// How arrivals are matched to what was sent. Most of these would count a harmed packet as delivered.
export const tests = [
  'test/soak/outcomes.test.ts',
  'test/soak/checker.test.ts',
  'test/soak/every-byte.test.ts',
  'test/soak/faults.test.ts',
  'test/laws/step-size.test.ts',
  'test/laws/reference-agrees.test.ts',
];

export const mutants = {
  'assembly/receive/assembler.ts': {
    'payload-dip4-overlooked': [
      'if (flags & Flag.Errors) return false;',
      'if (flags & Flag.Errors & ~Flag.PayloadDip4) return false;',
    ],
    'start-time-unchecked': ['(packet.firstWordAt ^ busAt) |', 'i64(0) |'],
    'missing-sop-unchecked': ['select(badStart, badSequel, sop)', 'select(badStart, u64(0), sop)'],
    'longer-packet-accepted': ['if (bytes > packet.size) return false;', ''],
    'shorter-packet-accepted': ['if (bytes < packet.size) return false;', ''],
    'sop-joins-open-packet': ['if (arrival.bytes > 0) this.giveUp(arrival, now);', ''],
    'earlier-flags-forgotten': [
      'arrival.flags |= piece.flags & Flag.Errors;',
      'arrival.flags = piece.flags & Flag.Errors;',
    ],
  },
  'assembly/receive/checker.ts': {
    'flagged-packet-delivered': ['timely && clean && timely.equals', 'timely && timely.equals'],
    'misrouted-packet-delivered': ['intact && onItsChannel', 'intact'],
    'overtaken-packets-not-lost': [
      'if (onItsChannel || queue.oldest === packet) this.loseBefore(packet.channel, packet, now);',
      '',
    ],
    'last-channel-not-written-off': [
      'channel < sendQueues.channels; channel++',
      'channel < sendQueues.channels - 1; channel++',
    ],
    'late-packet-stays-lost': ['queue.counters.add(ChannelCounter.PacketsLost, -1);', ''],
    'content-trusted-near-fault': ['clean && !(timely && this.blame.isExposed(timely, now))', 'clean'],
    'cut-packet-taken-as-duplicate': [
      '!isCut && ledger.wasGenerated(arrival)',
      'ledger.wasGenerated(arrival)',
    ],
    'stray-is-no-harm': ['this.blame.arrival(arrival, now);', ''],
  },
  'assembly/receive/ledger.ts': {
    'duplicate-known-by-key-alone': [
      'Packing.matches(arrival.buffer, generator.noise, key, arrival.bytes)',
      'true',
    ],
    'late-packet-on-any-channel': ['packet.channel !== arrival.channel ||', ''],
  },
  'assembly/receive/expiry.ts': {
    'waiting-packet-written-off': ['!packet.accounted && this.isAwaited(packet)', 'false'],
  },
  'assembly/traffic/packet.ts': {
    'prefix-counts-as-equal': ['bytes === this.size &&', 'bytes <= this.size &&'],
  },
};
