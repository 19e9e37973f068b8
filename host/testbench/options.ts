// The test bench's options, which are the constants of the guide's Table 8-1.
import * as z from 'zod';
import { InputError } from '../errors.js';
import type { LinkConfig } from '../kernel/config.js';
import { parseScenario, resolvePair, type ScenarioOptions, SettingError } from '../scenario/index.js';
import { whole, yesOrNo } from '../scenario/schema/fields.js';
import { ALL_DATA_LINES } from '../scenario/schema/limits.js';

const DATA_TYPES = 'allowed: incremental, random, or a Uint8Array that is not empty';

export interface TestBenchOptions {
  /** The two cores and the lanes, as in a scenario. */
  design?: ScenarioOptions;
  /** Patterns in each periodic training sequence on RDat; 0 turns them off. By default 3. */
  snkAlphaData?: number;
  /** Cycles between those sequences; 0 turns them off. By default 4000. */
  snkDataMaxT?: number;
  /** One control word ends a packet and begins the next burst. */
  mergePayload?: boolean;
  /** Data for a channel that RStat shows as satisfied is not sent. */
  checkRStat?: boolean;
  /** Where payload comes from: a count for each channel, random bytes (the default), or these bytes over and over. */
  dataType?: 'incremental' | 'random' | Uint8Array;
  randomSeed?: number;
  /** Training patterns on TDat before TStat carries status. By default 3. */
  dataNumTrainSeq?: number;
  /** Lines that the board inverts on the way to the Sink, with Ctl in bit 16. By default the Sink's `invertMask`. */
  rDatInvertMask?: number;
  /** Lines that the board inverts on the way from the Source. By default the Source's `invertMask`. */
  tDatInvertMask?: number;
}

const schema = z.strictObject({
  design: z.unknown().optional(),
  snkAlphaData: whole(0, 255).default(3),
  snkDataMaxT: whole(0, 65535).default(4000),
  mergePayload: yesOrNo.default(false),
  checkRStat: yesOrNo.default(false),
  dataType: z
    .union([z.literal(['incremental', 'random']), z.instanceof(Uint8Array)], { error: DATA_TYPES })
    .refine((data) => data.length > 0, DATA_TYPES)
    .default('random'),
  randomSeed: whole(0, 2 ** 32 - 1).default(5431),
  dataNumTrainSeq: whole(0, 255).default(3),
  rDatInvertMask: whole(0, ALL_DATA_LINES).optional(),
  tDatInvertMask: whole(0, ALL_DATA_LINES).optional(),
});

export type BenchSettings = Omit<z.output<typeof schema>, 'design'> & {
  config: LinkConfig;
  rDatInvertMask: number;
  tDatInvertMask: number;
};

function resolveDesign(design: unknown): LinkConfig {
  const { config } = resolvePair(parseScenario(design, { 'link.topology': 'loopback' }));
  if (config.faults.length === 0) return config;
  throw new SettingError(
    ['faults'],
    'the test bench takes only the lane settings; damage its buses with `tamper`',
  );
}

export function resolveOptions(options: TestBenchOptions): BenchSettings {
  const { data, error } = schema.safeParse(options);
  if (data) {
    const config = resolveDesign(data.design);
    const { rDatInvertMask = config.sink.invertMask, tDatInvertMask = config.source.invertMask } = data;
    return { ...data, config, rDatInvertMask, tDatInvertMask };
  }
  const [issue] = error.issues;
  const allowed = `allowed: ${Object.keys(schema.shape).join(', ')}`;
  if (issue?.code === 'unrecognized_keys')
    throw new InputError(`${issue.keys[0]}: unknown option; ${allowed}`);
  throw new InputError(`${issue?.path.join('.') || 'options'}: ${issue?.message}`);
}

export function checkWhole(name: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new InputError(`${name} is ${value}; allowed: a whole number from ${min} to ${max}`);
}
