export { findIgnored } from './ignored.js';
export { serve } from './serve.js';
export { readInput, writeOutput } from './stdio.js';
