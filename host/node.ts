// What `import 'spi42'` gives in Node.

export * from './index.js';
export { formatHtml, type HtmlOptions } from './report/html/index.js';
export type { RunResult } from './report/result.js';
export type { Replay, SoakProgress, SoakResult } from './report/soak-result.js';
export { formatSweepCsv } from './report/sweep-csv.js';
export type { SweepPoint, SweepProgress, SweepResult } from './report/sweep-result.js';
export { loadScenario } from './run/load-scenario.js';
export { type RunOptions, type RunProgress, run } from './run/run.js';
export { type SoakOptions, soak } from './soak/soak.js';
export { LinkStream, type OutgoingPacket } from './stream/link-stream.js';
export { type SweepOptions, sweep } from './sweep/sweep.js';
