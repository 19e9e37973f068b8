import type { EventType, LinkEvent } from '../../host/kernel/readout/readings.js';

export const COUNTER_NAMES = [
  'dataCycles',
  'controlCycles',
  'trainingCycles',
  'sopSpacingCycles',
  'idleCycles',
  'resetCycles',
  'padBytes',
  'patternErrors',
  'dip2Errors',
  'frameErrors',
  'sourceSyncLosses',
  'sopSpacing',
  'eopWithoutData',
  'payloadWithoutData',
  'dip4Idle',
  'reservedWord',
  'nonZeroAddress',
  'dip4Errors',
  'overflows',
  'almostFulls',
  'sinkSyncLosses',
  'resyncs',
  'recoveryCycles',
  'longestRecovery',
  'edgesWithoutData',
  'edgesWithoutCredit',
  'packetsHeldBack',
  'bytesHeldBack',
  'faultsInjected',
  'bitErrors',
  'statusBitErrors',
  'overruns',
  'overrunBytes',
  'underruns',
] as const;

export type CounterName = (typeof COUNTER_NAMES)[number];
export type ReferenceCounters = Record<CounterName, number>;

const COUNTED_AS: Record<EventType, CounterName | null> = {
  sourceInFrame: null,
  sourceOutOfFrame: 'sourceSyncLosses',
  sinkInFrame: null,
  sinkOutOfFrame: 'sinkSyncLosses',
  almostFull: 'almostFulls',
  almostFullCleared: null,
  overflow: 'overflows',
  dip4Error: 'dip4Errors',
  dip2Error: 'dip2Errors',
  frameError: 'frameErrors',
  patternError: 'patternErrors',
  sopSpacing: 'sopSpacing',
  eopWithoutData: 'eopWithoutData',
  payloadWithoutData: 'payloadWithoutData',
  dip4Idle: 'dip4Idle',
  reservedWord: 'reservedWord',
  nonZeroAddress: 'nonZeroAddress',
  overrun: 'overruns',
  underrun: 'underruns',
};

export function zeroCounters(): ReferenceCounters {
  return Object.fromEntries(COUNTER_NAMES.map((name) => [name, 0])) as ReferenceCounters;
}

/** The time, and what has happened so far. All the parts of a model share one. */
export class Recorder {
  now = 0;
  readonly counters = zeroCounters();
  private readonly onEvent?: (event: LinkEvent) => void;

  constructor(onEvent?: (event: LinkEvent) => void) {
    this.onEvent = onEvent;
  }

  raise(type: EventType): void {
    const counter = COUNTED_AS[type];
    if (counter) this.counters[counter]++;
    this.onEvent?.({ type, cycle: this.now });
  }
}
