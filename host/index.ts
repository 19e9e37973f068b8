// The part of the library that also runs in a browser.

export type { DpaPorts } from './api/dpa-ports.js';
export { InputError } from './errors.js';
export * from './testbench/index.js';
