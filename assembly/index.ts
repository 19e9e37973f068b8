export * from './base/exports';
export * from './pair/exports';
export * from './pair/port-exports';
export * from './phy/exports';
export * from './pins/exports';
export * from './receive/exports';
export * from './rules/exports';
export * from './testbench/exports';
