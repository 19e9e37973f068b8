export type { BenchPacket } from './data-monitor.js';
export type { BenchSignals, Tamper } from './harness.js';
export { type BenchCondition, type BenchMessage, TestBenchError } from './messages.js';
export type { TestBenchOptions } from './options.js';
export type { BenchStatus } from './status.js';
export { type BurstMarks, type ClosePacket, TestBench } from './test-bench.js';
