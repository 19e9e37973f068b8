import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { inlineExecutor as executor } from '../../host/executors/executor.js';
import { runJob } from '../../host/jobs/run-job.js';
import { formatHtml } from '../../host/report/html/index.js';
import { run } from '../../host/run/run.js';
import { soak } from '../../host/soak/soak.js';
import { sweep } from '../../host/sweep/sweep.js';
import { Ramps } from '../../host/timeline/curves.js';
import { timelineAtOnce, timelineOf } from '../../host/timeline/retrace.js';
import { Sampler } from '../../host/timeline/sampler.js';
import { Subject } from '../../host/timeline/subject.js';
import { layout } from '../formats/captures.js';
import { between } from '../laws/settings.js';
import { scratchFolder } from '../tools.js';

const file = scratchFolder();
const runHere = (scenario, options) => run(scenario, { workers: 1, ...options });
const stepAt = ({ times, values }, time) => values[times.findLastIndex((each) => each <= time)];
function levelAt({ times, values }, time) {
  const at = times.findLastIndex((each) => each <= time);
  const share = (time - times[at]) / (times[at + 1] - times[at]) || 0;
  return values[at] + share * ((values[at + 1] ?? values[at]) - values[at]);
}
const focusOf = ({ channels, focus }) => channels.find(({ channel }) => channel === focus);
const firstEvent = ({ events }, type) => events.find((event) => event.type === type).from;

/** The port sends 4 bytes a cycle, twice what the bus brings. */
const fastPort = { channels: 2, rate: '22.4Gbps', startBytes: 512 };
const UNDERRUN = {
  duration: '100us',
  channels: 3,
  size: 1500,
  traffic: { channels: 2 },
  sink: { ports: [fastPort] },
};
const OVERFLOW = {
  duration: '100us',
  channels: 4,
  drain: '30%',
  sink: { queueBytes: 2048, highWatermark: 1800, afThresAssert: 16 },
};

test("an under-run shows as its channel's queue falling to nothing at the line rate", async () => {
  const result = await runHere(UNDERRUN);
  const timeline = timelineAtOnce(JSON.parse(JSON.stringify(result)));
  const { at, label } = timeline.moment;
  const { receiveQueue, sinkPort, sourceStatus, credit } = focusOf(timeline);
  expect([label, timeline.firstCycle + at, timeline.focus]).toEqual([
    'under-run',
    result.failures[0].cycle,
    2,
  ]);
  expect([stepAt(sinkPort, at - 1), stepAt(sinkPort, at), firstEvent(timeline, 'underrun')]).toEqual([
    'sending',
    'dry',
    at,
  ]);
  expect(levelAt(receiveQueue.level, at)).toBe(0);
  expect(Math.abs(levelAt(receiveQueue.level, at - 21) - 4 * 20)).toBeLessThan(5);
  expect(receiveQueue.marks).toContainEqual(['startBytes', 512]);
  expect([stepAt(sourceStatus, 0), stepAt(sourceStatus, at)]).toEqual([2, 0]);
  expect([credit.values[0], Math.max(...credit.values)]).toEqual([0, result.settings.source.maxBurst1]);
  // 1500 bytes are five bursts of 128 words and one of 110, each after a control word.
  const bursts = timeline.bursts.filter(([, , channel]) => channel === 2).slice(0, 6);
  expect(bursts.map(([from, to, , ...ends]) => [to - from, ...ends])).toEqual([
    [129, true, false],
    ...Array(4).fill([129, false, false]),
    [111, false, true],
  ]);
});

test('an overflow shows a full Sink FIFO behind a full queue', async () => {
  const timeline = timelineAtOnce(await runHere(OVERFLOW));
  const at = firstEvent(timeline, 'overflow');
  expect(Math.abs(at - timeline.moment.at)).toBeLessThan(1000);
  expect(levelAt(timeline.sinkFifo.level, at)).toBeGreaterThanOrEqual(509);
  expect(Math.max(...focusOf(timeline).receiveQueue.level.values)).toBeGreaterThan(2048 - 256);
});

test.each([UNDERRUN, OVERFLOW, { packets: 300, channels: 40, ber: 1e-4, link: { topology: 'loopback' } }])(
  'sampling changes nothing: %#',
  async (scenario) => {
    const result = await runHere(scenario);
    const { job, config, window } = new Subject(result);
    const sampler = new Sampler(config, window);
    expect((await runJob(job, sampler)).digest).toBe(result.digest);
    expect(sampler.hasPayload).toBe(true);
  },
);

test("a soak's timeline is of the pair and epoch that failed", async () => {
  const sparse = { ...UNDERRUN, load: '0.05%', traffic: { channels: 2, arrivals: 'poisson' }, sink: {} };
  const scenario = {
    ...sparse,
    duration: '4ms',
    pairs: 2,
    overrides: [{ pairs: 1, sink: { ports: [fastPort] } }],
  };
  const result = await soak(scenario, { epoch: '1ms', executor, state: file('state') });
  const failure = result.failures.at(-1);
  const timeline = timelineAtOnce({ ...result, failures: [failure] });
  expect([failure.pair, failure.epoch > 0]).toEqual([1, true]);
  expect(timeline.events).toContainEqual(
    expect.objectContaining({ type: 'underrun', from: timeline.moment.at }),
  );
});

test('a failure that the faults hide is shown without them', async () => {
  const result = await runHere({
    ...UNDERRUN,
    faults: { events: [{ kind: 'bitError', every: '1us' }] },
  });
  const timeline = timelineAtOnce(result);
  expect([result.failures[0].controlRun, firstEvent(timeline, 'underrun')]).toEqual([
    'faultless',
    timeline.moment.at,
  ]);
});

test.each([
  [
    'stuck',
    { channels: 2, packets: 1000, faults: { events: [{ kind: 'stall' }] }, traffic: { channels: 0 } },
    'last payload',
  ],
  ['seldom used', { duration: '10ms', load: '1100pps' }, undefined],
])('the window of a link that is %s has its last payload', async (_, scenario, label) => {
  const { bursts, moment } = timelineAtOnce(await runHere(scenario));
  expect([bursts.some(([, , channel]) => channel !== null), moment?.label]).toEqual([true, label]);
});

test('a capture has a timeline while its file is at hand, and otherwise the page says why not', async () => {
  const { header, record } = layout();
  const pcap = file('three.pcap', Buffer.concat([header(), ...Array(3).fill(record(Buffer.alloc(1500)))]));
  const result = await runHere({ channels: 1, sink: { ports: [{ ...fastPort, channels: 0 }] } }, { pcap });
  const timeline = await timelineOf(result, { pcap });
  expect(firstEvent(timeline, 'underrun')).toBe(timeline.moment.at);
  expect(timeline.bursts.filter(([, , , hasSop]) => hasSop)).toHaveLength(3);
  expect(formatHtml(result)).toContain('needs its packets again');
  await runHere(result.scenario, { pcap, html: file('capture.html') });
  expect(readFileSync(file('capture.html'), 'utf8')).toContain('"label":"under-run"');
});

test('a stored result of the first release gets a timeline and its settings', () => {
  const stored = JSON.parse(readFileSync('test/released/records/fb822f7/stored/result.json', 'utf8'));
  expect(formatHtml(stored)).toMatch(/"bursts":\[\[.*<dt>maxBurst2</s);
});

test("a sweep's page has the timeline of the point that failed", async () => {
  const result = await sweep(UNDERRUN, { vary: { 'sink.ports[0].startBytes': 'packet,512' }, executor });
  expect(formatHtml(result)).toMatch(/Timeline at sink.ports\[0\].startBytes=512.*"label":"under-run"/s);
});

test('the lines between the corners of a level stay within one of every sample, and are exact at zero', () => {
  const property = fc.property(
    fc.array(fc.oneof(between(0, 3), between(0, 300)), { minLength: 1 }),
    (levels) => {
      const ramps = new Ramps();
      for (const [time, level] of levels.entries()) ramps.add(time, level);
      const curve = ramps.finish(levels.length);
      for (const [time, level] of levels.entries())
        expect(Math.abs(levelAt(curve, time) - level)).toBeLessThanOrEqual(level === 0 ? 0 : 1 + 1e-9);
    },
  );
  fc.assert(property, { seed: 42, numRuns: 300 });
});
