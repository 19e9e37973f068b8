// The short paths of the scheduler, the Source and the reader. Most of these are wrong by a cycle or a credit.
export const tests = [
  'test/laws/reference-agrees.test.ts',
  'test/laws/step-size.test.ts',
  'test/soak/faults.test.ts',
];

export const mutants = {
  'assembly/traffic/scheduler.ts': {
    'cut-chunk-closes-its-piece': ['cost = credit; inlet.shut();', 'cost = credit;'],
    'credit-overdrawn': ['if (credit < cost) {', 'if (credit + 1 < cost) {'],
    'status-change-overlooked': [
      'min(generator.nextArrivalAt, this.changes.nextAt)',
      'generator.nextArrivalAt',
    ],
    'forced-dip4-error-overlooked': [
      'if (this.abortsOwed | this.dip4ErrorsOwed) inlet.shut();',
      'if (this.abortsOwed) inlet.shut();',
    ],
  },
  'assembly/traffic/generator.ts': {
    'packet-made-after-the-end': ['if (now >= this.stopAt) return false;', ''],
  },
  'assembly/source/source.ts': {
    'stall-ends-without-hysteresis': ['times.at(location + hysteresis)', 'times.at(location)'],
  },
  'assembly/source/framer.ts': {
    'training-a-burst-late': [
      'else if (startAt >= this.trainer.startAt)',
      'else if (startAt > this.trainer.startAt)',
    ],
    'abort-sent-as-eop': [
      'if (piece.flags & ~(Flag.Sop | Flag.Eop)) break;',
      'if (piece.flags & ~(Flag.Sop | Flag.Eop | Flag.Abort)) break;',
    ],
    'pad-bytes-not-counted': ['this.budget.add(Counter.PadBytes, padBytes);', ''],
  },
  'assembly/receive/reader.ts': {
    'half-location-not-freed': ['locations += (beats + 1) >> 1;', 'locations += beats >> 1;'],
    'strip-read-into-full-queue': ['hasRoom && this.isRecent(strip)', 'this.isRecent(strip)'],
  },
  'assembly/sink/strips.ts': {
    'strip-ignores-second-last-location': ['max(byLast, max(byFirst, bySecondLast))', 'max(byLast, byFirst)'],
  },
};
