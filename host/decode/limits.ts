// What a scenario allows a transmitter. docs/rules.md explains each figure.
import { CREDIT_WORDS } from '../../assembly/abi/control-word.js';
import {
  ADDRESSABLE_DELAY_CLOCKS,
  CREDIT_BYTES,
  FIFO_LOCATIONS,
  SOURCE_DELAY_CYCLES,
} from '../../assembly/abi/limits.js';
import type { LinkConfig } from '../kernel/config.js';
import type { RuleLimits } from './rule-checker.js';

/** A credit's words and a control word. */
const MOST_CYCLES_PER_CREDIT = CREDIT_WORDS + 1;
/** The guide calls DataMaxT approximate, and a design may count it some stages before its pins. */
const INTERVAL_SLACK_CYCLES = 32;
const FRAME_ALLOWANCE_CLOCKS = 24;

/** The longest that the scenario's own Source can take from a status to the last data written before it knew. */
function sourceLatency({ source }: LinkConfig): number {
  const { burstLen, userClock } = source;
  const beats = (burstLen * CREDIT_BYTES * 8) / source.width;
  const writing = Math.ceil(((beats + 1) * userClock.cycles) / userClock.edges);
  const sending = (FIFO_LOCATIONS - source.afThresAssert + burstLen) * MOST_CYCLES_PER_CREDIT;
  return (ADDRESSABLE_DELAY_CLOCKS + 1) * source.statusCycles + writing + SOURCE_DELAY_CYCLES + sending;
}

export function ruleLimits(config: LinkConfig, allowance?: number): RuleLimits {
  const { source, sink, scheduler } = config;
  const burstWords = source.burstLen * CREDIT_WORDS;
  const trains = source.dataMaxT > 0 && source.alphaData > 0;
  const waitsForWholeBursts = source.burstMode === 1 && scheduler.maxBurst2 < source.burstLen;
  return {
    core: source,
    burstWords,
    trainingInterval: trains ? source.dataMaxT + burstWords + INTERVAL_SLACK_CYCLES : 0,
    trainingRepeats: source.alphaData,
    mayResync: Number(sink.fifoAFMode === 0),
    maxBurst1: scheduler.maxBurst1,
    maxBurst2: scheduler.maxBurst2,
    heldCredits: waitsForWholeBursts ? source.burstLen : 0,
    creditAllowance: allowance ?? sourceLatency(config),
    frameAllowance: Math.max(FRAME_ALLOWANCE_CLOCKS * source.statusCycles, allowance ?? 0),
  };
}
