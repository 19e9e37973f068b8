import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ruleLimits } from '../../host/decode/limits.js';
import { Pair } from '../../host/kernel/pair.js';
import { linkCase, runOptions } from '../laws/cases.js';
import { between } from '../laws/settings.js';
import { check } from './check.js';

const CYCLES = 16_000;

function record(config) {
  const [words, status] = [[], []];
  const pair = new Pair(config, { onWords: (block) => words.push(...block) });
  const { statusCycles } = config.sink;
  pair.startTraffic({ cycles: Infinity, packets: Infinity });
  for (let cycle = statusCycles / 2; cycle < CYCLES; cycle += statusCycles) {
    pair.advanceTo(cycle);
    status.push({ cycle, symbol: pair.probe().status });
  }
  pair.dispose();
  return { words, status };
}

/** Without faults, and with two ends that agree. */
const soundLink = linkCase(1000).map(({ config }) => {
  const { calendar, calendarM, invertMask } = config.source;
  return { ...config, faults: [], phy: undefined, sink: { ...config.sink, calendar, calendarM, invertMask } };
});

test('the model breaks no rule, wherever the recording starts, with or without its status bus', () => {
  const reached = new Set();
  const isClean = (config, starts, size) => {
    const { words, status } = record(config);
    const limits = ruleLimits(config);
    for (const start of [0, ...starts]) {
      const later = status.flatMap(({ cycle, symbol }) =>
        cycle < start ? [] : { cycle: cycle - start, symbol },
      );
      for (const symbols of [later, []]) {
        const { findings, summary } = check({ words: words.slice(start), status: symbols }, { limits }, size);
        expect(findings.slice(0, 3), `from cycle ${start}`).toEqual([]);
        for (const [name, count] of Object.entries(summary.coverage)) if (count > 0) reached.add(name);
      }
    }
  };
  const starts = fc.tuple(between(1, 600), between(1, CYCLES / 2));
  fc.assert(fc.property(soundLink, starts, between(500, 6000), isClean), runOptions(40));
  expect([...reached]).toEqual(
    expect.arrayContaining(['trainingInPacket', 'hungryToSatisfied', 'creditUsedUp', 'statusFrameLost']),
  );
});
