// The vector passes over payload, parity and status.
export const tests = [
  'test/soak/every-byte.test.ts',
  'test/laws/sink-errors.test.ts',
  'test/laws/reference-agrees.test.ts',
  'test/laws/step-size.test.ts',
  'test/soak/checker.test.ts',
];

const loopCompare = (offset) =>
  `wrong = v128.or(wrong, v128.xor(v128.xor(v128.load(actual${offset}), v128.load(from${offset})), keys));`;
const tailCompare = (offset) =>
  `wrong = Packing.addWrong(wrong, v128.load(actual${offset}), v128.load(from${offset}), keys, v128.load(keep${offset}));`;

export const mutants = {
  'assembly/wire/packing.ts': {
    'compare-skips-fourth-vector': [loopCompare(', 48'), ''],
    'compare-forgets-earlier-groups': [
      loopCompare(''),
      'wrong = v128.xor(v128.xor(v128.load(actual), v128.load(from)), keys);',
    ],
    'compare-tail-skips-third-vector': [tailCompare(', 32'), ''],
    'compare-skips-last-byte': [
      'const keep = KEEP + GROUP_BYTES - left; wrong =',
      'const keep = KEEP + GROUP_BYTES - left + 1; wrong =',
    ],
    'compare-skips-odd-last-byte': [
      'const keep = KEEP + GROUP_BYTES - left; wrong =',
      'const keep = KEEP + GROUP_BYTES - (left & ~1); wrong =',
    ],
    'compare-needs-every-lane-wrong': ['!v128.any_true(wrong)', '!i64x2.all_true(wrong)'],
    'pad-byte-not-cleared': [
      'const keep = KEEP + GROUP_BYTES - left; const last',
      'const keep = KEEP + GROUP_BYTES - ((left + 1) & ~1); const last',
    ],
    'parity-skips-fourth-vector': ['v128.xor(v128.xor(a, b), v128.xor(c, d))', 'v128.xor(v128.xor(a, b), c)'],
    'parity-forgets-earlier-groups': ['lanes = v128.xor(lanes, group);', 'lanes = group;'],
    'last-word-not-swapped': ['13, 12, 15, 14', '13, 12, 14, 15'],
    'copy-omits-key': [
      'v128.store(to, v128.xor(v128.load(from, 48), keys), 48);',
      'v128.store(to, v128.load(from, 48), 48);',
    ],
  },
  'assembly/wire/parity.ts': {
    'dip2-run-swaps-wrong-symbols': ['0x5555 << (count & 1)', '0x5555 << (~count & 1)'],
    'dip2-run-omits-sixteenth': ['const all = (1 << count) - 1;', 'const all = ((1 << count) - 1) & 0x7fff;'],
  },
  'assembly/sink/training-detector.ts': {
    'training-skips-last-word': [
      'ctz(~i8x16.bitmask(same)) >= words',
      'ctz(~i8x16.bitmask(same)) >= words - 1',
    ],
  },
  'assembly/status/receiver.ts': {
    'status-run-passes-a-change': ['v128.or(framing, news)', 'framing'],
    'status-run-keeps-framing-count': [
      'this.position = position; this.framingRun = 0;',
      'this.position = position;',
    ],
    'status-run-passes-any-dip2': [
      'load<u16>(from + count) === u16(code | (Status.Framing << 8))',
      'load<u8>(from + count + 1) === u8(Status.Framing)',
    ],
  },
  'assembly/source/departures.ts': {
    'departure-frees-a-cycle-early': [
      'i16x8.splat(i16(cycle - this.start))',
      'i16x8.splat(i16(cycle + 1 - this.start))',
    ],
    'departures-stop-at-17': [
      'if (locations <= DEPARTURE_LANES) return;',
      'if (locations <= DEPARTURE_LANES + 1) return;',
    ],
  },
};
