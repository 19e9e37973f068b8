// Whether a fault explains harm. Most of these would excuse too much, and so give a false PASS.
export const tests = [
  'test/soak/excuses.test.ts',
  'test/results/control-runs.test.ts',
  'test/results/blame.test.ts',
  'test/soak/checker.test.ts',
  'test/soak/faults.test.ts',
  'test/laws/faults-hide-nothing.test.ts',
];

export const mutants = {
  'assembly/faults/disturbances.ts': {
    'earlier-fault-excuses': [
      'interval.to >= earliest && interval.from <= latest',
      'interval.from <= latest',
    ],
    'later-fault-excuses': ['interval.to >= earliest && interval.from <= latest', 'interval.to >= earliest'],
    'excuse-a-cycle-longer': [
      'log.reach = burstCycles + EDGE_CYCLES;',
      'log.reach = burstCycles + EDGE_CYCLES + 1;',
    ],
    'time-between-faults-excused': ['from <= interval.to + this.reach &&', ''],
    'excuse-never-ends': ['this.ongoingSince = NEVER; this.horizon = this.latest + this.reach;', ''],
    'forgotten-fault-excuses-nothing': ['|| earliest <= this.forgottenUpTo', ''],
  },
  'assembly/pair/recoveries.ts': {
    'any-loss-of-frame-excuses': ['else if (this.disturbances.leadsUpTo(at))', 'else'],
  },
  'assembly/pair/injector.ts': {
    'reset-does-not-explain-fifo': ['fifo.ring.hasClosed || fifo.piece ? fifo.oldest.busAt : now', 'now'],
  },
  'assembly/receive/cause.ts': {
    'excuse-lasts-until-judged': ['this.actsDownstream ? now - EDGE_CYCLES - 1 : endAt', 'now'],
    'any-stray-is-a-remainder': ['if (!(arrival.flags & Flag.NoSop)) return false;', ''],
    'remainder-excused-for-ever': ['> Cause.deliveredOn(arrival.channel)', '> 0'],
  },
  'assembly/receive/blame.ts': {
    'forced-abort-unexplained': ['packet.forced ||', ''],
    'spilled-packet-excused': [
      'this.noteUnexplained(Finding.SpilledPackets, Finding.FirstSpillHarmAt, packet.channel, at);',
      '',
    ],
    'first-harm-is-the-last': ['if (at >= this.findings.at(firstAt)) return;', ''],
    'whole-packet-is-surplus': ['arrival.bytes - packet.size', 'arrival.bytes'],
  },
  'assembly/receive/checker.ts': {
    'blind-share-omits-intact-packets': ['packet.firstWordAt <= this.disturbances.horizon', 'false'],
  },
  'assembly/faults/spills.ts': {
    'spills-not-counted': ['this.count++;', ''],
    'surplus-never-used-up': ['this.spareCredits--;', '{}'],
    'false-grant-counts-double': [
      'this.spareCredits += this.creditsAGrant;',
      'this.spareCredits += 2 * this.creditsAGrant;',
    ],
  },
  'host/jobs/blame.ts': {
    'safe-link-never-controlled': [
      'findings.spills === 0 && isSafeByDesign(config)',
      'isSafeByDesign(config)',
    ],
    'no-control-without-spills': ['findings.spills === 0 && isSafeByDesign(config)', 'findings.spills === 0'],
    'stalls-not-controlled': ['? [stalls, holdUps] : [stalls]', '? [stalls, holdUps] : []'],
    'backlog-not-controlled': ['? [stalls, holdUps] : [stalls]', '? [stalls] : [stalls]'],
    'failed-control-still-excuses': [
      'if (controls.some(({ failures }) => failures.length > 0)) return undefined;',
      '',
    ],
    'backlog-excuses-small-queues': [
      'config.faults.length > 0 && hasRoomyQueues(config)',
      'config.faults.length > 0',
    ],
    'backlog-without-faults': [
      'config.faults.length > 0 && hasRoomyQueues(config)',
      'hasRoomyQueues(config)',
    ],
  },
  'host/scenario/resolve/margins.ts': {
    'lanes-taken-as-safe': ['!phy &&', ''],
    'slow-sink-taken-as-safe': ['sinkKeepsUp(config) &&', ''],
  },
};
