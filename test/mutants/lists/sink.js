// The Sink's short paths. Most of these let one kind of error through as if it were sound.
export const tests = [
  'test/laws/sink-errors.test.ts',
  'test/laws/reference-agrees.test.ts',
  'test/laws/step-size.test.ts',
  'test/api/cores-agree.test.ts',
];

export const mutants = {
  'assembly/sink/short-paths.ts': {
    'burst-may-end-off-credit': ['lowBit | (words & (CREDIT_WORDS - 1))', 'lowBit'],
    'abort-taken-as-sound': ['lowBit | (words & (CREDIT_WORDS - 1))', 'words & (CREDIT_WORDS - 1)'],
    'parity-after-idles-unchecked': ['if (!Dip4.isRight(0, word)) break;', ''],
    'eop-after-idles-unchecked': [
      '(word & (PAYLOAD_BIT | EOPS_BITS)) !== PAYLOAD_BIT',
      '!(word & PAYLOAD_BIT)',
    ],
    'reserved-word-taken-as-idle': ['word & (SOP_BIT | ADDRESS_BITS)', 'word & ADDRESS_BITS'],
    'address-in-idle-unchecked': ['word & (SOP_BIT | ADDRESS_BITS)', 'word & SOP_BIT'],
    'repeated-eop-unchecked': ['if (word !== IDLE_WORD) if (run.repeats !== 1) break;', ''],
    'data-after-idles-unchecked': [
      '(burst.control ^ IDLE_WORD) | burst.dataWords',
      'burst.control ^ IDLE_WORD',
    ],
    'repeated-payload-word-unchecked': ['if (burst.repeats !== 1) break;', ''],
    'sops-may-be-seven-apart': [
      'controlAt - sink.lastSopAt < MIN_SOP_SPACING',
      'controlAt - sink.lastSopAt < MIN_SOP_SPACING - 1',
    ],
    'last-sop-forgotten': ['sink.lastSopAt = select(controlAt, sink.lastSopAt, word & SOP_BIT);', ''],
    'starts-before-first-sop': [
      'sink.sync.state < SinkState.SyncData',
      'sink.sync.state < SinkState.SyncWait',
    ],
    'eop-after-training-unchecked': [
      '!(word & EOPS_BITS && Violations.isTraining(sink.lastControl))',
      'true',
    ],
    'empty-burst-unchecked': ['!(word & EOPS_BITS || sink.lastControl & PAYLOAD_BIT)', '!(word & EOPS_BITS)'],
    'pattern-after-payload-word': ['sink.lastControl & PAYLOAD_BIT || sink.inBurst', 'sink.inBurst'],
    'pattern-parity-unchecked': ['if (!Dip4.isRight(sink.sum, TRAINING_CONTROL)) return first;', ''],
    'pattern-data-unchecked': ['TrainingDetector.isTrainingData(run.data, TRAINING_HALF)', 'true'],
  },
  'assembly/sink/filler.ts': {
    'burst-parity-unchecked': ['if (!Dip4.isRight(sum, closing)) return false;', ''],
    'one-location-too-many': ['(fifo.headroom <<', '((fifo.headroom + 1) <<'],
  },
  'assembly/sink/sink-fifo.ts': {
    'sop-backlog-ignored': ['&& this.sopsDoneAt <= lastSopAt + MIN_SOP_SPACING', ''],
  },
};
