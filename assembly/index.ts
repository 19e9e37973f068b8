export * from './base/exports';
export * from './pair/exports';
