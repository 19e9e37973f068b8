// Bursts that skip a FIFO's records: from the writer to the bus, and from the bus to the checker.
export const tests = ['test/laws/busy-links.test.ts', 'test/laws/reference-agrees.test.ts'];

export const mutants = {
  'assembly/source/inlet.ts': {
    'framer-left-behind-unnoticed': [
      'if (framer || this.source.framer.now < this.end)',
      'if (this.source.framer.now < this.end)',
    ],
    'location-free-a-cycle-early': [
      'load<i16>(departure)) < this.phase',
      'load<i16>(departure)) <= this.phase',
    ],
  },
  'assembly/receive/cut-through.ts': {
    'parity-unchecked': ['if (!Dip4.isRight(u32(sum), closing)) return false;', ''],
    'reads-an-edge-too-far': ['lastEdge >= this.endEdge', 'lastEdge > this.endEdge'],
    'reader-never-behind': ['max(this.edge, readyEdge)', 'readyEdge'],
  },
  'assembly/pair/pair.ts': {
    'sink-lags-while-the-host-looks': ['end < unseenUntil &&', 'end <= unseenUntil &&'],
  },
  'assembly/wire/packing.ts': {
    'compare-skips-third-vector': [
      'wrong = v128.or(wrong, v128.xor(v128.xor(c, v128.load(from, 32)), keys));',
      '',
    ],
    'compare-tail-skips-second-vector': [
      'wrong = Packing.addWrong(wrong, b, v128.load(from, 16), keys, keepB);',
      '',
    ],
    'pad-byte-unchecked': ['i32(v128.any_true(wrong)) | pad', 'v128.any_true(wrong)'],
  },
  'assembly/receive/receive-queues.ts': {
    'queue-passed-over-too-long': ['spare * queue.pollsPerUnit', 'spare * queue.pollsPerUnit + 1'],
  },
};
