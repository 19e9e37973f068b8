// A scenario file that lists every setting. It is made from the schema, so it cannot fall behind.
import { stringify } from 'yaml';
import * as z from 'zod';
import { type Mapping, unwrap } from '../normalize.js';
import { type ScenarioInput, scenarioSchema } from './schema.js';

const COMMENT_COLUMN = 34;
const HEADER = [
  '# An spi42 scenario. Remove the # before a setting to change it. The values shown are the defaults, unless marked as examples.',
  '# `spi42 schema` prints a JSON Schema, from which editors can complete and check this file.',
];

/** For the settings that have no fixed default, by whole key or by name. */
const EXAMPLES: Mapping = {
  name: 'My link',
  duration: '10ms',
  packets: 100000,
  weights: [4, 4, 1, 1],
  calendar: [0, 1, 0, 2],
  calendarLen: 16,
  calendarM: 1,
  width: 128,
  userClock: '200MHz',
  'source.afThresAssert': 256,
  'source.afThresNegate': 446,
  'sink.afThresAssert': 128,
  'sink.afThresNegate': 160,
  maxBurst1: 64,
  maxBurst2: 32,
  readMode: 'fullBurst',
  queueBytes: '16KiB',
  lowWatermark: '2KiB',
  highWatermark: '4KiB',
  pollCycles: 512,
  'source.ports': [{ channels: '0-3', rate: '1Gbps', overhead: 20 }],
  'sink.ports': [{ channels: '0-2', rate: '1Gbps', overhead: 20, startBytes: 512 }],
  clockPhase: 64,
  laneSkewPs: [0, 0, 0, 0, 0, 300, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  laneJitterPs: 200,
  laneDriftPs: 100,
  laneDriftPeriod: '100ms',
  onTime: '10us',
  offTime: '30us',
  channels: '0-3',
  streams: [{ name: 'voice', channels: 0, size: 200, load: '5%' }],
  events: [{ kind: 'outage', at: '1ms', duration: '5us' }],
  maxLoss: '0.01%',
  minThroughput: '5Gbps',
  maxP99: '20us',
  maxLatency: '100us',
  maxLostLineTime: '0.1%',
  maxOverruns: 0,
  maxUnderruns: 0,
  maxHeldBack: 0,
  overrides: [{ pairs: 1, link: { width: 128 } }],
};

function inline(value: unknown): string {
  return stringify(value, { collectionStyle: 'flow', lineWidth: 0, flowCollectionPadding: false }).trim();
}

function lines(schema: z.ZodObject, given: Mapping, section?: string): string[] {
  return Object.entries(schema.shape).flatMap(([key, field]) => {
    const inner = unwrap(field);
    if (inner instanceof z.ZodObject) {
      return ['', `# ${field.description}`, `${key}:`, ...lines(inner, (given[key] ?? {}) as Mapping, key)];
    }
    const initial = field.parse(undefined);
    const isExample = given[key] === undefined && (initial === undefined || Array.isArray(initial));
    const value =
      given[key] ?? (isExample ? (EXAMPLES[`${section}.${key}`] ?? EXAMPLES[key] ?? null) : initial);
    const setting = `${section ? '  ' : ''}${given[key] === undefined ? '# ' : ''}${key}: ${inline(value)}`;
    const line = `${setting.padEnd(COMMENT_COLUMN)} # ${field.description}${isExample ? ' (example)' : ''}`;
    return !section && Array.isArray(value) ? ['', line] : [line];
  });
}

export function scenarioTemplate(start: ScenarioInput): string {
  return `${[...HEADER, ...lines(scenarioSchema, { version: 1, ...start })].join('\n')}\n`;
}
