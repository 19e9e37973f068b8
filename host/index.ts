// The part of the library that also runs in a browser.

export { type Beat, bytesOf, type SinkBeat } from './api/beat.js';
export type { DpaPorts } from './api/dpa-ports.js';
export { Sink, type SinkOutput, type SinkState } from './api/sink.js';
export { HIGH_IMPEDANCE, Source } from './api/source.js';
export { InputError } from './errors.js';
export * from './testbench/index.js';
