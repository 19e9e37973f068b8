// The part of the library that also runs in a browser.

export { PacketBatch } from './api/batch.js';
export { type Beat, bytesOf, type SinkBeat } from './api/beat.js';
export type { DpaPorts } from './api/dpa-ports.js';
export type { ReceivedPacket } from './api/inbox.js';
export type { Interest } from './api/interest.js';
export { type Fault, Link, type LinkSnapshot } from './api/link.js';
export { Sink, type SinkOutput, type SinkState } from './api/sink.js';
export { HIGH_IMPEDANCE, Source } from './api/source.js';
export { InputError } from './errors.js';
export { flagNames } from './kernel/readout/flags.js';
export type {
  ChannelCounters,
  Counters,
  EventType,
  Levels,
  LinkEvent,
  PacketFlag,
} from './kernel/readout/readings.js';
export type { ScenarioOptions } from './scenario/settings.js';
export * from './testbench/index.js';
