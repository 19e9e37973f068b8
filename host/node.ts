// What `import 'spi42'` gives in Node.
/// <reference types="node" preserve="true" />

export { type DesignOptions, design } from './design/design.js';
export type { DesignProgress, DesignResult } from './design/result.js';
export * from './index.js';
export { loadScenario } from './loading/load-scenario.js';
export { TestBench } from './loading/test-bench.js';
export { formatHtml, type HtmlOptions } from './report/html/index.js';
export { formatSweepCsv } from './report/sweep-csv.js';
export type { RunResult } from './results/result.js';
export type { Replay, SoakProgress, SoakResult } from './results/soak-result.js';
export type { SweepPoint, SweepProgress, SweepResult } from './results/sweep-result.js';
export { type RunOptions, type RunProgress, run } from './run/run.js';
export { type SoakOptions, soak } from './soak/soak.js';
export { LinkStream, type OutgoingPacket } from './stream/link-stream.js';
export { type SweepOptions, sweep } from './sweep/sweep.js';
