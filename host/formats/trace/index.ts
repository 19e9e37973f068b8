export { BenchVectorWriter, type ExpectedPacket } from './bench-vectors.js';
export { readTrace } from './reader.js';
export type {
  SignalNames,
  SignalRole,
  StatusSample,
  Trace,
  TraceBlock,
  TraceFinding,
  TraceFormat,
  TraceOptions,
  TracePlace,
} from './types.js';
export { type VcdOptions, VcdWriter } from './vcd-writer.js';
export { WireTraceWriter } from './wire-writer.js';
