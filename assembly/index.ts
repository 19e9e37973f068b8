export * from './base/exports';
export * from './pair/exports';
export * from './phy/exports';
export * from './testbench/exports';
