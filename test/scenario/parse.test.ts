import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { InputError } from '../../host/errors.js';
import { PRESETS, parseScenario, resolvePair, scenarioJsonSchema } from '../../host/scenario/index.js';
import { scenarioTemplate } from '../../host/scenario/schema/template.js';

const starts = [['defaults', {}], ...Object.entries(PRESETS)];

test.each(starts)('%s: is plain JSON that parses again to itself, as does its template', (_, input) => {
  const scenario = parseScenario(input);
  expect(parseScenario(JSON.parse(JSON.stringify(scenario)))).toStrictEqual(scenario);
  expect(parseScenario(parse(scenarioTemplate(input)))).toStrictEqual(scenario);
});

test('the template has a value for every setting', () => {
  expect(scenarioTemplate({})).not.toMatch(/: null|undefined/);
});

test('keys and words may be in any case, and flags may stand at the top', () => {
  const clean = {
    link: { channels: 4, width: 128 },
    sink: { readMode: 'partialBurst' },
    source: { burstLen: 8 },
  };
  const typed = { Channels: '4', WIDTH: 128, SINK: { read_mode: 'PARTIALBURST' }, 'burst-len': 8 };
  expect(parseScenario(typed)).toStrictEqual(parseScenario(clean));
});

test('settings override a scenario and leave it unchanged', () => {
  const base = parseScenario({ duration: '1ms', faults: { events: [{ kind: 'abort', at: '1us' }] } });
  const changed = parseScenario(base, { packets: 5, 'faults.events[0].at': '2us', 'source.burstlen': 64 });
  expect([changed.duration, changed.packets, changed.faults.events[0].at]).toEqual([undefined, 5, '2us']);
  expect(base.faults.events[0].at).toBe('1us');
  expect(resolvePair(changed).config.scheduler.maxBurst1).toBe(128);
});

const circular = { overrides: [] };
circular.overrides.push(circular);

test.each([
  [{ chanels: 4 }, /^chanels: unknown setting; did you mean channels\?/],
  [{ link: { burstLen: 4 } }, /did you mean source\.burstLen/],
  [{ sink: { SnkAFThresAssert: 4 } }, /did you mean afThresAssert/],
  [JSON.parse('{"__proto__": {}}'), /unknown setting/],
  [{ channels: 4, link: { channels: 8 } }, /given twice/],
  [{ version: 2 }, /^version: 2 .*allowed: 1/],
  [{ pairs: 1e6 }, /^pairs: .*1 to 65536/],
  [{ width: 32 }, /^link\.width: .*64, 128/],
  [{ rate: '2Gbps' }, /^link\.rate: .*1250Mbps/],
  [{ userClock: '1MHz' }, /^link\.userClock: is too slow/],
  [{ dataMaxT: 15 }, /^source\.dataMaxT: .*16 to 65535/],
  [{ source: { burstMode: 0, burstLen: 257 } }, /^source\.burstLen: .*1 to 256/],
  [{ source: { afThresAssert: 15 } }, /^source\.afThresAssert: .*16 to 508/],
  [{ sink: { afThresAssert: 20, afThresNegate: 19 } }, /^sink\.afThresNegate: .*20 to 508/],
  [{ sink: { queueBytes: 100, highWatermark: 101 } }, /^sink\.highWatermark/],
  [{ link: { weights: [1, 2] } }, /^link\.weights: .*16 channels/],
  [{ size: [{ size: 0 }] }, /^traffic\.size\[0\]\.size: .*1 to 262144/],
  [{ traffic: { arrivals: 'poisson' } }, /need a load/],
  [{ traffic: { streams: [{}, { load: '1%' }] } }, /^traffic\.streams\[1\]: shares channel 0/],
  [{ load: '5%', traffic: { streams: [{ load: '1%' }] } }, /^traffic\.load: has no effect/],
  [{ faults: { events: [{ kind: 'abort' }] } }, /needs a time/],
  [{ faults: { events: [{ kind: 'abort', at: 0, lanes: 1 }] } }, /events\[0\]\.lanes: does not apply/],
  [{ faults: { events: Array(65).fill({ kind: 'stuckLane' }) } }, /at most 64/],
  [{ pairs: 3, overrides: [{ pairs: 2, traffic: { channels: 16 } }] }, /^overrides\[0\]\.traffic\.channels/],
  [circular, /^overrides\[0\]\.overrides: unknown/],
  [[], /a mapping is needed/],
])('refusal %#: names the setting and what is allowed', (input, message) => {
  expect(() => parseScenario(input)).toThrow(message);
  expect(() => parseScenario(input)).toThrow(InputError);
});

test('the JSON Schema describes each key and requires none', () => {
  const schema = scenarioJsonSchema();
  const { source } = schema.properties;
  expect(source.properties.burstLen).toMatchObject({
    type: 'integer',
    minimum: 1,
    maximum: 1023,
    default: 16,
  });
  expect(Object.values(source.properties).every((key) => key.description)).toBe(true);
  expect([schema.required, source.additionalProperties]).toEqual([undefined, false]);
});
