// What `import 'spi42'` gives in Node.
export type { Replay, SoakProgress, SoakResult } from './report/soak-result.js';
export { type SoakOptions, soak } from './soak/soak.js';
